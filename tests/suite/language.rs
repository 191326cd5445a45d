//! The scene language, by the pixels that each command must give.

use image::{Rgb, RgbImage};

use crate::support::*;

const RED: [u8; 3] = [255, 0, 0];

/// `files`, with the scene `a.glib` among them put on a black frame of 16 by 16 that spans -1 to 1.
fn on_black(files: &str) -> Folder {
    let folder = Folder::with(files);
    let frame = "\
WindowSize 16 16
Ortho -1 1 -1 1
Background 0 0 0";
    folder.write("a.glib", format!("{frame}\n{}", folder.read("a.glib")));
    folder
}

#[test]
fn the_declaration_decides_a_settings_type() {
    let folder = on_black(
        "\
--- a.glib
Fragment a.frag
Program P i <1. 3. 5.> on <true> c {.2 .4 .6} list [0 .2] m [0 1 0 0] kind (a b c) d .2
QuadXY
--- a.frag
#version 400 compatibility
uniform int i, kind;
uniform bool on;
uniform vec3 c;
uniform float list[2], kept = .2;
uniform mat2 m;
uniform double d;
void main() {
    gl_FragColor = vec4(on ? i * list[1] : kept, c.g * m[0][1] + float(d), kind * .5, 1);
}",
    );

    assert_near(middle(&folder.render("a.glib")), [153, 153, 0]);
    assert_near(
        middle(&folder.render("a.glib --set on=false --set P.c=0,0,0 --set kind=c")),
        [51, 51, 255],
    );
    assert_near(middle(&folder.render("a.glib --set i=0")), [0, 153, 0]);
}

#[test]
fn time_comes_from_the_flag_or_else_the_case_and_timer_wraps_it() {
    let folder = on_black(
        "\
--- a.glib
Fragment a.frag
Timer 4
Program P t @Time k 0
QuadXY
Case late @Time 5 k 1
--- a.frag
uniform float Timer, t, k;
void main() {
    gl_FragColor = vec4(Timer, t / 10., k, 1);
}",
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
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Define SPACING (equal_spacing fractional_odd_spacing)
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd",
        "\
--- s.tes
#version 400 core
layout(quads, SPACING, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * p;
}",
    ]);

    assert_eq!(folder.primitives("s.glib"), 2 * 32);
    assert_eq!(
        folder.primitives("s.glib --set SPACING=fractional_odd_spacing"),
        2 * 50
    );
}

#[test]
fn transforms_compose_as_opengls_and_stages_carry_over() {
    let folder = on_black(
        "\
--- a.glib
Fragment a.frag
Program A c {1 0 0}
PushMatrix
    Rotate 90 0 0 1
    Translate .5 0 0
    Scale .25
    QuadXY
PopMatrix

Program B c {0 0 1}
Translate .5 0 0
QuadXY 0 .25

Fragment
Program C
Color 1 .6 0
Translate -1 0 0
QuadXY 0 .25
--- a.frag
uniform vec4 c;
void main() {
    gl_FragColor = c;
}",
    );

    let picture = folder.render("a.glib");
    assert_eq!(
        [(8, 4), (12, 8), (4, 8), (8, 12)].map(|at| picture[at].0),
        [RED, BLUE, ORANGE, BLACK]
    );
}

#[test]
fn a_picture_is_upright_on_a_quad_and_follows_the_texture_matrix() {
    let folder = on_black(
        "\
--- a.glib
Texture2D 6 t.png
Nearest
Fragment a.frag
Program P map 6
QuadXY
--- a.frag
uniform sampler2D map;
void main() {
    gl_FragColor = texture2D(map, gl_TexCoord[0].st);
}",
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
        "\
TextureMatrix
Translate .5 0 0
QuadXY",
    );

    assert_eq!(
        folder.render("a.glib --size 2x2"),
        image::imageops::flip_horizontal(&texture)
    );
}

