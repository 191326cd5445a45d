//! The shaders that overlays add to a program, or put in place of its own.

/// The heat map's colours, from level 1 to level 64 by doublings.
pub const HEAT: [[u8; 3]; 7] = [
    [48, 36, 120],
    [42, 96, 186],
    [30, 158, 176],
    [84, 196, 108],
    [214, 216, 64],
    [250, 150, 44],
    [236, 66, 54],
];

pub const PLAIN: &str = "uniform vec4 $Ink; out vec4 color; void main() { color = $Ink; }";
pub const LINES: &str = "layout(location = 0) in vec3 point; uniform mat4 $After; void main() { \
                         gl_Position = $After * vec4(point, 1); }";
pub const NORMALS: &str = include_str!("normals.geom");

pub const PAINT_DECLARATIONS: &str =
    "uniform mat4 $After, $ToEye; out vec4 $InEye; flat out vec4 $Outer; flat out vec2 $Inner;";
pub const PAINT_VERTEX: &str = "
    $Outer = vec4(gl_TessLevelOuter[0], gl_TessLevelOuter[1], gl_TessLevelOuter[2], gl_TessLevelOuter[3]);
    $Inner = vec2(gl_TessLevelInner[0], gl_TessLevelInner[1]);
    $InEye = $ToEye * gl_Position;
    gl_Position = $After * gl_Position;";

pub fn paint() -> String {
    let colors = HEAT
        .map(|[red, green, blue]| format!("vec3({red}, {green}, {blue})"))
        .join(", ");
    format!(
        "const vec3 HEAT[7] = vec3[7]({colors});\n{}",
        include_str!("paint.frag")
    )
}
