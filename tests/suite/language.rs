//! The scene language, by the pixels that each command must give.

use image::{Rgb, RgbImage};

use crate::{sheet::*, support::*};

const RED: [u8; 3] = [255, 0, 0];

/// `body` on a black frame of 16 by 16 that spans -1 to 1. `declarations` and `color` make
/// `a.frag`.
fn scene(body: &str, declarations: &str, color: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "a.glib",
        format!("WindowSize 16 16\nOrtho -1 1 -1 1\nBackground 0 0 0\nFragment a.frag\n{body}"),
    );
    folder.write(
        "a.frag",
        format!(
            "#version 400 compatibility\n{declarations}\nvoid main() {{ vec2 st = \
             gl_TexCoord[0].st; gl_FragColor = vec4({color}); }}"
        ),
    );
    folder
}

#[test]
fn the_declaration_decides_a_settings_type() {
    let folder = scene(
        "Program P i <1. 3. 5.> on <true> c {.2 .4 .6} list [0 .2] m [0 1 0 0] kind (a b c) d \
         .2\nQuadXY",
        "uniform int i, kind; uniform bool on; uniform vec3 c; uniform float list[2], kept = .2; \
         uniform mat2 m; uniform double d;",
        "on ? i * list[1] : kept, c.g * m[0][1] + float(d), kind * .5, 1",
    );
    assert_near(middle(&folder.render("a.glib")), [153, 153, 0]);
    assert_near(
        middle(&folder.render("a.glib --set on=false --set P.c=0,0,0 --set kind=c")),
        [51, 51, 255],
    );
    assert_near(middle(&folder.render("a.glib --set i=0")), [0, 153, 0]);
}

#[test]
fn time_timer_and_cases() {
    let folder = scene(
        "Timer 4\nProgram P t @Time k 0\nQuadXY\nCase late @Time 5 k 1",
        "uniform float Timer, t, k;",
        "Timer, t / 10., k, 1",
    );
    assert_near(middle(&folder.render("a.glib --time 2")), [128, 51, 0]);
    assert_near(middle(&folder.render("a.glib --case late")), [64, 128, 255]);
    assert_near(
        middle(&folder.render("a.glib --case late --set k=0 --time 0")),
        BLACK,
    );
}

#[test]
fn a_define_with_choices_recompiles() {
    let folder = edited(&[
        ("s.tes", "equal_spacing", "SPACING"),
        (
            "s.glib",
            "Program",
            "Define SPACING (equal_spacing fractional_odd_spacing)\nProgram",
        ),
    ]);
    assert_eq!(folder.primitives("s.glib"), 2 * 32);
    assert_eq!(
        folder.primitives("s.glib --set SPACING=fractional_odd_spacing"),
        2 * 50
    );
}

#[test]
fn transforms_compose_as_opengls_and_stages_carry_over() {
    let body = "Program A c {1 0 0}\nPushMatrix\nRotate 90 0 0 1\nTranslate .5 0 0\nScale .25\nQuadXY\nPopMatrix\n\
                Program B c {0 0 1}\nTranslate .5 0 0\nQuadXY 0 .25\nFragment\nProgram C\nColor 1 .6 0\nTranslate -1 0 0\nQuadXY 0 .25";
    let picture = scene(body, "uniform vec4 c;", "c").render("a.glib");
    assert_eq!(
        [(8, 4), (12, 8), (4, 8), (8, 12)].map(|at| picture[at].0),
        [RED, BLUE, ORANGE, BLACK]
    );
}

#[test]
fn a_picture_is_upright_on_a_quad_and_follows_the_texture_matrix() {
    let folder = scene(
        "Texture2D 6 t.png\nNearest\nProgram P map 6\nQuadXY",
        "uniform sampler2D map;",
        "texture2D(map, st)",
    );
    let texture = RgbImage::from_fn(2, 2, |x, y| Rgb([255 * x as u8, 255 * y as u8, 0]));
    texture.save(folder.path("t.png")).unwrap();
    assert_eq!(folder.render("a.glib --size 2x2"), texture);
    assert_eq!(
        folder.render("a.glib --size 2x2 --set @Texture=0,0,180,1"),
        image::imageops::rotate180(&texture)
    );
    folder.edit(
        "a.glib",
        "QuadXY",
        "TextureMatrix\nTranslate .5 0 0\nQuadXY",
    );
    assert_eq!(
        folder.render("a.glib --size 2x2"),
        image::imageops::flip_horizontal(&texture)
    );
}

