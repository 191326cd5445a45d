//! What the command line says about its own misuse, word for word.

use crate::support::*;

#[track_caller]
fn says(name: &'static str, arguments: &str, code: &str) {
    let mistake = Mistake {
        package: concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite"),
        name,
    };
    mistake.assert_message(&mistake.folder().run(arguments), code);
}

macro_rules! messages {
    ($arguments:literal: $($name:ident $code:literal;)*) => {
        $(#[test] fn $name() { says(stringify!($name), $arguments, $code) })*
    };
}

messages! { "render s.glib -o s.png --set uLevl=3": unknown_setting "usage"; }
messages! { "render s.glib -o s.png --set uLevel=3,5": unfit_setting "bad-argument"; }
messages! { "render s.glib -o s.png --case near": unknown_case "usage"; }
messages! { "render s.glib -o s.tiff": unknown_format "usage"; }
messages! { "render s.glib -o s.tes/s.png": cannot_write "cannot-write"; }
messages! { "export s.glib -o s.obj": no_matrix "no-matrix"; }
#[cfg(all(target_os = "linux", feature = "window"))]
messages! { "s.glib": no_display "no-opengl"; }
messages! { "test s.glib --filter zebra": no_case_matches "golden"; }

#[cfg(target_os = "linux")]
#[test]
fn no_opengl_says_what_was_tried_and_what_to_install() {
    for variables in [
        ("MESA_GL_VERSION_OVERRIDE", "3.3"),
        ("__EGL_VENDOR_LIBRARY_FILENAMES", "nowhere.json"),
    ] {
        for arguments in [
            "render s.glib -o s.png",
            "check s.glib",
            "test s.glib",
            "info",
        ] {
            sheet()
                .run_with(arguments, &[variables])
                .exits(3)
                .says("error[no-opengl]")
                .says("tried:\n")
                .says("EGL")
                .says("apt install");
        }
    }

    // What was tried depends on the machine's devices.
    let run = sheet().run_with("info", &[("MESA_GL_VERSION_OVERRIDE", "3.3")]);
    let fixed: Vec<&str> = run
        .stderr
        .lines()
        .filter(|line| !line.trim_start().starts_with("- "))
        .collect();
    insta::assert_snapshot!("no_opengl", fixed.join("\n"), "info");
}

#[test]
fn json_has_the_place_and_the_help() {
    let json = sheet_with(&["\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * q;
}"])
    .run("check s.glib --json")
    .exits(1)
    .json();

    let found = &json["diagnostics"][0];
    assert_eq!(
        [&found["severity"], &found["code"], &found["file"]],
        ["error", "glsl-compile", "s.tes"]
    );
    assert_eq!(found["line"], 8);
    assert!(found["help"].is_string() && found["message"].as_str().unwrap().contains("`q`"));
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let has_color = |variables: &[(&str, &str)]| {
        Folder::new()
            .run_with("check none.glib", variables)
            .stderr
            .contains('\x1b')
    };

    assert!(!has_color(&[]));
    assert!(has_color(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_color(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}
