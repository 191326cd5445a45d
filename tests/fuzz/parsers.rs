//! Each parser that the project wrote, run on any bytes. Property tests and the fuzzer both come in
//! here.

use std::path::Path;
use std::sync::Arc;

use diagnostics::{Coloring, Report, Result, Severity, Source};
use files::Files;
use geometry::model::Model;
use geometry::{Assembly, Mesh, MeshForm};
use gl_types::{Compiler, Primitive, Quirks, Topology};
use glsl::queries::usage::ProgramFlow;
use glsl::queries::{hints, lighting, outputs, places};
use glsl::{Additions, Options, Recording, TranslatedShader, Translation, stage_detection, watch};
use scene::{Geometry, Values};

/// Parses some bytes, and returns `Some` if it reaches the end of its work.
pub type Parser = fn(&[u8], &mut Report) -> Option<()>;

pub const ALL: [(&str, Parser); 12] = [
    ("scene", scene),
    ("glsl", glsl),
    ("bpt", bpt),
    ("obj", obj),
    ("raw", raw),
    ("shp", shp),
    ("stages", stages),
    ("csv", csv),
    ("gltf", gltf),
    ("ply", ply),
    ("stl", stl),
    ("container", container),
];

const PATCHES: Assembly = Assembly::Patches { asked_size: None };

fn text(bytes: &[u8]) -> Option<Arc<Source>> {
    let text = files::decode(bytes.into()).ok()?;
    Some(Source::new("<gallery>/input", text))
}

pub fn scene(bytes: &[u8], report: &mut Report) -> Option<()> {
    let scene = scene::parse(&text(bytes)?, report);

    for case in &scene.cases {
        let values = Values::of_case(&scene, &case.name).ok()?;
        for (id, setting) in scene.settings.iter() {
            setting.describe(&values.settings[id]);
        }
    }

    for draw in scene.draws.values().take(4) {
        let mesh = match &draw.geometry {
            // Only small shapes whose size the scene sets: the rest would take most of the fuzzer's
            // time.
            Geometry::Shape(shape, form) if (1.0..600.0).contains(&shape.drawn_count()) => {
                shape.mesh(*form, PATCHES).ok()?
            }
            Geometry::Immediate(mesh) => Mesh::clone(mesh),
            _ => continue,
        };
        mesh.assembled(PATCHES);
    }
    Some(())
}

/// Translates a program in which every stage has this text, so that the stages' interfaces are matched too.
pub fn glsl(bytes: &[u8], report: &mut Report) -> Option<()> {
    let source = text(bytes)?;
    let compiler = Compiler {
        version: 450,
        geometry_components: 1024,
        quirks: Quirks {
            splits_draws: true,
            loses_primitive_id: true,
            loses_indexed_levels: true,
            overruns_on_short_strips: true,
        },
        ..Compiler::default()
    };
    let sources = std::array::from_fn(|_| Some(source.clone()));
    let translation = Translation::new(
        &sources,
        &Options::default(),
        &compiler,
        &mut Files::default(),
        report,
    )
    .ok()?;
    glsl::checks::draw::check_patch_size(&translation, 3, report);
    glsl::checks::draw::check_geometry_input(
        &translation,
        Some(Primitive::Lines),
        &source.span(0..0),
        report,
    );
    let additions = Additions {
        after_each_vertex: ";".into(),
        redirect_levels: true,
        point_mode: true,
        ..Additions::default()
    };
    let flow = ProgramFlow::new(&translation);
    for symbol in translation.shaders[0].module.names.symbols.values().take(8) {
        flow.of_uniform(&symbol.name);
        flow.of_input(&symbol.name);
    }
    for shader in &translation.shaders {
        ask_every_query(shader, &source);
        instrument(&translation, shader, &source);
        glsl::emit(&translation, shader, &additions)
            .lines
            .origin(9)?;
    }
    Some(())
}

/// Puts to a shader the questions that the checks and the guesser ask.
fn ask_every_query(shader: &TranslatedShader, source: &Source) {
    for output in outputs::written(shader) {
        places::output(shader, &output.name);
        outputs::is_flat(shader, &output.name);
        lighting::lit_unnormalized(shader, shader, &output.name);
        lighting::angle_between(shader, shader, &output.name, "gl_Position");
    }
    places::built_in(shader, "gl_TessLevelOuter", Some(1));
    places::color(shader);
    places::winding(shader);
    outputs::matching_gl_in(shader);
    hints::vertices_read(shader);
    hints::vertices_named(shader);
    hints::row_length(shader, "gl_VertexID");
    hints::length_indexed_by(shader, "gl_InstanceID");
    watch::has_code_on(shader, &source.path, 3);
}