#[test]
fn one_unit_holds_a_raw_volume_and_a_cube_map() {
    let body = "Texture3D 1 v.raw\nCubeMap 1 0.png 1.png 2.png 3.png 4.png 5.png\nProgram P v 1 \
                c 1\nQuadXY";
    let folder = scene(
        body,
        "uniform sampler3D v; uniform samplerCube c;",
        "texture3D(v, vec3(.75)).r, textureCube(c, vec3(0, -1, 0)).g, 0, 1",
    );
    let texels = [0.0f32, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0].map(f32::to_le_bytes);
    folder.write(
        "v.raw",
        [[1u32, 1, 2].map(u32::to_le_bytes).concat(), texels.concat()].concat(),
    );
    (0..6).for_each(|face| {
        RgbImage::from_pixel(2, 2, Rgb([51 * face; 3]))
            .save(folder.path(&format!("{face}.png")))
            .unwrap()
    });
    assert_near(middle(&folder.render("a.glib")), ORANGE);
}

#[test]
fn passes_draw_into_several_textures_that_last_from_frame_to_frame() {
    let body = "Texture2D 4 8 8\nTexture2D 5 8 8\nFragment b.frag\nProgram First\nRenderToTexture 4 5\nQuadXY\n\
                RenderToTexture\nFragment a.frag\nProgram Second a 4 b 5\nQuadXY";
    let folder = scene(
        body,
        "uniform sampler2D a, b;",
        "texture(a, st).r, texture(b, st).r, 0, 1",
    );
    folder.write(
        "b.frag",
        "void main() { gl_FragData[0] = vec4(1); gl_FragData[1] = vec4(1, 1, 1, .5); }",
    );
    folder.run("render a.glib -o f.png --frames 2").exits(0);
    assert_near(middle(&folder.picture("f-0000.png")), [255, 128, 0]);
    assert_near(middle(&folder.picture("f-0001.png")), [255, 191, 0]);
}

#[test]
fn named_attributes_reach_the_vertex_shader() {
    let body = "Vertex a.vert\nProgram P where @Position\nglBegin gl_polygon\nglAttribute weight \
                .6\nglVertex -1 -1\nglVertex 1 -1\nglVertex 1 1\nglVertex -1 1\nglEnd";
    let folder = scene(body, "in float w;", "1, w, 0, 1");
    folder.write(
        "a.vert",
        "#version 400\nin float weight; in vec4 where; out float w; void main() { w = weight; \
         gl_Position = where; }",
    );
    assert_eq!(count(&folder.render("a.glib"), ORANGE), 256);
}

#[test]
fn raster_state() {
    let drawn = |state: &str| {
        middle(
            &scene(
                &format!("Program P\nColor 1 0 0\nQuadXY 1\n{state}\nColor 0 0 1 .5\nQuadXY 0"),
                "",
                "gl_Color",
            )
            .render("a.glib"),
        )
    };
    assert_near(drawn(""), RED);
    assert_near(drawn("DepthTest off"), [128, 0, 128]);
    assert_near(drawn("DepthTest off\nBlend off"), BLUE);
    assert_near(drawn("DepthTest off\nCull front"), RED);
}

#[test]
fn with_no_camera_what_the_shaders_put_out_fills_the_frame() {
    let folder = edited(&[
        ("s.glib", "Ortho -2 2 -2 2", ""),
        ("s.tes", "mvp * p", "mvp * (p * vec4(40, 40, 1, 1))"),
    ]);
    let side = (count(&folder.render("s.glib"), ORANGE) as f64).sqrt();
    assert!((48.0..63.0).contains(&side), "{side}");
}

