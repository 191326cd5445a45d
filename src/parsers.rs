//! Each parser that the project wrote, run on any bytes. Property tests and the fuzzer both come in
//! here.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Coloring, Report, Result, Severity, Source};
use crate::files::{self, Files};
use crate::geometry::model::Model;
use crate::geometry::{self, Assembly, Mesh, MeshForm};
use crate::gl_types::{Compiler, Primitive, Quirks, Topology};
use crate::scene::{self, Geometry, Values};
use crate::shader::{Additions, Options, Translation, sorting};
use crate::texture;

/// It gives `Some` if it got to the end of its work.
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

fn scene(bytes: &[u8], report: &mut Report) -> Option<()> {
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

/// The same text is every stage, so that the stages' interfaces meet.
fn glsl(bytes: &[u8], report: &mut Report) -> Option<()> {
    let source = text(bytes)?;
    let compiler = Compiler {
        version: 450,
        geometry_components: 1024,
        quirks: Quirks {
            splits_draws: true,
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
    translation.check_patch_size(3, report);
    translation.check_geometry_input(Some(Primitive::Lines), &source.span(0..0), report);
    let additions = Additions {
        at_end: ";".into(),
        redirect_levels: true,
        point_mode: true,
        ..Additions::default()
    };
    for shader in &translation.shaders {
        shader.written_outputs();
        translation.emit(shader, &additions).lines.origin(9)?;
    }
    Some(())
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
        let polygons = report.recover(geometry::read_obj(Path::new("input"), &mut &*bytes))?;
        report
            .recover(polygons.into_mesh(form, PATCHES))?
            .assembled(PATCHES);
    }
    Some(())
}

fn raw(bytes: &[u8], report: &mut Report) -> Option<()> {
    for dimensions in [2, 3] {
        if let Some(texels) = report.recover(texture::parse_raw(bytes, dimensions)) {
            assert!(texels.is_whole());
        }
    }
    Some(())
}

fn shp(bytes: &[u8], _: &mut Report) -> Option<()> {
    geometry::parse_shapefile(bytes).ok()?.assembled(PATCHES);
    Some(())
}

fn stages(bytes: &[u8], report: &mut Report) -> Option<()> {
    report.recover(sorting::sort_into_stages(
        &[text(bytes)?],
        &mut Files::default(),
    ))?;
    Some(())
}

fn csv(bytes: &[u8], report: &mut Report) -> Option<()> {
    let columns = report.recover(geometry::parse_table(&text(bytes)?))?;
    columns
        .into_iter()
        .fold(Mesh::new(Topology::Quads), Mesh::with_column)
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
        report,
    );
    drawn(model, report)
}

fn ply(bytes: &[u8], report: &mut Report) -> Option<()> {
    drawn(geometry::read_ply(Path::new("input"), bytes.into()), report)
}

fn stl(bytes: &[u8], report: &mut Report) -> Option<()> {
    drawn(geometry::read_stl(Path::new("input"), bytes.into()), report)
}

fn container(bytes: &[u8], report: &mut Report) -> Option<()> {
    let texels = report.recover(texture::read_container(bytes)?)?;
    assert!(texels.is_whole());
    Some(())
}

/// Parses, and prints what was wrong. The one thing asked of it is not to panic.
pub fn run(parser: Parser, bytes: &[u8]) {
    let mut report = Report::default();
    parser(bytes, &mut report);
    report.to_text(Severity::Note, Coloring::Plain);
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

    use super::*;

    /// Each parser's seeds, and every input that the fuzzer has found a fault with.
    fn inputs(name: &str) -> Vec<Vec<u8>> {
        let folder = std::fs::read_dir(format!(
            "{}/tests/fuzz/inputs/{name}",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        let mut inputs: Vec<Vec<u8>> = folder
            .map(|entry| std::fs::read(entry.unwrap().path()).unwrap())
            .collect();
        inputs.sort();
        inputs
    }

    #[test]
    fn kept_inputs_do_not_panic_and_some_parse_to_the_end() {
        for (name, parser) in ALL {
            for input in inputs(name) {
                run(parser, &input);
            }
            assert!(
                inputs(name)
                    .iter()
                    .any(|input| parser(input, &mut Report::default()).is_some()),
                "{name}"
            );
        }
    }

    /// Words of the seeds in any order, with stray characters among them.
    fn soup(name: &str) -> impl Strategy<Value = String> + use<> {
        let all = String::from_utf8_lossy(&inputs(name).concat()).into_owned();
        let words: Vec<String> = all
            .split_inclusive([' ', '\n', '(', ';'])
            .map(String::from)
            .collect();
        let piece = prop_oneof![
            12 => select(words),
            1 => "\\PC{0,3}",
            1 => "[\\\\\n\"#/*<\\[{]",
        ];
        vec(piece, 0..80).prop_map(|pieces| pieces.concat())
    }

    fn same_cases_each_run() -> ProptestConfig {
        ProptestConfig {
            cases: 500,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        }
    }

    proptest! {
        #![proptest_config(same_cases_each_run())]

        #[test]
        fn no_scene_panics(text in soup("scene")) {
            run(scene, text.as_bytes());
        }

        #[test]
        fn no_shader_panics(text in soup("glsl")) {
            run(glsl, format!("{text}\nvoid main() {{ {text} }}").as_bytes());
        }

        #[test]
        fn no_bytes_panic(bytes in vec(any::<u8>(), 0..200)) {
            for (_, parser) in ALL {
                run(parser, &bytes);
            }
        }
    }
}