/// Writes each instrumented copy that the debugger and the checks make.
fn instrument(translation: &Translation, shader: &TranslatedShader, source: &Source) {
    let recordings = [
        Recording::Assignments { input_vertices: 3 },
        Recording::FirstNonFinite { assignment: None },
        Recording::FirstFault {
            checks_outputs: true,
        },
        Recording::SharedWrites,
    ];
    let last_line = source.text.lines().count();
    for recording in recordings {
        let additions = Additions {
            is_instrumented: true,
            recording: Some(recording),
            watch: watch::expression(shader, &source.path, last_line.saturating_sub(1), "1").ok(),
            ending: Some(";".into()),
            ..Additions::default()
        };
        glsl::emit(translation, shader, &additions);
    }
}

fn bpt(bytes: &[u8], report: &mut Report) -> Option<()> {
    let nets = report.recover(geometry::parse_patches(&text(bytes)?))?;
    nets.into_mesh().assembled(PATCHES);
    Some(())
}

fn obj(bytes: &[u8], report: &mut Report) -> Option<()> {
    use MeshForm::{Adjacency, Patches, PatchesWithNeighbours, Subdivision, Triangles, Wire};
    for form in [
        Triangles,
        Patches,
        Wire,
        Adjacency,
        PatchesWithNeighbours,
        Subdivision,
    ] {
        let polygons = report.recover(geometry::read_obj(
            Path::new("input"),
            &mut &*bytes,
            &mut Default::default(),
        ))?;
        report
            .recover(polygons.into_mesh(form, PATCHES))?
            .assembled(PATCHES);
    }
    Some(())
}

fn raw(bytes: &[u8], report: &mut Report) -> Option<()> {
    for dimensions in [2, 3] {
        if let Some(texels) = report.recover(texture::parse_raw(
            bytes,
            dimensions,
            &mut Default::default(),
        )) {
            assert!(texels.has_expected_lengths());
        }
    }
    Some(())
}

fn shp(bytes: &[u8], _: &mut Report) -> Option<()> {
    geometry::parse_shapefile(bytes, &mut Default::default())
        .ok()?
        .assembled(PATCHES);
    Some(())
}

fn stages(bytes: &[u8], report: &mut Report) -> Option<()> {
    report.recover(stage_detection::detect_stages(
        &[text(bytes)?],
        &mut Files::default(),
    ))?;
    Some(())
}

fn csv(bytes: &[u8], report: &mut Report) -> Option<()> {
    report
        .recover(geometry::parse_table(&text(bytes)?, Topology::Quads))?
        .assembled(PATCHES);
    Some(())
}

fn drawn(model: Result<Model>, report: &mut Report) -> Option<()> {
    let mesh = report
        .recover(model)?
        .into_mesh(MeshForm::Triangles, PATCHES);
    report.recover(mesh)?.assembled(PATCHES).bitangents();
    Some(())
}

fn gltf(bytes: &[u8], report: &mut Report) -> Option<()> {
    let model = geometry::read_gltf(
        Path::new("<gallery>/input"),
        bytes,
        &mut Files::default(),
        &mut Default::default(),
    );
    drawn(model, report)
}

fn ply(bytes: &[u8], report: &mut Report) -> Option<()> {
    drawn(
        geometry::read_ply(Path::new("input"), bytes.into(), &mut Default::default()),
        report,
    )
}

fn stl(bytes: &[u8], report: &mut Report) -> Option<()> {
    drawn(
        geometry::read_stl(Path::new("input"), bytes.into(), &mut Default::default()),
        report,
    )
}

fn container(bytes: &[u8], report: &mut Report) -> Option<()> {
    let texels = report.recover(texture::read_container(bytes, &mut Default::default())?)?;
    assert!(texels.has_expected_lengths());
    Some(())
}

/// Parses, and prints what was wrong. The one thing asked of it is not to panic.
pub fn run(parser: Parser, bytes: &[u8]) {
    let mut report = Report::default();
    parser(bytes, &mut report);
    report.to_text(Severity::Note, Coloring::Plain);
}
