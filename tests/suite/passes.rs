//! Compute passes, feedback and indirect draws, and the state that they keep.

use crate::support::*;

/// `P` draws upright strips, `strips` of which fill the frame, in green while `total` is `wanted`.
const SHADERS: &str = "\
--- count.comp
#version 430 core
layout(local_size_x = 1) in;
layout(std430, binding = 0) buffer State { uint total; float time; };
uniform uint amount;
uniform float now;
void main() { total += amount; time = now; }
--- strips.vert
#version 410 core
uniform float strips;
void main() {
    int corner = gl_VertexID % 4;
    float x = float(gl_VertexID / 4 + (corner + 1) / 2 % 2) / strips;
    gl_Position = vec4(2.0 * x - 1.0, corner < 2 ? -1.0 : 1.0, 0.0, 1.0);
}
--- quad.tes
#version 410 core
layout(quads) in;
out vec2 made;
flat out int number;
void main() {
    vec2 t = gl_TessCoord.xy;
    gl_Position = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, t.x),
                      mix(gl_in[3].gl_Position, gl_in[2].gl_Position, t.x), t.y);
    made = gl_Position.xy;
    number = gl_PrimitiveID;
}
--- green.frag
#version 410 core
out vec4 color;
void main() { color = vec4(0, 1, 0, 1); }
--- total.frag
#version 430 core
layout(std430, binding = 0) readonly buffer State { uint total; };
uniform uint wanted;
out vec4 color;
void main() { color = total == wanted ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); }
--- again.vert
#version 410 core
in vec2 point;
void main() { gl_Position = vec4(point, 0.0, 1.0); }";

const STRIPS: &str = "NumPatchVertices 4\nShaders strips.vert quad.tes green.frag\n";

const COUNTING: &str = "\
WindowSize 32 32
Buffer state 8
BindBuffer storage 0 state
Once
Compute count.comp
Program Start amount 100 now 0
Dispatch 1
EndOnce
Compute count.comp
Program Step amount 1 now @Time
Dispatch 1
NumPatchVertices 4
Shaders strips.vert quad.tes total.frag
Program P strips 1 wanted 101
Draw gl_patches 4
Case late @Steps 9 wanted 110
Case early wanted 101
Case middle @Steps 2 wanted 103";

fn scene(text: &str) -> Folder {
    let folder = Folder::with(SHADERS);
    folder.write("s.glib", text);
    folder
}

fn table(folder: &Folder, buffer: &str, options: &str) -> String {
    folder
        .run(&format!(
            "export s.glib --buffer {buffer} -o b.csv {options}"
        ))
        .exits(0);
    folder.read("b.csv")
}

#[test]
fn steps_run_before_the_shown_frame_a_sixtieth_of_a_second_apart() {
    let folder = scene(COUNTING);

    assert_eq!(table(&folder, "state", ""), "total,time\n101,0\n");
    assert_eq!(
        table(&folder, "state", "--set @Steps=30 --time 2"),
        "total,time\n131,2.5\n"
    );
}

#[test]
fn no_case_depends_on_another() {
    let folder = scene(COUNTING);
    folder.run("test s.glib --bless --jobs 1").exits(0);

    for case in ["late", "early", "middle"] {
        let golden = folder.picture(&format!("goldens/s.{case}.png"));
        assert_eq!(count(&golden, GREEN), 32 * 32, "{case}");
    }
}

#[test]
fn each_frame_of_a_sequence_runs_once_whatever_is_drawn_over_it() {
    let folder = scene(COUNTING);
    folder
        .run("render s.glib --set wanted=103 --frames 4 --overlay wireframe -o f.png")
        .exits(0);

    let is_green = |frame: u32| count(&folder.picture(&format!("f-{frame:04}.png")), GREEN) > 0;
    assert_eq!([0, 1, 2, 3].map(is_green), [false, false, true, false]);
}

