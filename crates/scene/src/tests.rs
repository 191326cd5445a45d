//! Tests of parsing scenes and saving cases.

use std::fs;

use diagnostics::{Code, Report};
use files::{Encoding, Files};
use geometry::{MeshForm, Shape};
use glam::{Mat4, vec3};

use super::parser::table;
use super::*;

fn parsed(text: &str) -> Scene {
    parse(&Source::new("a.glib", text), &mut Report::default())
}

fn problems(text: &str) -> Vec<Code> {
    let mut report = Report::default();
    parse(&Source::new("a.glib", text), &mut report);
    report.iter().map(|problem| problem.code()).collect()
}

fn first_draw(scene: &Scene) -> &Draw {
    scene.draws.values().next().unwrap()
}

fn settings(scene: &Scene) -> Vec<(String, Vec<f64>)> {
    let settings = scene.settings.values();
    settings
        .map(|setting| (setting.full_name(), setting.value.clone()))
        .collect()
}

#[test]
fn every_command_runs_with_no_arguments_and_is_in_the_manual() {
    let manual = [
        include_str!("../../../docs/scenes.md"),
        include_str!("../../../docs/frames.md"),
    ]
    .concat();
    for name in table::names() {
        assert!(!problems(name).contains(&Code::UnknownCommand), "{name}");
        assert!(
            manual.contains(&format!("`{name}")),
            "{name} is in neither docs/scenes.md nor docs/frames.md"
        );
    }
}

#[test]
fn wire_goes_before_shapes_alone_and_a_suffix_after_gl_commands_alone() {
    assert_eq!(
        problems("WireQuadXY\nWireQuadBox\nglNormal3f 0 0 1\nTexture 1 4 4"),
        []
    );
    assert_eq!(problems("WireNoise3D"), [Code::UnknownCommand]);
    assert_eq!(problems("Sphere2"), [Code::UnknownCommand]);

    let scene = parsed("wirecube 3");
    let Geometry::Shape(shape, form) = first_draw(&scene).geometry else {
        panic!("a cube is a shape");
    };
    assert_eq!(shape, Shape::Box { sides: [3.0; 3] });
    assert_eq!(form, MeshForm::Wire);
}

#[test]
fn numbers_are_read_as_atof_does() {
    let text = "Program P a [1. .5 1.f -2e1 +3 0.5. 7x]";

    let expected = vec![1.0, 0.5, 1.0, -20.0, 3.0, 0.5, 7.0];
    assert_eq!(settings(&parsed(text)), [("P.a".to_owned(), expected)]);
    assert_eq!(problems(text), [Code::BadNumber; 2]);
}

#[test]
fn a_lone_comma_between_digits_is_suspect_but_a_list_is_not() {
    assert_eq!(problems("Translate 0,5 1"), [Code::BadNumber]);
    assert_eq!(problems("Translate 1 -0,5"), [Code::BadNumber]);
    assert_eq!(problems("Translate 0,5,1"), []);
    assert_eq!(problems("Translate 1,-5 0"), []);
    assert_eq!(problems("Translate 0.5,1 0"), []);
    assert_eq!(problems("WindowSize 64,48"), []);
    assert_eq!(problems("Program P size [4,3]"), []);
}

#[test]
fn a_name_goes_on_through_the_indices_and_members_that_touch_it() {
    let scene = parsed("Program P lights[1].tint[2] 0.5  bias [3]  gain 2");

    let names: Vec<String> = settings(&scene).into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["P.lights[1].tint[2]", "P.bias", "P.gain"]);
}

#[test]
fn the_last_level_that_is_given_serves_for_the_rest() {
    let scene = parsed("OuterLevels 2 <1 5 9>\nSphere");

    let levels = first_draw(&scene).state.levels;
    let values = levels.map(|level| level.map(|setting| scene.settings[setting].value[0]));
    assert_eq!(values.outer, [Some(2.0), Some(5.0), Some(5.0), Some(5.0)]);
    assert_eq!(values.inner, [None, None]);
}

#[test]
fn a_drop_down_needs_a_choice_and_a_primitive_its_vertices() {
    assert_eq!(problems("Program P kind ()"), [Code::BadArgument]);
    assert_eq!(problems("Triangles [0 0] [1 0]"), [Code::BadArgument]);
    assert_eq!(problems("Triangles [0 0] [1 0] [0 1]"), []);
}

#[test]
fn each_matrix_has_a_stack_of_its_own() {
    let scene = parsed(
        "PushMatrix
         Translate 1 2 3
         TextureMatrix
         Scale 2
         PushMatrix
         Scale 5 5
         PopMatrix
         Sphere",
    );

    let state = &first_draw(&scene).state;
    assert_eq!(state.model, Mat4::from_translation(vec3(1.0, 2.0, 3.0)));
    assert_eq!(state.texture_matrix, Mat4::from_scale(vec3(2.0, 2.0, 2.0)));
}

#[test]
fn each_draw_keeps_its_line_through_continuations() {
    let scene = parsed(
        r"# one
          Program P \
              a 1 \ # why

          Sphere \
              2

          glBegin
          glVertex 0 0
          glEnd
          Box \",
    );

    let lines: Vec<usize> = scene.draws.values().map(|draw| draw.span.line()).collect();
    assert_eq!(lines, [5, 8, 11]);
}

#[test]
fn a_saved_case_changes_no_other_byte_and_reads_back() {
    let lines = ["# é", "Program A k 1 c {0 0 0}", "Program B k 1 kind (a b)"];
    let changes = [
        ("A.k", "0.123456789"),
        ("c", "1,0,0"),
        ("kind", "b"),
        ("@Time", "2.5"),
        ("@Frame", "7"),
        ("@Zoom", "3"),
        ("@Turn", "180 0 0 1"),
        ("@LookAt", "1 2 3 0 0 0 0 1 0"),
        ("@Texture", "1 0 90 2"),
    ];
    let formats = [
        (Encoding::Utf8, "\n"),
        (Encoding::Utf16Le, "\r\n"),
        (Encoding::Windows1252, "\r"),
    ];

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.glib");
    let load = || {
        let source = Files::default().text(&path).unwrap();
        parse(&source, &mut Report::default())
    };

    for (encoding, ending) in formats {
        for tail in ["", ending, " \\", " # é"] {
            let before = encoding.encode(&(lines.join(ending) + tail)).unwrap();
            fs::write(&path, &before).unwrap();
            let scene = load();
            let mut values = Values::new(&scene);
            for (name, value) in changes {
                values
                    .assign(&scene, &Assignment::new(name, value))
                    .unwrap();
            }

            save_case(&scene, "my view", &values).unwrap();

            assert!(fs::read(&path).unwrap().starts_with(&before));
            let read_back = Values::of_case(&load(), "my view").unwrap();
            assert_eq!(read_back, values, "{encoding:?} {tail:?}");
            assert!(save_case(&load(), "My View", &values).is_err());
        }
    }
}

#[test]
fn a_case_is_not_added_to_a_file_that_has_become_a_shader() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes.txt");
    let scene = parse(&Source::new(&path, "Sphere"), &mut Report::default());
    let shader = "void main() {}\n";
    fs::write(&path, shader).unwrap();

    let refusal = save_case(&scene, "view", &Values::new(&scene)).unwrap_err();

    assert_eq!(refusal.code(), Code::BadFile);
    assert_eq!(fs::read_to_string(&path).unwrap(), shader);
}
