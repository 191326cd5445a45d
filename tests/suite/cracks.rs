//! Which patches count as neighbours, and which do not.

use crate::{sheet::*, support::*};

#[test]
fn cracks_are_found_between_instances_and_counted_as_one_finding() {
    let folder = edited(&[
        ("s.glib", "glBegin", "Instances 4\nglBegin"),
        (
            "s.vert",
            "= aPosition",
            "= aPosition + vec4(0, 2 * gl_InstanceID, 0, 0)",
        ),
        ("s.tcs", "= uLevel;", "= uLevel + gl_in[2].gl_Position.y;"),
    ]);
    let run = folder
        .run("check s.glib --json")
        .exits(0)
        .says("patches 0 of instance 0 and 0 of instance 1");
    assert_eq!(run.json()["diagnostics"].as_array().unwrap().len(), 1);
    assert_eq!(run.json()["diagnostics"][0]["count"], 3 * 2);
    folder.run("check s.glib --strict").exits(1);
}

#[test]
fn cracks_are_found_between_triangles() {
    let folder = edited(&[TRIANGLES, &[UNEVEN]].concat());
    let scene = folder.read("s.glib");
    folder.write(
        "s.glib",
        format!("{}QuadXY 0 1 1 1", scene.split("glBegin").next().unwrap()),
    );
    folder
        .run("check s.glib")
        .says("cut it into 4 and 8 segments");
}

#[test]
fn gaps_are_found_between_tiles_and_beside_something_huge() {
    let step = (
        "s.tes",
        POSITION,
        "p.z += 0.01 * t.x; gl_Position = mvp * p;",
    );
    let tiles = (
        "s.glib",
        "glBegin",
        "QuadXY 5 1 1 1\nTranslate 2 0 0\nQuadXY 5 1 1 1\nQuadXY -9 900 1 1\nglBegin",
    );
    let json = edited(&[step, tiles]).run("check s.glib --json").json();
    assert_eq!(
        (
            &json["diagnostics"][0]["code"],
            &json["diagnostics"][0]["count"]
        ),
        (&"crack-gap".into(), &2.into())
    );
}

#[test]
fn cracks_are_found_where_a_variable_carries_the_position_to_a_geometry_shader() {
    let geometry = "#version 400 core\nlayout(triangles) in; layout(triangle_strip, max_vertices = 3) out; uniform mat4 mvp; in vec3 place[];
void main() { for (int i = 0; i < 3; ++i) { gl_Position = mvp * vec4(place[i], 1); EmitVertex(); } }";
    let edits = [
        UNEVEN,
        GEOMETRY,
        ("s.geom", "", geometry),
        ("s.tes", POSITION, "place = p.xyz;"),
        ("s.tes", "uniform", "out vec3 place; uniform"),
    ];
    assert_eq!(edited(&edits).findings("s.glib"), ["crack-levels"]);
}

#[test]
fn gaps_are_found_between_instances_that_the_control_shader_places() {
    let edits = [
        ("s.glib", "glBegin", "Instances 2\nglBegin"),
        (
            "s.vert",
            "void main() {",
            "out float row; void main() { row = gl_InstanceID;",
        ),
        ("s.tcs", "400 core", "450 core\nin float row[];"),
        ("s.tcs", "= gl_in", "= vec4(0, 2.0 * row[0], 0, 0) + gl_in"),
        (
            "s.tes",
            POSITION,
            "p.z += 0.25 * t.y; gl_Position = mvp * p;",
        ),
    ];
    edited(&edits)
        .run("check s.glib")
        .says("patches 0 of instance 0 and 0 of instance 1 share an edge, but end up 0.25 apart");
}

#[test]
fn a_slit_is_a_gap_though_its_sides_have_different_control_points() {
    let placed_late = format!(
        "p.x += 2.0 * row[0]; p.z += 0.3 * gl_PrimitiveID * t.x * 4.0 * t.y * (1.0 - t.y); \
         {POSITION}"
    );
    let edits = [
        ("s.glib", "glBegin", "Instances 2\nglBegin"),
        (
            "s.vert",
            "void main() {",
            "out float instance; void main() { instance = gl_InstanceID;",
        ),
        (
            "s.tcs",
            "void main() {",
            "in float instance[]; out float row[]; void main() { row[gl_InvocationID] = \
             instance[0];",
        ),
        ("s.tes", "uniform", "in float row[]; uniform"),
        ("s.tes", POSITION, &placed_late),
    ];
    edited(&edits)
        .run("check s.glib")
        .says("patches 1 of instance 0 and 0 of instance 1 share an edge, but end up 0.3 apart");
}

#[test]
fn the_rim_of_a_flattened_tube_is_a_border() {
    // Each patch is half of a tube along y. Its rim is an ellipse 2 long and 0.3 thick, or 13% of
    // each half's length.
    let tube = "float a = 3.14159265 * (t.x + gl_PrimitiveID); gl_Position = mvp * vec4(cos(a), \
                p.y, 0.15 * sin(a), 1);";
    for level in [2, 3, 32] {
        let found =
            edited(&[("s.tes", POSITION, tube)]).findings(&format!("s.glib --set uLevel={level}"));
        assert!(
            found.iter().all(|code| code == "crack-rounding"),
            "{level}: {found:?}"
        );
    }
}

#[test]
fn a_squashed_teapots_spout_is_open_not_cracked() {
    let folder = Folder::new();
    folder.run("new . --from teapot").exits(0);
    folder.edit(
        "teapot.glib",
        "\nTeapotPatches",
        "\nScale 1 1 0.3\nTeapotPatches",
    );
    for level in 1..=5 {
        folder
            .run(&format!(
                "check teapot.glib --strict --size 64x64 --set uLevel={level}"
            ))
            .exits(0);
    }
}

#[test]
fn a_t_junction_is_a_crack_unless_both_sides_have_the_same_points() {
    let doubled = (
        "s.tcs",
        "= uLevel;",
        "= uLevel * (gl_PrimitiveID == 0 ? 2 : 1);",
    );
    let off_centre = (
        "s.glib",
        "glVertex 0 0\nglVertex 0 0",
        "glVertex 0 0.5\nglVertex 0 0.5",
    );
    edited(&[JUNCTION, BENT])
        .run("check s.glib")
        .says("cut into 4 segments (gl_TessLevelOuter[2] = 4), and they into 8");
    assert_eq!(
        edited(&[JUNCTION, BENT, doubled]).findings("s.glib"),
        [""; 0]
    );
    edited(&[JUNCTION, doubled, off_centre])
        .run("check s.glib")
        .says("and they into 8 at other places");
    assert!(
        count(
            &edited(&[JUNCTION]).render("s.glib --overlay cracks"),
            [255, 0, 0]
        ) >= 32
    );
}

#[test]
fn a_notch_and_a_finer_layer_are_not_t_junctions() {
    let notch = (
        "s.glib",
        "glVertex 0 0\nglVertex 0 0",
        "glVertex 0.5 0\nglVertex 0.5 0",
    );
    assert_eq!(edited(&[JUNCTION, notch]).findings("s.glib"), [""; 0]);
    let layers = (
        "s.glib",
        "glBegin",
        "QuadXY 1 1 1 1\nQuadXY 1 1 2 2\nglBegin",
    );
    assert_eq!(edited(&[layers]).findings("s.glib"), [""; 0]);
}