#[test]
fn one_unit_holds_a_raw_volume_and_a_cube_map() {
    let folder = on_black(
        "\
--- a.glib
Texture3D 1 v.raw
CubeMap 1 0.png 1.png 2.png 3.png 4.png 5.png
Fragment a.frag
Program P volume 1 cube 1
QuadXY
--- a.frag
uniform sampler3D volume;
uniform samplerCube cube;
void main() {
    float farHalf = texture3D(volume, vec3(.75)).r;
    float below = textureCube(cube, vec3(0, -1, 0)).g;
    gl_FragColor = vec4(farHalf, below, 0, 1);
}",
    );

    // One black texel, and a red one behind it.
    let texels = [0.0f32, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0].map(f32::to_le_bytes);
    folder.write(
        "v.raw",
        [[1u32, 1, 2].map(u32::to_le_bytes).concat(), texels.concat()].concat(),
    );

    for face in 0..6 {
        RgbImage::from_pixel(2, 2, Rgb([51 * face; 3]))
            .save(folder.path(&format!("{face}.png")))
            .unwrap();
    }

    assert_near(middle(&folder.render("a.glib")), ORANGE);
}

#[test]
fn passes_draw_into_several_textures_that_last_from_frame_to_frame() {
    let folder = on_black(
        "\
--- a.glib
Texture2D 4 8 8
Texture2D 5 8 8
Fragment first.frag
Program First
RenderToTexture 4 5
QuadXY

RenderToTexture
Fragment second.frag
Program Second a 4 b 5
QuadXY
--- first.frag
void main() {
    gl_FragData[0] = vec4(1);
    gl_FragData[1] = vec4(1, 1, 1, .5);
}
--- second.frag
uniform sampler2D a, b;
void main() {
    vec2 st = gl_TexCoord[0].st;
    gl_FragColor = vec4(texture2D(a, st).r, texture2D(b, st).r, 0, 1);
}",
    );

    folder.run("render a.glib -o f.png --frames 2").exits(0);
    assert_near(middle(&folder.picture("f-0000.png")), [255, 128, 0]);
    assert_near(middle(&folder.picture("f-0001.png")), [255, 191, 0]);
}

#[test]
fn named_attributes_reach_the_vertex_shader() {
    let folder = on_black(
        "\
--- a.glib
Vertex a.vert
Fragment a.frag
Program P where @Position
glBegin gl_polygon
    glAttribute weight .6
    glVertex -1 -1
    glVertex 1 -1
    glVertex 1 1
    glVertex -1 1
glEnd
--- a.vert
#version 400
in float weight;
in vec4 where;
out float green;
void main() {
    green = weight;
    gl_Position = where;
}
--- a.frag
#version 400 compatibility
in float green;
void main() {
    gl_FragColor = vec4(1, green, 0, 1);
}",
    );

    assert_eq!(count(&folder.render("a.glib"), ORANGE), 256);
}

#[test]
fn depth_blending_and_culling_can_each_be_switched() {
    let drawn = |state: &str| {
        let folder = on_black(&format!(
            "\
--- a.glib
Color 1 0 0
QuadXY 1
{state}
Color 0 0 1 .5
QuadXY 0"
        ));
        middle(&folder.render("a.glib"))
    };

    assert_near(drawn(""), RED);
    assert_near(drawn("DepthTest off"), [128, 0, 128]);
    assert_near(drawn("DepthTest off\nBlend off"), BLUE);
    assert_near(drawn("DepthTest off\nCull front"), RED);
}

#[test]
fn with_no_camera_what_the_shaders_put_out_fills_the_frame() {
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64

Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd",
        "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * (p * vec4(40, 40, 1, 1));
}",
    ]);

    let side = (count(&folder.render("s.glib"), ORANGE) as f64).sqrt();
    assert!((48.0..63.0).contains(&side), "{side}");
}

#[test]
fn the_global_turn_leaves_eye_coordinates_alone() {
    let folder = on_black(
        "\
--- a.glib
Fragment a.frag
Program P
QuadXY
--- a.frag
void main() {
    gl_FragColor = vec4(abs(gl_NormalMatrix[2]), 1);
}",
    );

    let picture = folder.render("a.glib --set @Turn=60,0,1,0");
    assert_eq!(count(&picture, BLUE), 8 * 16);
}

