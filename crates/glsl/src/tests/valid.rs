//! Tests that valid GLSL keeps its meaning. Each shader checks its own results, and outputs green only if they are
//! correct.

use testing::{Folder, GREEN, count};

/// Asserts that a scene renders all green. `files` must include `a.glib`, which is given a small frame and a camera
/// that makes `QuadXY` fill it.
#[track_caller]
fn assert_green(files: &str) {
    let folder = Folder::with(files);
    folder.write(
        "a.glib",
        format!("WindowSize 8 8\nOrtho -1 1 -1 1\n{}", folder.read("a.glib")),
    );
    assert_eq!(
        count(&folder.render("a.glib"), GREEN),
        64,
        "{}",
        folder.check("a.glib").stderr
    );
}

#[test]
fn a_block_is_laid_out_as_the_driver_says_with_doubles_and_row_major_matrices() {
    assert_green(
        "\
--- a.glib
Fragment a.frag
Program P  small 0.25  large 1e100  frame [1 2 3 4 5 6]  steps [7 8 9]  isOn 1
QuadXY
--- a.frag
#version 400 core
layout(std140) uniform Mixed {
    float small;
    double large;
    layout(row_major) mat2x3 frame;
    int steps[3];
    bool isOn;
};
out vec4 color;
void main()
{
    bool isRight = small == 0.25 && large == 1e100lf && frame[1] == vec3(4, 5, 6) && steps[2] == 9 && isOn;
    color = vec4(!isRight, isRight, 0.0, 1.0);
}",
    );
}

#[test]
fn a_block_may_have_another_instance_name_in_each_stage() {
    assert_green(
        "\
--- a.glib
Vertex a.vert
Fragment a.frag
Program P  early.size 2  late.tint [0 1 0]
QuadXY 0 0.5
--- a.vert
#version 400 core
uniform Shared { float size; vec3 tint; } early;
in vec2 position;
void main()
{
    gl_Position = vec4(early.size * position, 0.0, 1.0);
}
--- a.frag
#version 400 core
uniform Shared { float size; vec3 tint; } late;
out vec4 color;
void main()
{
    color = vec4(late.tint, 1.0);
}",
    );
}

#[test]
fn each_element_of_an_array_of_blocks_has_its_own_buffer() {
    assert_green(
        "\
--- a.glib
Fragment a.frag
Program P  lamps[0].power 0.25  lamps[1].power 0.75
QuadXY
--- a.frag
#version 420 core
layout(binding = 3) uniform Lamp { float power; } lamps[2];
out vec4 color;
void main()
{
    color = vec4(lamps[0].power != 0.25, lamps[1].power == 0.75, 0.0, 1.0);
}",
    );
}

#[test]
fn a_setting_may_have_two_subscripts() {
    assert_green(
        "\
--- a.glib
Fragment a.frag
Program P  table[1][2] 1
QuadXY
--- a.frag
#version 430 core
uniform float table[2][3];
out vec4 color;
void main()
{
    color = vec4(table[0][2], table[1][2], table[1][1], 1.0);
}",
    );
}

#[test]
fn an_integer_input_arrives_with_every_bit() {
    assert_green(
        "\
--- a.glib
Vertex a.vert
Program P
glBegin gl_triangles
glAttribute key 16777217
glVertex -1 -1
glVertex 3 -1
glVertex -1 3
glEnd
--- a.vert
#version 400 compatibility
in vec4 position;
in int key;
void main()
{
    gl_FrontColor = vec4(0.0, key == 16777217, 0.0, 1.0);
    gl_Position = position;
}",
    );
}

#[test]
fn glsl_110_may_use_later_keywords_and_one_name_for_a_function_and_a_variable() {
    assert_green(
        "\
--- a.glib
Fragment a.frag
Program P
QuadXY
--- a.frag
#version 110
float level()
{
    return 1.0;
}
void main()
{
    float later(float patch);
    float level = level();
    gl_FragColor = vec4(0.0, later(level), 0.0, 1.0);
}
float later(float patch)
{
    return patch;
}",
    );
}

#[test]
fn glsl_110_may_define_a_struct_inside_another() {
    assert_green(
        "\
--- a.glib
Fragment a.frag
Program P
QuadXY
--- a.frag
#version 110
struct Lamp {
    struct Bulb {
        struct { float watts; } rating;
    } bulb;
};
void main()
{
    Bulb spare;
    spare.rating.watts = 1.0;
    gl_FragColor = vec4(0.0, Lamp(spare).bulb.rating.watts, 0.0, 1.0);
}",
    );
}

#[test]
fn unsigned_int_is_a_type_and_a_constructor() {
    assert_green(
        "\
--- a.glib
Fragment a.frag
Program P
QuadXY
--- a.frag
#version 120
#extension GL_EXT_gpu_shader4 : require
void main()
{
    unsigned int one = unsigned int(1.5);
    gl_FragColor = vec4(0.0, float(one), 0.0, 1.0);
}",
    );
}

#[test]
fn the_structs_of_fixed_function_state_keep_their_names() {
    assert_green(
        "\
--- a.glib
Fragment a.frag
Program P
QuadXY
--- a.frag
#version 120
float brightness(gl_LightSourceParameters light)
{
    return light.diffuse.g;
}
void main()
{
    gl_FragColor = vec4(brightness(gl_LightSource[1]), brightness(gl_LightSource[0]), 0.0, 1.0);
}",
    );
}

#[test]
fn old_colours_are_clamped_on_their_way_to_the_fragment_shader() {
    assert_green(
        "\
--- a.glib
Vertex a.vert
Fragment a.frag
Program P
QuadXY
--- a.vert
void main()
{
    gl_FrontSecondaryColor = vec4(-3.0, 5.0, 0.0, 1.0);
    gl_Position = gl_Vertex;
}
--- a.frag
void main()
{
    gl_FragColor = vec4(abs(gl_SecondaryColor.r), 2.0 - gl_SecondaryColor.g, 0.0, 1.0);
}",
    );
}

#[test]
fn an_input_that_is_declared_but_never_written_is_still_an_input() {
    assert_green(
        "\
--- a.glib
Vertex a.vert
Fragment a.frag
Program P
QuadXY
--- a.vert
#version 400 core
in vec4 position;
out float unfed;
void main()
{
    gl_Position = position;
}
--- a.frag
#version 400 core
in float unfed;
out vec4 color;
void main()
{
    color = vec4(gl_FragCoord.x < 0.0 ? interpolateAtCentroid(unfed) : 0.0, 1.0, 0.0, 1.0);
}",
    );
}

#[test]
fn a_vendors_extension_is_not_claimed() {
    assert_green(
        "\
--- a.glib
Fragment a.frag
Program P
QuadXY
--- a.frag
#version 400 core
out vec4 color;
void main()
{
#ifdef GL_NOBODY_gpu_shader5
    color = vec4(1.0, 0.0, 0.0, 1.0);
#else
    color = vec4(0.0, 1.0, 0.0, 1.0);
#endif
}",
    );
}

#[test]
fn requiring_an_extension_that_the_driver_lacks_is_an_error_at_its_line() {
    let folder = Folder::with(
        "\
--- a.glib
Fragment a.frag
Program P
QuadXY
--- a.frag
#version 400 core
#extension GL_NOBODY_gpu_shader5 : require
out vec4 color;
void main()
{
    color = vec4(1.0);
}",
    );

    folder
        .try_render("a.glib")
        .exits(2)
        .says("a.frag:2")
        .says("GL_NOBODY_gpu_shader5");
}