#[test]
fn the_global_turn_leaves_eye_coordinates_alone() {
    let folder = scene("Program P\nQuadXY", "", "abs(gl_NormalMatrix[2]), 1");
    let picture = folder.render("a.glib --set @Turn=60,0,1,0");
    assert_eq!(count(&picture, BLUE), 8 * 16);
}

#[test]
fn sloppy_spellings_draw_the_same() {
    let sloppy = [
        (
            "s.glib",
            "WindowSize 64 64",
            "##OpenGL GLIB\n  windowsize\t64.f, 64 // square",
        ),
        (
            "s.glib",
            "Sheet uLevel <1 4 64> uColor {1 0.6 0}",
            "Sheet \\  # why\n uLevel<1.,4.,64.>uColor{1 .6 0} \\\n",
        ),
        ("s.glib", "Background 0 0 0", "BACKGROUND [0 0]"),
    ];
    assert_eq!(edited(&sloppy).render("s.glib"), sheet().render("s.glib"));
    assert_eq!(edited(&sloppy).findings("s.glib"), [""; 0]);
}

#[test]
fn a_flat_face_has_the_colour_of_the_vertex_that_opengl_names() {
    for (mode, last) in [
        ("gl_quads", "glVertex 1 1\nColor 0 0 1\nglVertex -1 1"),
        ("gl_quad_strip", "glVertex -1 1\nColor 0 0 1\nglVertex 1 1"),
        ("gl_polygon", "glVertex 1 1\nglVertex -1 1"),
    ] {
        let body = format!(
            "Program P\nFlat\nglBegin {mode}\nColor 0 0 1\nglVertex -1 -1\nColor 1 0 0\nglVertex \
             1 -1\n{last}\nglEnd"
        );
        assert_eq!(
            count(&scene(&body, "", "gl_Color").render("a.glib"), BLUE),
            256,
            "{mode}"
        );
    }
}

#[test]
fn a_pass_between_two_like_draws_leaves_their_textures_alone() {
    let folder = Folder::with(
        "\
--- a.glib
WindowSize 8 8
Ortho -1 1 -1 1
Background 0 1 0
Texture2D 0 4 4
RenderToTexture 0
Clear
RenderToTexture
Background 1 0 0
Texture2D 1 4 4
Mipmap
Fragment a.frag
Program P map 0
DepthTest off
QuadXY
RenderToTexture 1
Clear
RenderToTexture
QuadXY
--- a.frag
uniform sampler2D map;
void main()
{
    gl_FragColor = texture2D(map, vec2(0.5));
}",
    );
    assert_eq!(count(&folder.render("a.glib"), GREEN), 64);
}

#[test]
fn reading_the_texture_that_is_drawn_into_is_a_warning() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
Texture2D 0 4 4
Fragment a.frag
Program P map 0
RenderToTexture 0
QuadXY
RenderToTexture
QuadXY
--- a.frag
uniform sampler2D map;
void main()
{
    gl_FragColor = texture2D(map, vec2(0.5)) + 1.0;
}",
    );
    folder
        .run("check a.glib --strict")
        .exits(1)
        .says("feedback-loop")
        .says("a.glib:6");
}

#[test]
fn an_array_may_be_given_more_values_than_the_shader_reads() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
Fragment a.frag
Program P weights [1 2 3 4]
QuadXY
--- a.frag
uniform float weights[4];
void main()
{
    gl_FragColor = vec4(weights[0]);
}",
    );
    assert_eq!(folder.findings("a.glib"), [""; 0]);
}

#[test]
fn a_storage_block_with_no_buffer_reads_zeros_and_is_a_warning() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
Fragment a.frag
Program P
QuadXY
--- a.frag
#version 430 core
layout(binding = 2) buffer Heights { float heights[]; };
out vec4 color;
void main()
{
    color = vec4(heights[3], heights.length() > 3, 0.0, 1.0);
}",
    );
    assert_eq!(middle(&folder.render("a.glib")), GREEN);
    folder
        .run("check a.glib")
        .says("unset-buffer")
        .says("binding 2");
}
