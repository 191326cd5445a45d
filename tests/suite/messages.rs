//! Every kind of message, word for word. Each test has a file of its name in `mistakes/`, with
//! those of the sheet's files that it replaces, and a snapshot of what is said.

use crate::{sheet::*, support::*};

/// Windows puts backslashes in the paths that it joins.
fn with_forward_slashes(text: &str) -> String {
    text.replace(r"<gallery>\", "<gallery>/")
        .replace(r"lib\", "lib/")
}

#[track_caller]
fn says(name: &str, arguments: &str, code: &str) {
    let files =
        std::fs::read_to_string(checkout(&format!("tests/suite/mistakes/{name}.txt"))).unwrap();

    let run = sheet_with(&[&files]).run(arguments);
    assert!(
        run.stderr.contains(&format!("[{code}]")),
        "no {code} in\n{}",
        run.stderr
    );

    insta::assert_snapshot!(
        name,
        format!("exit {}\n{}", run.code, with_forward_slashes(&run.stderr)),
        arguments
    );
}

macro_rules! messages {
    ($arguments:literal: $($name:ident $code:literal;)*) => {
        $(#[test] fn $name() { says(stringify!($name), $arguments, $code) })*
    };
}

messages! { "check s.glib":
    missing_file "missing-file";
    curly_quotes "missing-file";
    missing_include "missing-file";
    bad_obj_index "bad-file";
    obj_decimal_comma "bad-file";
    bad_argument "bad-argument";
    too_large "too-large";
    include_cycle "include-cycle";
    syntax_error "glsl-compile";
    error_in_include "glsl-compile";
    error_in_old_glsl "glsl-compile";
    pasted_dash "glsl-compile";
    link_error "glsl-link";
    no_domain "no-domain";
    no_evaluation_shader "no-evaluation-shader";
    geometry_input "geometry-input";
    unknown_command "unknown-command";
    bad_number "bad-number";
    decimal_comma "bad-number";
    ignored_text "ignored-text";
    bad_camera "bad-camera";
    unknown_uniform "unknown-uniform";
    unset_uniform "unset-uniform";
    uniform_type "uniform-type";
    unset_attribute "unset-attribute";
    empty_unit "empty-unit";
    unmatched_input "unmatched-input";
    patch_leftover "patch-leftover";
    patch_index "patch-index";
    patch_index_through_a_call "patch-index";
    tesscoord_z_through_a_copy "tesscoord-z";
    position_not_passed_on "unmatched-input";
    texcoord_skips_a_stage "unmatched-input";
    block_member_unwritten "unmatched-input";
    tesscoord_z "tesscoord-z";
    level_unwritten_in_a_branch "level-unwritten";
    level_nan "patch-discarded";
    level_zero "patch-discarded";
    level_clamped "level-clamped";
    crack_levels "crack-levels";
    crack_fractional "crack-levels";
    crack_junction "crack-levels";
    crack_gap "crack-gap";
    crack_rounding "crack-rounding";
    not_inspected "not-inspected";
    unknown_host_value "bad-argument";
    no_field_of_view "bad-argument";
    five_cube_faces "bad-argument";
    no_texture_to_draw_into "bad-argument";
    case_twice "bad-argument";
    short_patch_file "bad-file";
    unclosed_if "glsl-compile";
    no_main "glsl-compile";
    no_patch_size "glsl-link";
    lost_continuation "unknown-command";
    crack_without_a_control_shader "crack-levels";
    setting_with_no_value "ignored-text";
    stage_with_no_program "ignored-text";
    not_portable "not-portable";
}

messages! { "render s.glib -o s.png":
    off_to_one_side "off-screen";
    behind_the_eye "off-screen";
    beyond_the_far_plane "off-screen";
    before_the_near_plane "off-screen";
    all_culled "all-culled";
    position_nan "bad-position";
    position_w_zero "bad-position";
    position_collapsed "bad-position";
    position_unwritten "bad-position";
    directions "bad-position";
    on_the_far_plane "invisible";
    no_color "invisible";
    short_strips "invisible";
    scaled_to_nothing "bad-position";
    culled_with_no_tessellation "all-culled";
    no_projection "off-screen";
    deep_fragments "invisible";
    hidden "invisible";
    only_into_a_texture "invisible";
    too_few_vertices "invisible";
    alpha_zero "invisible";
    background_color "invisible";
    all_discarded "invisible";
    too_small "invisible";
    cleared "invisible";
    nothing_emitted "invisible";
    nothing_drawn "invisible";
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
        ("__EGL_VENDOR_LIBRARY_DIRS", "nowhere"),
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
fn what_only_looks_suspicious_is_no_finding() {
    assert_eq!(sheet().findings("s.glib"), [""; 0]);

    for entry in std::fs::read_dir(checkout("tests/suite/sound")).unwrap() {
        let path = entry.unwrap().path();
        let files = std::fs::read_to_string(&path).unwrap();
        assert_eq!(
            sheet_with(&[&files]).findings("s.glib"),
            [""; 0],
            "{path:?}"
        );
    }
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
