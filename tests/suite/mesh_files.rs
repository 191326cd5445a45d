//! glTF, PLY and STL files.

use glam::{DVec3, dvec3};
use serde_json::{Value, json};

use crate::support::*;

const PASS_ON: &str = "\
--- s.vert
#version 400 core
in vec3 position, normal, bitangent;
in vec4 color;
in vec2 uv1;
out vec3 n, b, c;
out vec2 second;
void main() {
    n = normal;
    b = bitangent;
    c = color.rgb;
    second = uv1;
    gl_Position = vec4(position, 1.0);
}";

fn drawing(file: &str) -> Folder {
    let folder = Folder::with(PASS_ON);
    folder.write("s.glib", format!("Vertex s.vert\nProgram P\nMesh {file}"));
    folder
}

fn positions(folder: &Folder) -> Vec<DVec3> {
    folder
        .export("s.glib")
        .iter()
        .map(|row| row.position())
        .collect()
}

const TRIANGLE: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.5, 0.0]];

fn triangle() -> Vec<DVec3> {
    TRIANGLE
        .map(|corner| DVec3::from(corner.map(f64::from)))
        .into()
}

#[test]
fn ply_reads_the_same_as_text_and_in_either_byte_order() {
    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\ncomment é\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
             property uchar red\nproperty uchar green\nproperty uchar blue\n\
             element face 1\nproperty list uchar uchar vertex_indices\nend_header\n"
        )
    };
    let binary = |format: &str, bytes_of: fn(f32) -> [u8; 4]| {
        let vertices =
            TRIANGLE.map(|corner| [corner.map(bytes_of).concat(), vec![255, 51, 0]].concat());
        [
            header(format).into_bytes(),
            vertices.concat(),
            vec![3, 0, 1, 2],
        ]
        .concat()
    };
    let text = header("ascii") + "0 0 0 255 51 0\n1 0 0 255 51 0\n\n0 0.5 0 255 51 0\n3 0 1 2\n";
    let forms = [
        text.clone().into_bytes(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        binary("binary_little_endian", f32::to_le_bytes),
        binary("binary_big_endian", f32::to_be_bytes),
    ];

    let folder = drawing("m.ply");
    for form in forms {
        assert_eq!(positions(folder.write("m.ply", form)), triangle());
        assert!(
            folder.export("s.glib")[0]
                .vector("c")
                .distance(dvec3(1.0, 0.2, 0.0))
                < 1e-6
        );
    }
    folder
        .write("m.ply", text.replace("3 0 1 2", "3 0 1 3"))
        .check("s.glib")
        .exits(1)
        .says("uses vertex 3, but has 3");
    folder
        .write("m.ply", text.replace("0.5", "0,5"))
        .check("s.glib")
        .exits(1)
        .says("comma");
}

#[test]
fn stl_reads_the_same_as_text_and_with_any_binary_header() {
    let text = "solid\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 0.5 0\nendloop\nendfacet\nendsolid";
    let mut binary = format!("{:80}", "solid but binary").into_bytes();
    binary.extend(1u32.to_le_bytes());
    binary.extend([0; 12]);
    binary.extend(
        TRIANGLE
            .as_flattened()
            .iter()
            .flat_map(|number| number.to_le_bytes()),
    );
    binary.extend([0; 2]);

    let folder = drawing("m.stl");
    for form in [text.into(), text.to_uppercase().into_bytes(), binary] {
        assert_eq!(positions(folder.write("m.stl", form)), triangle());
        assert_eq!(folder.export("s.glib")[0].vector("n"), DVec3::Z);
    }
}

/// One triangle, whose normal, tangent and second coordinates follow its corners in `m data.bin`.
fn gltf(nodes: Value) -> (Folder, Value) {
    let numbers = [
        TRIANGLE.concat(),
        [0.0, 0.0, 1.0].repeat(3),
        [1.0, 0.0, 0.0, -1.0].repeat(3),
        [0.25, 0.75].repeat(3),
    ]
    .concat();
    let accessor = |offset: u32, shape: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 3, "type": shape});
    let document = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": nodes,
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1, "TANGENT": 2, "TEXCOORD_1": 3}}]}],
        "accessors": [accessor(0, "VEC3"), accessor(36, "VEC3"), accessor(72, "VEC4"), accessor(120, "VEC2")],
        "bufferViews": [{"buffer": 0, "byteLength": 144}],
        "buffers": [{"uri": "m%20data.bin", "byteLength": 144}],
    });

    let folder = drawing("m.gltf");
    folder
        .write("m data.bin", bytemuck::cast_slice(&numbers))
        .write("m.gltf", document.to_string());
    (folder, document)
}

