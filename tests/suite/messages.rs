//! Every kind of message, word for word, from the sheet with one fault put in.

use crate::{sheet::*, support::*};

/// Windows puts backslashes in the paths that it joins.
fn with_forward_slashes(text: &str) -> String {
    text.replace(r"<gallery>\", "<gallery>/")
        .replace(r"lib\", "lib/")
}

#[track_caller]
fn says(name: &str, arguments: &str, code: &str, edits: Edits) {
    let run = edited(edits).run(arguments);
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
    ($arguments:literal: $($name:ident $code:literal $edits:expr;)*) => {
        $(#[test] fn $name() { says(stringify!($name), $arguments, $code, &$edits) })*
    };
}

const PERSPECTIVE: &str = "Ortho -2 2 -2 2";

messages! { "check s.glib":
    missing_file "missing-file" [("s.glib", "s.tes", "ss.tes")];
    curly_quotes "missing-file" [("s.glib", "s.tes", "“s.tes”")];
    missing_include "missing-file" [("s.tes", "uniform", "#include <lightning.glsl>\nuniform")];
    bad_obj_index "bad-file" [("s.glib", "glEnd", "glEnd\nObj m.obj"), ("m.obj", "", "v 0 0 0\nf 1 1 7")];
    obj_decimal_comma "bad-file" [("s.glib", "glEnd", "glEnd\nObj m.obj"), ("m.obj", "", "v 0,5 0 0")];
    bad_argument "bad-argument" [("s.glib", "gl_patches", "gl_paches")];
    too_large "too-large" [("s.glib", "glEnd", "glEnd\nSphere 1 1e9 1e9")];
    include_cycle "include-cycle" [("s.tes", "uniform", "#include \"a.glsl\"\nuniform"), ("a.glsl", "", "\n#include \"a.glsl\"")];
    syntax_error "glsl-compile" [("s.tes", ".xy;", ".xy")];
    error_in_include "glsl-compile" [("s.tes", "uniform", "#include \"a.glsl\"\nuniform"), ("a.glsl", "", "/*\n*/\nfloat f(float height) { return heigth; }")];
    error_in_old_glsl "glsl-compile" [("s.vert", "", "varying vec2 st;\nvoid main() {\n  st = \
                                                      gl_MultiTexCoord0.st;\n  gl_Position = \
                                                      gl_Vertex.xyzq;\n}")];
    pasted_dash "glsl-compile" [("s.tes", "mvp * p", "mvp * –p")];
    link_error "glsl-link" [("s.tes", "void main() {", "out vec2 st;\nvoid main() { st = vec2(1);"), ("s.frag", "void main() { color = uColor", "in vec4 st;\nvoid main() { color = uColor * st")];
    no_domain "no-domain" [("s.tes", "quads, ", "")];
    no_evaluation_shader "no-evaluation-shader" [("s.glib", "TessEvaluation s.tes", "")];
    geometry_input "geometry-input" [GEOMETRY, ("s.geom", "", "#version 400 core\nlayout(lines) in;\nlayout(points, \
                                                               max_vertices = 1) out;\nvoid main() { gl_Position = \
                                                               gl_in[0].gl_Position; EmitVertex(); }")];
    unknown_command "unknown-command" [("s.glib", "Background", "Backgorund")];
    bad_number "bad-number" [("s.glib", "1 4 64", "1 4.0. 64")];
    decimal_comma "bad-number" [("s.glib", "0.6", "0,6")];
    ignored_text "ignored-text" [("s.glib", "glEnd", "")];
    bad_camera "bad-camera" [("s.glib", "Background", "LookAt 0 0 3  0 0 0  0 0 1\nBackground")];
    unknown_uniform "unknown-uniform" [("s.glib", "uLevel <", "uLevel 4 uLevl <")];
    unset_uniform "unset-uniform" [("s.tes", "mvp;", "mvp;\nuniform float uLift;"), ("s.tes", "* p;", "* p + uLift;")];
    uniform_type "uniform-type" [("s.glib", "<1 4 64>", "[4 4 4]")];
    unset_attribute "unset-attribute" [("s.vert", "void main() { gl_Position = ", "in float aLift;\nvoid main() { gl_Position = aLift + ")];
    empty_unit "empty-unit" [("s.frag", "void main() { color = ", "uniform sampler2D uMap;\nvoid main() { color = \
                                                                   texture(uMap, vec2(0)) + "), ("s.glib", "uColor", "uMap 5 uColor")];
    unmatched_input "unmatched-input" [("s.frag", "void main() { color = ", "in float shade;\nvoid main() { color = shade + ")];
    patch_leftover "patch-leftover" [("s.glib", "glEnd", "glVertex 5 5\nglEnd")];
    patch_index "patch-index" [("s.tes", POSITION, "gl_Position = mvp * p + 0.0 * gl_in[4].gl_Position;")];
    patch_index_through_a_call "patch-index" [("s.tes", "* p;", "* p + 0.0 * corner(7);")];
    tesscoord_z_through_a_copy "tesscoord-z" [("s.tes", "vec2 t = gl_TessCoord.xy", "vec3 t = gl_TessCoord"), ("s.tes", "* p;", "* p + t.z;")];
    position_not_passed_on "unmatched-input" [("s.tcs", "gl_out[gl_InvocationID].gl_Position = \
                                                         gl_in[gl_InvocationID].gl_Position;", "")];
    texcoord_skips_a_stage "unmatched-input" [("s.frag", "400 core", "400 compatibility"), ("s.frag", "= uColor", "= uColor + gl_TexCoord[0]")];
    block_member_unwritten "unmatched-input" [("s.tes", "uniform", "out B { vec4 a, b; } o;\nuniform"), ("s.tes", "vec2 t", "o.a = vec4(0); vec2 t"), ("s.frag", "void main() { color = uColor", "in B { vec4 a, b; } i;\nvoid main() { color = uColor + i.a \
                                                                                                                                                                                                  + 0.0 * i.b")];
    tesscoord_z "tesscoord-z" [("s.tes", "* p;", "* p + gl_TessCoord.z;")];
    level_unwritten_in_a_branch "level-unwritten" [("s.tcs", "gl_TessLevelInner[1]", "if (level > 9.0) gl_TessLevelInner[1]")];
    level_nan "patch-discarded" [("s.tcs", "= uLevel;", "= gl_PrimitiveID == 1 ? sqrt(-uLevel) : uLevel;")];
    level_zero "patch-discarded" [("s.tcs", "= uLevel;", "= int(uLevel) / 5;")];
    level_clamped "level-clamped" [("s.glib", "1 4 64", "1 100 64")];
    crack_levels "crack-levels" [UNEVEN];
    crack_fractional "crack-levels" [("s.tes", "equal", "fractional_odd"), ("s.tcs", "= uLevel;", "= uLevel + 0.5 * gl_PrimitiveID;")];
    crack_junction "crack-levels" [JUNCTION];
    crack_gap "crack-gap" [("s.tes", POSITION, "p.z += 0.25 * t.x;\n    gl_Position = mvp * p;")];
    crack_rounding "crack-rounding" [("s.tes", POSITION, "p.y += 5e-7 * t.x;\n    gl_Position = mvp * p;")];
    not_inspected "not-inspected" [("s.vert", "void main() {", "out vec4 many[32];\nvoid main() { for (int i = 0; i < 32; \
                                                                ++i) many[i] = aPosition * i;"), ("s.tcs", "uniform", "in vec4 many[][32];\nuniform"), ("s.tcs", "= uLevel;", "= uLevel + many[0][int(uLevel)].z;"), ("s.tcs", "400", "430")];
    unknown_host_value "bad-argument" [("s.glib", "uColor", "mvp @ModelViewProjektion uColor")];
    no_field_of_view "bad-argument" [("s.glib", PERSPECTIVE, "Perspective 0")];
    five_cube_faces "bad-argument" [("s.glib", "glEnd", "glEnd\nCubeMap 1 a b c d e")];
    no_texture_to_draw_into "bad-argument" [("s.glib", "glEnd", "glEnd\nRenderToTexture 4")];
    case_twice "bad-argument" [("s.glib", "glEnd", "glEnd\nCase far\nCase Far")];
    short_patch_file "bad-file" [("s.glib", "glEnd", "glEnd\nPatches m.bpt"), ("m.bpt", "", "2\n0 0\n1 2 3")];
    unclosed_if "glsl-compile" [("s.frag", "uniform", "#ifdef X\nuniform")];
    no_main "glsl-compile" [("s.frag", "main", "mian")];
    no_patch_size "glsl-link" [("s.tcs", "layout(vertices = 4) out;", "")];
    lost_continuation "unknown-command" [("s.glib", "Sheet uLevel", "Sheet uLevel 4 uColor {1 1 1}\nuLevel")];
    crack_without_a_control_shader "crack-levels" [("s.glib", "TessControl s.tcs", "OuterLevels 3 4 5 4"), ("s.glib", "uLevel <1 4 64>", "")];
    setting_with_no_value "ignored-text" [("s.glib", "Sheet uLevel <1 4 64>", "Sheet uSize uLevel <1 4 64>;")];
    stage_with_no_program "ignored-text" [("s.glib", "", "Ortho\nVertex s.vert\nFragment s.frag\nQuadXY")];
    not_portable "not-portable" [("s.frag", "= uColor", "= pow(uColor, 2.0)")];
}

messages! { "render s.glib -o s.png":
    off_to_one_side "off-screen" [("s.glib", "glBegin", "Translate -9 0 0\nglBegin")];
    behind_the_eye "off-screen" [("s.glib", PERSPECTIVE, "LookAt 0 0 3  0 0 9  0 1 0")];
    beyond_the_far_plane "off-screen" [("s.glib", PERSPECTIVE, "LookAt 0 0 3000  0 0 0  0 1 0")];
    before_the_near_plane "off-screen" [("s.glib", PERSPECTIVE, "LookAt 0 0 0.05  0 0 0  0 1 0")];
    all_culled "all-culled" [("s.tes", "ccw", "cw"), ("s.glib", "glBegin", "Cull back\nglBegin")];
    position_nan "bad-position" [("s.tes", "* p;", "* p * sqrt(p.x - 5.0);")];
    position_w_zero "bad-position" [("s.tes", "* p;", "* p * 0.0;")];
    position_collapsed "bad-position" [("s.tes", "* p;", "* corner(0);")];
    position_unwritten "bad-position" [("s.tes", POSITION, "")];
    directions "bad-position" [("s.glib", PERSPECTIVE, "LookAt 1 1 3  0 0 0  0 1 0"), ("s.tes", "* p;", "* vec4(p.xyz, 0.0);")];
    on_the_far_plane "invisible" [("s.tes", "mvp * p;", "(mvp * p).xyww;")];
    no_color "invisible" [("s.frag", "color = uColor;", "")];
    short_strips "invisible" [GEOMETRY, ("s.geom", "", "#version 400 core\nlayout(triangles) \
                                                        in;\nlayout(triangle_strip, max_vertices \
                                                        = 3) out;\nvoid main() { for (int i = 0; \
                                                        i < 3; ++i) { gl_Position = \
                                                        gl_in[i].gl_Position; EmitVertex(); \
                                                        EndPrimitive(); } }")];
    scaled_to_nothing "bad-position" [("s.glib", "glBegin", "Scale 0\nglBegin")];
    culled_with_no_tessellation "all-culled" [("s.glib", "", "Ortho\nCull front\nQuadXY")];
    no_projection "off-screen" [("s.glib", PERSPECTIVE, "LookAt 0 0 3  0 0 0  0 1 0"), ("s.tes", "mvp", "modelview")];
    deep_fragments "invisible" [("s.frag", "uColor; }", "uColor; gl_FragDepth = 1.0; }")];
    hidden "invisible" [("s.glib", "glEnd", "glEnd\nProgram Lid uLevel 1 uColor {0 0 0}\nQuadXY 1 2")];
    only_into_a_texture "invisible" [("s.glib", "glBegin", "Texture2D 1 8 8\nRenderToTexture 1\nglBegin")];
    too_few_vertices "invisible" [("s.glib", "", "Ortho\nglBegin gl_triangles\nglVertex 0 0\nglEnd")];
    alpha_zero "invisible" [("s.glib", "0.6 0}", "0.6 0 0}")];
    background_color "invisible" [("s.glib", "1 0.6 0}", "0 0 0}")];
    all_discarded "invisible" [("s.frag", "color = uColor;", "color = uColor; if (color.r > 0.5) discard;")];
    too_small "invisible" [("s.glib", "glBegin", "Scale 0.001\nglBegin")];
    cleared "invisible" [("s.glib", "glEnd", "glEnd\nClear")];
    nothing_emitted "invisible" [GEOMETRY, ("s.geom", "", "#version 400 core\nlayout(triangles) \
                                                           in;\nlayout(triangle_strip, max_vertices = 3) out;\nvoid \
                                                           main() { gl_Position = gl_in[0].gl_Position; EmitVertex(); \
                                                           }")];
    nothing_drawn "invisible" [("s.glib", "", "WindowSize 8 8")];
}

messages! { "render s.glib -o s.png --set uLevl=3": unknown_setting "usage" []; }
messages! { "render s.glib -o s.png --set uLevel=3,5": unfit_setting "bad-argument" []; }
messages! { "render s.glib -o s.png --case near": unknown_case "usage" [("s.glib", "glEnd", "glEnd\nCase far uLevel 2")]; }
messages! { "render s.glib -o s.tiff": unknown_format "usage" []; }
messages! { "render s.glib -o s.tes/s.png": cannot_write "cannot-write" []; }
messages! { "export s.glib -o s.obj": no_matrix "no-matrix" [("s.tes", "mvp * p", "p")]; }
#[cfg(all(target_os = "linux", feature = "window"))]
messages! { "s.glib": no_display "no-opengl" []; }
messages! { "test s.glib --filter zebra": no_case_matches "golden" []; }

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
    let sound: [Edits; 9] = [
        &[(
            "s.tes",
            "void main",
            "vec4 unused() { return gl_in[15].gl_Position * gl_TessCoord.z; }\nvoid main",
        )],
        &[
            ("s.tes", "equal", "fractional_odd"),
            (
                "s.tcs",
                "Inner[0] = level",
                "Inner[0] = 1.0 + 4.0 * gl_PrimitiveID",
            ),
            BENT,
        ],
        &[
            ("s.tes", "equal", "fractional_even"),
            (
                "s.tcs",
                "= uLevel;",
                "= 1.2 + 0.1 * uLevel * gl_PrimitiveID;",
            ),
        ],
        &[],
        &[("s.tcs", "= uLevel;", "= uLevel * gl_PrimitiveID;")],
        &[
            (
                "s.tcs",
                "Inner[0] = level",
                "Inner[0] = level + gl_PrimitiveID",
            ),
            BENT,
        ],
        &[
            UNEVEN,
            (
                "s.glib",
                "0 -1\nglVertex 1 -1\nglVertex 1 1\nglVertex 0 1",
                "0.1 -1\nglVertex 1 -1\nglVertex 1 1\nglVertex 0.1 1",
            ),
        ],
        &[("s.glib", "glBegin", "Instances 3\nglBegin")],
        &[("s.glib", "glVertex -1 1", "glVertex 0 1")],
    ];
    for edits in sound {
        assert_eq!(edited(edits).findings("s.glib"), [""; 0], "{edits:?}");
    }
}

#[test]
fn json_has_the_place_and_the_help() {
    let json = edited(&[("s.tes", "* p;", "* q;")])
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
    assert!(
        !has_color(&[])
            && has_color(&[("CLICOLOR_FORCE", "1")])
            && !has_color(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")])
    );
}