#[test]
fn sloppy_spellings_draw_the_same() {
    let sloppy = sheet_with(&["\
--- s.glib
##OpenGL GLIB
  windowsize\t64.f, 64 // square
Ortho -2 2 -2 2
BACKGROUND [0 0]
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet \\  # why
 uLevel<1.,4.,64.>uColor{1 .6 0} \\

NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd"]);

    assert_eq!(sloppy.render("s.glib"), sheet().render("s.glib"));
    assert_eq!(sloppy.findings("s.glib"), [""; 0]);
}

#[test]
fn a_flat_face_has_the_colour_of_the_vertex_that_opengl_names() {
    let folder = on_black(
        "\
--- a.glib
Flat
# The last vertex of a quad.
glBegin gl_quads
    Color 1 0 0
    glVertex -1 -1
    glVertex -.5 -1
    glVertex -.5 1
    Color 0 0 1
    glVertex -1 1
glEnd
# The last of each quad of a strip.
glBegin gl_quad_strip
    Color 1 0 0
    glVertex -.5 -1
    glVertex 0 -1
    glVertex -.5 1
    Color 0 0 1
    glVertex 0 1
glEnd
# The first of a polygon.
glBegin gl_polygon
    Color 0 0 1
    glVertex 0 -1
    Color 1 0 0
    glVertex 1 -1
    glVertex 1 1
    glVertex 0 1
glEnd",
    );

    assert_eq!(count(&folder.render("a.glib"), BLUE), 256);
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
        .check("a.glib --strict")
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
        .check("a.glib")
        .says("unset-buffer")
        .says("binding 2");
}

#[test]
fn a_change_that_is_too_large_for_its_float_stops_the_render() {
    let folder = on_black(
        "\
--- a.glib
Fragment a.frag
Program P shade 1
QuadXY
--- a.frag
uniform float shade;
void main() {
    gl_FragColor = vec4(shade);
}",
    );

    let run = folder.run("render a.glib -o a.png --set shade=1e300");

    run.exits(2).says("`shade` cannot be `1e300`");
    assert!(!folder.path("a.png").exists());
}

#[test]
fn a_draw_that_lies_on_both_sides_of_the_frame_is_counted_on_each() {
    let folder = on_black(
        "\
--- a.glib
Points [-5 0] [5 0] [6 0]",
    );
    let run = folder.check("a.glib");
    run.says("out of view: 1 left of the frame, 2 right of the frame, none across it");
}

#[test]
fn like_draws_in_a_row_each_keep_their_own_texture_matrix_and_instances() {
    let folder = on_black(
        "\
--- a.glib
Fragment a.frag
Program P
DepthTest off
QuadXY
TextureMatrix
Translate 0 1 0
QuadXY
Instances 3
QuadXY
--- a.frag
void main() {
    gl_FragColor = vec4(0, gl_TextureMatrix[0][3].y, 0, .5);
}",
    );

    // Four layers of half green, over one of half black.
    assert_near(middle(&folder.render("a.glib")), [0, 239, 0]);
}

/// In the compatibility profile, an outline is the polygon's boundary (section 14.6.4), and culling
/// comes first.
#[test]
fn outlines_of_quads_and_polygons_have_no_diagonals() {
    // Each is the square from -1 to 1, whose corners are 40 pixels apart.
    let squares = [
        ("gl_quads", "[-1 -1] [1 -1] [1 1] [-1 1]"),
        ("gl_quad_strip", "[-1 1] [-1 -1] [1 1] [1 -1]"),
        ("gl_polygon", "[-1 -1] [1 -1] [1 0] [1 1] [0 1] [-1 1]"),
    ];

    for (mode, corners) in squares {
        let vertices = corners.replace('[', "\nglVertex ").replace(']', "");
        let folder = Folder::new();
        let outline = |cull: &str| {
            let header = "WindowSize 81 81\nOrtho -2.025 2.025 -2.025 2.025\nBackground 0 0 0\nColor 0 1 0\nPolygonMode line";
            folder.write(
                "a.glib",
                format!("{header}\nCull {cull}\nglBegin {mode}{vertices}\nglEnd"),
            );
            folder.render("a.glib")
        };

        let picture = outline("back");
        let inside = image::imageops::crop_imm(&picture, 23, 23, 35, 35).to_image();
        assert_eq!(count(&inside, GREEN), 0, "{mode}");
        assert!(count(&picture, GREEN).abs_diff(4 * 40) <= 4, "{mode}");
        assert_eq!(count(&outline("front"), GREEN), 0, "{mode}");
    }
}