#[test]
fn gltf_nodes_move_their_meshes_and_a_mirror_keeps_the_front() {
    let quarter_turn = 0.5f64.sqrt();
    let (folder, _) = gltf(json!([
        {"translation": [0, 0, 2], "children": [1, 2]},
        {"rotation": [quarter_turn, 0, 0, quarter_turn], "mesh": 0},
        {"scale": [-1, 1, 1], "mesh": 0},
    ]));
    let rows = folder.export("s.glib");
    assert_eq!(rows.len(), 6);
    assert!(rows[2].position().distance(dvec3(0.0, 0.0, 2.5)) < 1e-6);
    assert!(rows[2].vector("n").distance(DVec3::NEG_Y) < 1e-6);
    assert!(rows[2].vector("b").distance(DVec3::NEG_Z) < 1e-6);
    assert_eq!(rows[2].get("second.y"), 0.75);

    let [a, b, c] = crate::support::corners(&rows[3..]);
    assert_eq!((b - a).cross(c - a).normalize(), DVec3::Z);
    assert_eq!(rows[3].vector("b"), DVec3::NEG_Y);
}

#[test]
fn what_a_gltf_file_has_that_is_not_drawn_is_told_of() {
    let (folder, document) = gltf(json!([{"mesh": 0}]));
    let changed = |pointer: &str, value: Value| {
        let mut document = document.clone();
        *document.pointer_mut(pointer).unwrap() = value;
        folder.write("m.gltf", document.to_string()).check("s.glib")
    };

    let primitives =
        json!([{"attributes": {"POSITION": 0}}, {"attributes": {"POSITION": 0}, "mode": 3}]);
    changed("/meshes/0/primitives", primitives)
        .exits(0)
        .says("warning[unused-data]")
        .says("only its triangles");
    changed("/nodes/0", json!({"mesh": 0, "skin": 0}))
        .exits(0)
        .says("bind pose");
    changed("/nodes/0", json!({"children": [0]}))
        .exits(1)
        .says("two parents");
    changed("/accessors/0/count", json!(13))
        .exits(1)
        .says("shorter than what is read");
    changed("/buffers/0/uri", json!("gone.bin"))
        .exits(1)
        .says("cannot find `gone.bin`");
}

#[test]
fn what_export_writes_is_read_back_whole() {
    for format in ["glb", "ply", "stl"] {
        let folder = drawing(&format!("m.{format}"));
        folder
            .write("box.glib", "LookAt 0 0 9\nBox 1 2 3")
            .run(&format!("export box.glib -o m.{format}"))
            .exits(0);

        let corners = positions(&folder);
        let volume: f64 = corners
            .chunks(3)
            .map(|triangle| triangle[0].cross(triangle[1]).dot(triangle[2]) / 6.0)
            .sum();
        assert!((volume - 6.0).abs() < 1e-3, "{format}: {volume}");
    }
}

#[test]
fn quantised_texture_coordinates_are_scaled_back_and_others_are_left() {
    let (folder, mut document) = gltf(json!([{"mesh": 0}]));
    let transform = json!({"scale": [2, 4], "offset": [1, 0], "texCoord": 1});
    document["materials"] = json!([{"normalTexture": {"index": 0, "extensions": {"KHR_texture_transform": transform}}}]);
    document["meshes"][0]["primitives"][0]["material"] = 0.into();
    document["extensionsUsed"] = json!(["KHR_mesh_quantization", "KHR_texture_transform"]);

    folder
        .write("m.gltf", document.to_string())
        .check("s.glib")
        .says("note[unused-data]");
    assert_eq!(folder.export("s.glib")[0].get("second.y"), 0.75);

    // As 16-bit integers, the float 0.25 is 0 and 0x3e80.
    document["accessors"][3]["componentType"] = 5123.into();
    let first = &folder
        .write("m.gltf", document.to_string())
        .export("s.glib")[0];
    assert_eq!(
        [first.get("second.x"), first.get("second.y")],
        [1.0, 4.0 * f64::from(0x3e80)]
    );
}

#[test]
fn what_a_mesh_does_not_need_cannot_refuse_a_gltf_file() {
    let (folder, mut document) = gltf(json!([{"mesh": 0}]));
    document["scenes"] = json!([{}, {"nodes": [0]}]);
    document["scene"] = 1.into();
    document["animations"] =
        json!([{"channels": [{"sampler": 0, "target": {"path": "pointer"}}], "samplers": []}]);
    assert_eq!(
        positions(folder.write("m.gltf", document.to_string())),
        triangle()
    );
}

#[test]
fn a_small_gltf_file_cannot_ask_for_gigabytes() {
    let (folder, mut document) = gltf(json!([{"mesh": 0}]));
    document["accessors"][0] = json!({"componentType": 5126, "count": 49_000_000, "type": "VEC3"});
    assert_eq!(
        folder
            .write("m.gltf", document.to_string())
            .findings("s.glib"),
        ["too-large"]
    );
}

#[test]
fn the_components_that_a_gltf_file_leaves_out_count_against_its_size() {
    let (folder, mut document) = gltf(json!([{"mesh": 0}]));
    document["accessors"][0] =
        json!({"componentType": 5126, "count": 16_000_000, "type": "SCALAR"});
    assert_eq!(
        folder
            .write("m.gltf", document.to_string())
            .findings("s.glib"),
        ["too-large"]
    );
}