#[test]
fn a_draw_that_stores_is_replayed_from_the_state_that_it_found() {
    let folder = scene(
        "WindowSize 32 32\nBuffer state 4\nBindBuffer storage 0 state\nNumPatchVertices 4
        Shaders strips.vert tally.tcs quad.tes total.frag\nProgram P strips 2 wanted 2\nDraw gl_patches 8",
    );
    folder.add(
        "--- tally.tcs
        #version 430 core
        layout(vertices = 4) out;
        layout(std430, binding = 0) buffer State { uint total; };
        void main() {
            gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
            if (gl_InvocationID == 0) {
                float level = atomicAdd(total, 1u) < 2u ? 1.0 : 0.0;
                gl_TessLevelOuter = float[](level, level, level, level);
                gl_TessLevelInner = float[](level, level);
            }
        }",
    );
    folder.edit(
        "s.glib",
        "total.frag\nProgram P strips 2 wanted 2",
        "green.frag\nProgram P strips 2",
    );

    assert_eq!(folder.findings("s.glib"), [""; 0]);
    assert_eq!(folder.export("s.glib").len(), 12);
    assert_eq!(
        folder.run("stats s.glib --json").json()["draws"][0]["discarded"],
        0
    );
    assert!(count(&folder.render("s.glib --overlay wireframe"), GREEN) > 500);
    assert_eq!(table(&folder, "state", ""), "total\n2\n");
}

#[test]
fn an_indirect_draw_takes_its_count_and_its_first_vertex() {
    let folder = scene(&format!(
        "WindowSize 40 10\n{STRIPS}OuterLevels 64\nInnerLevels 64
        Buffer counts u32 [9 80 1 80 0]\nProgram P strips 40\nDrawIndirect gl_patches counts 4"
    ));

    let picture = folder.render("s.glib");
    assert_eq!(count(&picture, GREEN), 200);
    assert_eq!(picture.get_pixel(20, 5).0, GREEN);
    assert_eq!(folder.primitives("s.glib"), 20 * 2 * 64 * 64);
}

