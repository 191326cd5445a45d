//! What `trace` says of function calls, of globals' initialisers, and of textures that a frame changes.

use serde_json::{Value, json};

use crate::support::*;

/// A scene of one point, whose vertex shader has `code` after its first two lines.
fn point(code: &str) -> Folder {
    let folder = Folder::with("--- s.glib\nVertex s.vert\nProgram P one 1\nDraw points 1");
    folder.write(
        "s.vert",
        format!("#version 420 core\nuniform float one;\n{code}"),
    );
    folder
}

fn traced(folder: &Folder) -> Value {
    folder.run("trace s.glib --vertex 0 --json").exits(0).json()["runs"][0].take()
}

/// The values that a run gave a variable, each with the index of the call that it was in.
fn values_of(run: &Value, name: &str) -> Value {
    let steps = run["steps"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|step| step["name"] == name);
    steps
        .map(|step| json!([step["value"], step["call"]]))
        .collect()
}

#[test]
fn a_call_has_its_arguments_and_result_on_its_own_line() {
    let folder = point(
        "float twice(float x) { return 2.0 * x; }
float sum(vec2 v, int n) {
    float total = 0.0;
    for (int i = 0; i < n; i++) total += v[i];
    return twice(total);
}
void main() {
    gl_Position.x = sum(vec2(one, 3), 2);
    gl_Position.y = sum(vec2(twice(one)), 1);
}",
    );
    let run = traced(&folder);
    let brief = |call: &Value| {
        json!([
            call["function"],
            call["line"],
            call["arguments"],
            call["result"],
            call["caller"]
        ])
    };
    assert_eq!(
        run["calls"]
            .as_array()
            .unwrap()
            .iter()
            .map(brief)
            .collect::<Value>(),
        json!([
            ["sum", 10, {"v": [1.0, 3.0], "n": 2}, 8.0, null],
            ["twice", 7, {"x": 4.0}, 8.0, 0],
            ["twice", 11, {"x": 1.0}, 2.0, null],
            ["sum", 11, {"v": [2.0, 2.0], "n": 1}, 4.0, null],
            ["twice", 7, {"x": 2.0}, 4.0, 3],
        ])
    );
    assert_eq!(
        values_of(&run, "total"),
        json!([[0.0, 0], [1.0, 0], [4.0, 0], [0.0, 3], [2.0, 3]])
    );

    folder
        .run("trace s.glib --vertex 0")
        .says("│ sum(v = (1, 3), n = 2) = 8")
        .says("in call 2 of `sum`");
}

#[test]
fn many_calls_are_not_folded_as_a_loop_is() {
    let calls: String = (0..9)
        .map(|number| format!("gl_Position.x += square({number}.0);\n"))
        .collect();
    let folder = point(&format!(
        "float square(float x) {{ float y = x * x; return y; }}\nvoid main() {{\n{calls}}}"
    ));
    let text = folder
        .run("trace s.glib --vertex 0")
        .says("square(x = 5) = 25")
        .says("y = 64")
        .stdout;
    assert!(!text.contains("y = 25"), "{text}");
}

#[test]
fn a_subroutine_gives_its_result_and_its_out_arguments() {
    let run = traced(&point(
        "subroutine float Shape(float x, out float h);
subroutine(Shape) float hill(float x, out float h) { h = x + 0.5; return -x; }
subroutine uniform Shape shape;
void main() { float height; gl_Position.x = shape(one, height); }",
    ));
    assert_eq!(values_of(&run, "height"), json!([[1.5, null]]));
    assert_eq!(
        [&run["calls"][0]["function"], &run["calls"][0]["result"]],
        [&json!("hill"), &json!(-1.0)]
    );
}

#[test]
fn a_global_starts_with_its_own_initialiser_whatever_later_ones_do() {
    let code = "float seed = 2.0 * one, count = 3.0;
float next() { seed += 10.0; count++; return seed; }
float first = next();
void main() { gl_Position = vec4(seed, first, count, 1); }";
    for version in ["420", "400"] {
        let run = traced(point(code).edit("s.vert", "420", version));
        assert_eq!(values_of(&run, "seed"), json!([[2.0, null], [12.0, 0]]));
        assert_eq!(values_of(&run, "first"), json!([[12.0, null]]));
        assert!(
            values_of(&run, "count")
                .as_array()
                .unwrap()
                .contains(&json!([3.0, null]))
        );
    }
}

#[test]
fn a_texture_is_read_as_its_draw_found_it() {
    let folder = Folder::with(
        "\
--- s.glib
WindowSize 8 8
DepthTest off
Texture2D 5 4 4
RenderToTexture 5
Clear
Color 0 1 0
QuadXY 0 9
RenderToTexture
Fragment s.frag
Program Show image 5
QuadXY 0 9
RenderToTexture 5
Fragment red.frag
Program Red
QuadXY 0 9
--- red.frag
void main() { gl_FragColor = vec4(1, 0, 0, 1); }
--- s.frag
uniform sampler2D image;
void main() { vec3 texel = texture2D(image, vec2(0.5)).rgb; gl_FragColor = vec4(texel, 1); }",
    );
    folder
        .run("trace s.glib --pixel 4,4 --stage frag")
        .says("texel = (0, 1, 0)");
}
