//! The cost of an engine's own shaders and data: buffers, guessing, and mesh files.

use std::{fs, hint::black_box, io::BufReader, path::Path};

use ply_rs_bw::{
    parser::Parser,
    ply::{Property, PropertyAccess, PropertyAccessResult},
};
use tesslab::bench::{Frames, load_model};

use crate::{
    inputs,
    measure::{race, report, run, tesslab},
};

pub fn buffers(folder: &Path) {
    const SIDE: usize = 32;

    // Each position has four bytes of something else after it.
    let mut numbers: Vec<f32> = Vec::new();
    for cell in 0..SIDE * SIDE {
        for [across, along] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
            let [x, z] = [cell % SIDE + across, cell / SIDE + along]
                .map(|place| 2.0 * place as f32 / SIDE as f32 - 1.0);
            numbers.extend([x, 0.0, z, 0.0]);
        }
    }
    inputs::write(folder, "mesh.bin", bytemuck::cast_slice(&numbers));

    let draw = format!(
        "Buffer mesh mesh.bin\nAttribute position mesh f32 3 16\nDraw gl_patches {}",
        4 * SIDE * SIDE
    );
    let scene = format!("{}Program P uLevel 4\n{draw}", inputs::stages(folder));
    let frames = Frames::open(&inputs::write(folder, "buffers.glib", scene));
    report(
        "frame, fed from a buffer",
        "bare loop",
        race(151, || frames.draw(), || frames.draw_bare()),
        1.05,
    );
}

pub fn dispatch(folder: &Path) {
    const LAY_GRID: &str = "#version 430 core
        layout(local_size_x = 64) in;
        layout(std430, binding = 0) writeonly buffer Grid { vec4 points[]; };
        void main() {
            uint cell = gl_GlobalInvocationID.x / 4u, corner = gl_GlobalInvocationID.x % 4u;
            vec2 place = vec2(cell % 32u + (corner + 1u) / 2u % 2u, cell / 32u + corner / 2u) / 16.0 - 1.0;
            points[gl_GlobalInvocationID.x] = vec4(place.x, 0.0, place.y, 1.0);
        }";
    inputs::write(folder, "grid.comp", LAY_GRID);

    let pass =
        "Buffer grid 65536\nBindBuffer storage 0 grid\nCompute grid.comp\nProgram Lay\nDispatch 64";
    let draw = "Attribute position grid f32 3 16\nDraw gl_patches 4096";
    let scene = format!(
        "{}{pass}\nProgram P uLevel 4\n{draw}",
        inputs::stages(folder)
    );
    let frames = Frames::open(&inputs::write(folder, "dispatch.glib", scene));
    report(
        "frame, with a dispatch",
        "bare loop",
        race(151, || frames.draw(), || frames.draw_bare()),
        1.05,
    );
}

pub fn guess(folder: &Path) {
    inputs::stages(folder);
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/examples");
    let hills = ["vert", "tesc", "tese", "frag"].map(|stage| format!("{examples}/hills.{stage}"));
    let sheet = inputs::STAGES.map(|stage| stage.command.to_owned());

    for (name, shaders) in [("sheet", sheet.join(" ")), ("hills", hills.join(" "))] {
        run(
            &mut tesslab(folder, &format!("new {name} --shaders {shaders}")),
            0,
        );
        let times = race(
            15,
            || {
                run(
                    &mut tesslab(folder, &format!("render {shaders} -o a.png")),
                    0,
                )
            },
            || run(&mut tesslab(folder, &format!("render {name} -o a.png")), 0),
        );
        report(
            &format!("render, bare shaders of the {name}"),
            "their scene",
            times,
            3.0,
        );
    }
}

pub fn models(folder: &Path) {
    let scene = format!(
        "{}Program P uLevel 64\nPatchGrid 11 11",
        inputs::stages(folder)
    );
    inputs::write(folder, "million.glib", scene);

    type Load = fn(&Path) -> usize;
    for (file, peer, load) in [
        ("m.glb", "gltf", with_gltf as Load),
        ("m.ply", "ply-rs-bw", with_ply_rs),
    ] {
        run(
            &mut tesslab(folder, &format!("export million.glib -o {file}")),
            0,
        );
        let path = folder.join(file);
        let triangles = load(&path);

        let times = race(
            9,
            || assert_eq!(load_model(&path), triangles),
            || assert_eq!(load(&path), triangles),
        );
        report(
            &format!("load {file}, {triangles} triangles"),
            peer,
            times,
            1.25,
        );
    }
}

fn with_gltf(path: &Path) -> usize {
    let file = gltf::Gltf::from_slice(&fs::read(path).expect("a file")).expect("a glb file");
    let primitive = file
        .meshes()
        .flat_map(|mesh| mesh.primitives())
        .next()
        .expect("a primitive");
    let reader = primitive.reader(|_| file.blob.as_deref());

    let positions: Vec<[f32; 3]> = reader.read_positions().expect("positions").collect();
    let normals: Vec<[f32; 3]> = reader.read_normals().expect("normals").collect();
    let indices: Vec<u32> = reader.read_indices().expect("indices").into_u32().collect();
    black_box((positions, normals));
    indices.len() / 3
}

/// A vertex or a face, as the crate's own example of typed reading has them.
#[derive(Default)]
struct Element {
    numbers: [f32; 6],
    corners: Vec<u32>,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let place = ["x", "y", "z", "nx", "ny", "nz"]
            .iter()
            .position(|&known| known == name);
        match (place, property) {
            (Some(place), Property::Float(number)) => self.numbers[place] = number,
            (_, Property::ListUInt(corners)) => self.corners = corners,
            (_, Property::ListInt(corners)) => self.corners = bytemuck::cast_vec(corners),
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}

fn with_ply_rs(path: &Path) -> usize {
    let mut file = BufReader::new(fs::File::open(path).expect("a file"));
    let ply = Parser::<Element>::new()
        .read_ply(&mut file)
        .expect("a PLY file");
    black_box(&ply).payload["face"].len()
}