#[test]
fn an_indexed_indirect_draw_adds_its_base_vertex() {
    let folder = scene(&format!("WindowSize 4 1\n{STRIPS}Buffer counts u32 [4 1 1 12 0]
        Buffer order u16 [9 0 1 2 3]\nIndices order u16\nProgram P strips 4\nDrawIndirect gl_patches counts"));

    let is_green: Vec<bool> = folder
        .render("s.glib")
        .pixels()
        .map(|pixel| pixel.0 == GREEN)
        .collect();
    assert_eq!(is_green, [false, false, false, true]);
}

fn fed_back(bytes: u32) -> Folder {
    scene(&format!(
        "{STRIPS}Buffer refined {bytes}\nProgram Cut strips 20\nFeedback refined made number\nDraw gl_patches 80\nEndFeedback
        Shaders again.vert green.frag\nProgram Again\nAttribute point refined f32 2 12\nDrawFeedback gl_triangles refined"
    ))
}

#[test]
fn feedback_fills_a_buffer_in_order_on_opengl_4_0() {
    let folder = fed_back(4096);
    folder.assert_green("s.glib");
    folder.run_with("check s.glib", &OPENGL_4_0).exits(0);

    let table = table(&folder, "refined", "");
    let (header, rows) = table.split_once('\n').unwrap();
    let numbers: Vec<usize> = rows
        .lines()
        .map(|row| row.rsplit(',').next().unwrap().parse().unwrap())
        .collect();
    assert_eq!(header, "made.x,made.y,number");
    assert_eq!(
        numbers,
        (0..120).map(|vertex| vertex / 6).collect::<Vec<_>>()
    );
}

#[test]
fn feedback_that_overflows_gives_the_size_needed() {
    // 20 patches of 2 triangles, at 12 bytes a vertex.
    let folder = fed_back(720);
    folder
        .check("s.glib")
        .exits(0)
        .says("warning[feedback-overflow]")
        .says("needs 1440 bytes")
        .says("s.glib:5:");

    assert_eq!(count(&folder.render("s.glib --size 20x1"), GREEN), 10);
}

#[test]
fn a_block_is_a_table_with_a_row_for_each_element_of_its_last_array() {
    let folder = scene(
        "Buffer data 80\nBindBuffer storage 2 data\nCompute fill.comp\nProgram Fill\nDispatch 2",
    );
    folder.add(
        "--- fill.comp
        #version 430 core
        layout(local_size_x = 1) in;
        struct Blade { vec3 root; int age; float bends[2]; };
        layout(std430, binding = 2) buffer Field { uint count; Blade blades[]; } field;
        void main() {
            int i = int(gl_GlobalInvocationID.x);
            field.count = uint(field.blades.length());
            field.blades[i] = Blade(vec3(i, 0.5, 2), -i, float[](3, 4 + i));
        }",
    );

    let header = "count,blades.root.x,blades.root.y,blades.root.z,blades.age,blades.bends[0],blades.bends[1]";
    assert_eq!(
        table(&folder, "data", ""),
        format!("{header}\n2,0,0.5,2,0,3,4\n2,1,0.5,2,-1,3,5\n")
    );
}

#[test]
fn counters_images_and_uniform_blocks_reach_a_pass_and_last_from_frame_to_frame() {
    let folder = scene(
        "Buffer hits 8\nBuffer rule f32 [2.5]\nBuffer result 4\nTexture2D 5 1 1 r32f
        BindBuffer atomic 1 hits\nBindBuffer uniform 3 rule\nBindBuffer storage 0 result
        Compute all.comp\nProgram All sum 5\nDispatch 1",
    );
    folder.add(
        "--- all.comp
        #version 430 core
        layout(local_size_x = 1) in;
        layout(binding = 1, offset = 4) uniform atomic_uint runs;
        layout(std140, binding = 3) uniform Rule { float increase; };
        layout(std430, binding = 0) buffer Result { float result; };
        layout(r32f) uniform image2D sum;
        void main() {
            atomicCounterIncrement(runs);
            result = imageLoad(sum, ivec2(0)).r + increase;
            imageStore(sum, ivec2(0), vec4(result));
        }",
    );

    assert_eq!(table(&folder, "hits", "--set @Steps=3"), "runs\n4\n");
    assert_eq!(table(&folder, "result", "--set @Steps=3"), "result\n10\n");
    assert_eq!(folder.findings("s.glib"), ["invisible"]);
}

#[test]
fn stats_lists_dispatches() {
    let stats = scene(&COUNTING.replace("Dispatch 1\nNum", "Dispatch 3 2\nNum"))
        .run("stats s.glib --json")
        .json();

    assert_eq!(stats["dispatches"][1]["line"], 11);
    assert_eq!(stats["dispatches"][1]["invocations"], 6);
}

#[test]
fn bad_passes_are_errors_at_their_lines() {
    let pass = "Compute count.comp\nProgram C amount 1 now 0";
    let cases = [
        (format!("Buffer b 4\nBindBuffer storage 0 b\n{pass}\nDispatch 1"), "has 4 bytes, but `State` needs 8", 2),
        (format!("{pass}\nDispatch 1 4000000000"), "work groups along y", 3),
        ("Dispatch 1".into(), "no compute program", 1),
        ("Once\nSphere".into(), "has no `EndOnce`", 1),
        ("Buffer b u32 [4000000000 1 0 0]\nDrawIndirect gl_points b".into(), "the limit is 50000000", 2),
        ("Buffer b 12\nDrawIndirect gl_points b".into(), "the indirect command ends at byte 16", 2),
        ("Buffer b 64\nDrawFeedback gl_points b".into(), "no `Feedback` writes to `b`", 2),
        (format!("{STRIPS}Buffer b 64\nProgram P strips 1\nFeedback b maid\nDraw gl_patches 4\nEndFeedback"), "it writes: gl_Position, made, number", 5),
        (
            "Vertex again.vert\nProgram P\nBuffer b 64\nAttribute point b f32 2\nFeedback b gl_Position\nDraw gl_points 1\nEndFeedback".into(),
            "reads the buffer `b` while writing to it with transform feedback",
            6,
        ),
        (
            "Vertex again.vert\nProgram P\nBuffer b u32 [2 1 1 0]\nAttribute point b f32 2\nDrawIndirect gl_points b".into(),
            "is read for vertex 2",
            4,
        ),
    ];
    for (text, message, line) in cases {
        scene(&text)
            .try_render("s.glib")
            .exits(2)
            .says(message)
            .says(&format!("s.glib:{line}:"));
    }
}

#[test]
fn a_compute_shader_has_its_errors_at_the_users_line_and_names_its_version() {
    let folder = scene(COUNTING);
    folder
        .run_with("render s.glib -o a.png", &OPENGL_4_0)
        .exits(2)
        .says("a compute shader needs OpenGL 4.3");

    folder.edit("count.comp", "time = now", "time = then");
    folder.try_render("s.glib").exits(2).says("count.comp:6:");
}
