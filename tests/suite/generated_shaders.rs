//! Holds every shader that tesslab gives the driver to the reference compiler, and to the specification's limit on a
//! geometry shader's output. Mesa forgives faults of both kinds that other drivers do not.

use std::collections::BTreeSet;
use std::fs;

use diagnostics::Source;
use gl_types::{Compiler, Stage};
use glsl::syntax::DeclaratorId;
use glsl::{BaseType, Module, Storage};

use crate::support::*;

/// The least that OpenGL allows for `MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS`.
const GEOMETRY_COMPONENTS: u32 = 1024;

/// The headings in Mesa's captures of programs, each with the extension by which glslang knows that stage.
const STAGES: [(&str, &str); 6] = [
    ("vertex shader]", "vert"),
    ("tessellation control shader]", "tesc"),
    ("tessellation evaluation shader]", "tese"),
    ("geometry shader]", "geom"),
    ("fragment shader]", "frag"),
    ("compute shader]", "comp"),
];

/// Runs commands, and returns the extension and text of every different shader that they link.
fn shaders_of(
    folder: &Folder,
    commands: &[String],
    variables: &[(&str, &str)],
) -> BTreeSet<(&'static str, String)> {
    let mut shaders = BTreeSet::new();
    for command in commands {
        let captures = Folder::new();
        let path = captures.root().to_str().unwrap();
        let run = folder.run_with(
            command,
            &[variables, &[("MESA_SHADER_CAPTURE_PATH", path)]].concat(),
        );
        assert!(
            run.code == 0 || run.stderr.contains("shows nothing"),
            "{command}: {}",
            run.stderr
        );

        for entry in fs::read_dir(path).unwrap() {
            for section in fs::read_to_string(entry.unwrap().path())
                .unwrap()
                .split("\n[")
            {
                let stage = STAGES
                    .iter()
                    .find_map(|(heading, stage)| Some((*stage, section.strip_prefix(heading)?)));
                shaders.extend(stage.map(|(stage, text)| (stage, text.trim().to_owned())));
            }
        }
    }
    assert!(shaders.len() > commands.len());
    shaders
}

fn components(module: &Module, declarator: DeclaratorId) -> u32 {
    let ty = module.names.declarator_types[declarator];
    let each = match ty.base {
        BaseType::Struct(owner) => module
            .tree
            .members(owner)
            .map(|member| components(module, member))
            .sum(),
        _ => ty.words(),
    };
    each * module.length_of(declarator).unwrap()
}

/// Returns `max_vertices` times the components of a geometry shader's position and its own outputs.
fn total_components(text: &str) -> u32 {
    let source = Source::new("a.geom", text);
    let module = Module::new(
        Stage::Geometry,
        source,
        &Default::default(),
        &Compiler::default(),
        &mut Default::default(),
    );
    let outputs = module
        .globals
        .variables
        .values()
        .filter(|global| global.qualifiers.storage == Storage::Out);
    let each = 4 + outputs
        .map(|output| components(&module, output.declarator))
        .sum::<u32>();
    each * module
        .globals
        .output_layout
        .layout_value("max_vertices")
        .unwrap() as u32
}

#[track_caller]
fn assert_valid(shaders: &BTreeSet<(&str, String)>) {
    let folder = Folder::new();
    let mut compiler = folder.program("glslangValidator");
    for (index, (stage, text)) in shaders.iter().enumerate() {
        assert!(
            *stage != "geom" || total_components(text) <= GEOMETRY_COMPONENTS,
            "too much output:\n{text}"
        );
        let name = format!("{index}.{stage}");
        folder.write(&name, text);
        compiler.arg(name);
    }

    let run = Run::from(compiler.output().unwrap());
    // glslang prints each file's name, and then its errors.
    let lines: Vec<&str> = run.stdout.lines().collect();
    let first_error = lines.windows(2).find(|pair| pair[1].starts_with("ERROR"));
    assert!(
        run.code == 0,
        "{}",
        first_error.map_or(run.stdout.clone(), |pair| format!(
            "{}\n{}",
            pair[1],
            folder.read(pair[0])
        ))
    );
}

/// The commands that between them make every kind of copy of a scene's shaders.
fn commands_for(scene: &str) -> Vec<String> {
    let commands = [
        "check",
        "trace --pixel 32,32",
        "export -o out.csv",
        "render -o out.png --overlay wireframe,cage,levels,normals,cracks",
        "render -o out.png --overlay tesscoord",
        "render -o out.png --overlay patches",
        "render -o out.png --overlay error",
    ];
    commands
        .map(|command| format!("{command} {scene} --size 64x64"))
        .into()
}

#[test]
fn the_gallerys_shaders_and_all_their_copies_are_valid() {
    let folder = Folder::new();
    let list = folder.run("list").stdout;
    let commands: Vec<String> = list
        .lines()
        .flat_map(|line| commands_for(line.split(' ').next().unwrap()))
        .collect();
    assert_valid(&shaders_of(&folder, &commands, &[]));
}

#[test]
fn an_old_geometry_shader_leaves_room_for_the_outputs_of_its_copies() {
    let folder = Folder::with(
        "\
--- s.glib
Geometry s.geom
Program P
QuadXY
--- s.geom
#version 120
#extension GL_EXT_geometry_shader4 : enable
void main() {
    for (int i = 0; i < 3; ++i) {
        gl_FrontColor = vec4(1.0);
        gl_Position = gl_PositionIn[i];
        EmitVertex();
    }
}",
    );
    let mut commands = commands_for("s.glib");
    commands.push("render s.glib -o out.png --show s.geom:6:i".into());
    assert_valid(&shaders_of(&folder, &commands, &[]));

    folder
        .edit(
            "s.geom",
            "void main",
            "layout(max_vertices = 256) out;\nvoid main",
        )
        .edit("s.geom", "120", "400");
    folder
        .check("s.glib")
        .says("256 vertices of 8 components are more than the 1024");
}

#[test]
fn a_vulkan_shader_is_valid_where_opengl_stops_at_4_1() {
    let folder = Folder::with(
        "\
--- s.glib
Shaders s.vert s.frag
Program P pc.gain 1
QuadXY
--- s.vert
#version 450
layout(location = 0) in vec4 position;
layout(location = 1) out Sent { vec4 color; } sent;
void main() { sent.color = vec4(1); gl_Position = position; }
--- s.frag
#version 450
layout(push_constant) uniform Push { layout(offset = 16) float gain; } pc;
layout(location = 1) in Got { vec3 tint; } got;
layout(location = 0) out vec4 color;
void main() { color = vec4(pc.gain * got.tint, 1); }",
    );
    let variables = [
        ("MESA_GL_VERSION_OVERRIDE", "4.1"),
        ("MESA_GLSL_VERSION_OVERRIDE", "410"),
        (
            "MESA_EXTENSION_OVERRIDE",
            "-GL_ARB_enhanced_layouts -GL_ARB_shading_language_420pack",
        ),
    ];
    assert_valid(&shaders_of(&folder, &commands_for("s.glib"), &variables));
}
