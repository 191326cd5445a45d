//! Chooses the geometry for a guessed scene, and writes the commands that draw it: a grid, a closed
//! mesh, Bézier nets, a curve, or vertices without attributes.
//!
//! `surfaces` ranks the candidates from what is known about the shaders (`Facts`), and test renders
//! choose among them. `lines` writes the scene commands for the one in the `Plan`. The surfaces
//! are:
//! - `Ground` and `Wall`: a grid in the plane y = 0 or z = 0;
//! - `Cube`, `Ball`, `Ring` and `Teapot`: closed shapes, of which `Ball` is an icosahedron and
//!   `Ring` a torus;
//! - `FlatNets(n)`: a grid of flat control nets, each of n by n points;
//! - `ListedPatch`: a single patch, whose control points are listed in the scene;
//! - `Field`: one-vertex patches spread over the ground, as for blades of grass;
//! - `Attributeless`: no vertex data, for shaders that use `gl_VertexID` or `gl_InstanceID`.

use geometry::Attribute;
use gl_types::{Domain, Primitive, ScalarType, TextureKind};
use glam::{Vec3, vec3};
use glsl::Use;

use super::facts::Facts;
use super::inputs::{self, InputSource};
use super::plan::{CELLS, Plan, Surface};
use super::value::{brief, list};

/// The number of one-vertex patches along each side of a `Surface::Field`.
const FIELD_SIDE: u32 = 4;

/// Returns the surfaces that might suit the shaders, most likely first. The list is never empty.
///
/// `input_sources` gives the data source of each vertex input. `has_camera` is false if no matrix
/// transforms the positions, which must then already be in clip space.
pub fn surfaces(facts: &Facts, input_sources: &[InputSource], has_camera: bool) -> Vec<Surface> {
    use Surface::{
        Attributeless, Ball, Cube, Field, FlatNets, Ground, ListedPatch, Ring, Teapot, Wall,
    };

    let has = |attribute: Attribute| input_sources.contains(&InputSource::Mesh(attribute));
    let position = inputs::position(facts, input_sources);
    if !input_sources
        .iter()
        .any(|feed| matches!(feed, InputSource::Mesh(_) | InputSource::ControlPoint(_)))
    {
        return vec![Attributeless];
    }

    // Without a camera, or with 2D positions, only the xy plane can be seen.
    let is_in_plane = !has_camera || position.is_some_and(|position| position.input.rows == 2);
    let grid = if is_in_plane || facts.has_z_up_ground {
        Wall
    } else {
        Ground
    };

    let is_displaced = facts.displacements().next().is_some();
    let has_cube_map = facts
        .displacements()
        .any(|sampler| sampler.kind() == TextureKind::CubeMap);
    let is_named_ground = facts
        .title
        .matches_any("terrain water ocean wave ground height landscape");
    // A displacement with no normal to follow must be along a fixed axis, as in a height field.
    let has_heights =
        facts.has_y_up_ground || facts.has_z_up_ground || (is_displaced && !has(Attribute::Normal));
    // A shader that normalises the position is projecting it onto a sphere.
    let is_normalised = position.is_some_and(|position| position.uses.has(Use::OntoSphere));
    let is_round = has_cube_map
        || facts.title.matches_any("planet sphere globe")
        || (is_normalised && !has_heights && !has(Attribute::Normal));
    let wants_grid =
        !is_round && (is_in_plane || is_named_ground || has_heights || position.is_none());

    // The first matching arm wins. A domain of `None` means that there is no tessellation.
    match (facts.domain, facts.patch_size) {
        (None, _) if is_in_plane => vec![Wall],
        (None, _) if wants_grid => vec![grid, Teapot],
        (None, _) => vec![Teapot],
        (_, 1) => vec![Field],
        (Some(Domain::Triangles), 3) if !has_camera => vec![ListedPatch],
        (Some(Domain::Triangles), 3) if wants_grid => vec![grid, Ring],
        // Shaders that read normals, such as PN triangles, need a curved mesh to show their effect.
        (Some(Domain::Isolines), 3) | (Some(Domain::Triangles), 3)
            if has(Attribute::Normal) && !is_round =>
        {
            vec![Ring, grid]
        }
        (Some(Domain::Triangles), 3) => vec![Ball, grid],
        (Some(Domain::Quads | Domain::Triangles), 4) if is_round => vec![Cube, grid],
        (Some(Domain::Quads | Domain::Triangles), 4) => vec![grid, Cube],
        // Sixteen points are a bicubic net. The teapot suits them unless the shaders want terrain.
        (_, 16) if facts.reads_only_corners || is_named_ground => vec![FlatNets(4), Teapot],
        (_, 16) if has_camera => vec![Teapot, FlatNets(4)],
        _ => vec![ListedPatch],
    }
}

/// The vertex orders to try for a quad patch: around its perimeter, or one of two zigzag orders.
pub const CORNER_ORDERS: [[u32; 4]; 3] = [[0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3]];

/// Returns the vertex order that gives the same patches as `order`, but facing the other way. An
/// empty `order` means the default one.
pub fn mirrored(order: &[u32], patch_size: u32) -> Vec<u32> {
    let side = patch_size.isqrt();
    // Reverse a triangle or a quad about its first corner, as in 0 3 2 1. Transpose a larger net.
    let mirror = |corner: u32| match patch_size {
        3 | 4 => (patch_size - corner) % patch_size,
        _ => corner % side * side + corner / side,
    };
    let own: Vec<u32> = (0..patch_size).collect();
    if order.is_empty() { &own } else { order }
        .iter()
        .copied()
        .map(mirror)
        .collect()
}

/// Returns `count` control points for a single patch, placed so that it fits the screen without any
/// transform.
///
/// The points form a triangle, a dome-shaped grid or a square, according to the domain and the
/// count, and otherwise a zigzag for a curve.
fn listed_points(domain: Option<Domain>, count: u32) -> Vec<Vec3> {
    // Spaces `count` values evenly from -0.8 to 0.8.
    let spread = |index: u32, count: u32| 1.6 * index as f32 / (count - 1).max(1) as f32 - 0.8;
    let side = count.isqrt();

    let point = |index: u32| match domain {
        Some(Domain::Triangles) => [
            vec3(-0.8, -0.7, 0.0),
            vec3(0.8, -0.7, 0.0),
            vec3(0.0, 0.8, 0.0),
        ][index as usize % 3],
        Some(Domain::Quads) if side * side == count && side > 2 => {
            let [x, y] = [index % side, index / side].map(|place| spread(place, side));
            vec3(x, y, 0.4 - 0.6 * (x * x + y * y))
        }
        Some(Domain::Quads) if count >= 4 => [
            vec3(-0.8, -0.8, 0.0),
            vec3(0.8, -0.8, 0.0),
            vec3(0.8, 0.8, 0.0),
            vec3(-0.8, 0.8, 0.0),
        ][index as usize % 4],
        _ => {
            let swing = if index == 0 || index == count - 1 {
                0.5
            } else {
                0.9
            };
            vec3(
                spread(index, count),
                if index.is_multiple_of(2) {
                    -swing
                } else {
                    swing
                },
                0.0,
            )
        }
    };
    (0..count).map(point).collect()
}

/// Returns the scene commands that draw the plan's surface, except for those that set the patch
/// size and the corner order.
pub fn lines(facts: &Facts, plan: &Plan) -> Vec<String> {
    let cells = plan.cells;
    // Without a camera the shape is in clip space, where 0.8 leaves a margin around it.
    let mut size = brief(if plan.has_camera { plan.size } else { 0.8 });
    let has_quads = facts.patch_size == 4 && facts.domain.is_some();

    // A shader that uses the position as a texture coordinate needs a unit-sized grid, so scale it
    // with the model matrix instead.
    let is_texture_coordinate = inputs::position(facts, &plan.input_sources)
        .is_some_and(|position| position.uses.has(Use::TextureCoordinate));
    let has_model_matrix = plan
        .matrices
        .iter()
        .flatten()
        .any(|matrix| matrix.name().starts_with("@Model"));
    let mut lines = Vec::new();
    if is_texture_coordinate && has_model_matrix && plan.size != 1.0 {
        lines.push(if plan.up == Vec3::Z {
            format!("Scale {size} {size} 1")
        } else {
            format!("Scale {size} 1 {size}")
        });
        size = "1".into();
    }

    let shape = match plan.surface {
        Surface::Ground if has_quads => format!("PatchGrid {cells} {cells} {size}"),
        Surface::Ground | Surface::Wall => grid(facts, plan, &size),
        Surface::Cube => format!("PatchCube {} {size}", cells.div_ceil(2)),
        Surface::Ball => format!("Icosahedron {size}"),
        Surface::Ring => format!("Torus {size} {} 8 14", brief(0.45 * plan.size)),
        Surface::Teapot if facts.domain.is_some() => "TeapotPatches".into(),
        // Without tessellation, `Teapot` stands for any shape with the geometry shader's input
        // type.
        Surface::Teapot => shape_for_geometry_input(facts),
        Surface::FlatNets(side) => format!("NetGrid {cells} {cells} {size} {side}"),
        Surface::ListedPatch => format!("Points {}", points(facts.domain, facts.patch_size)),
        Surface::Field => return field(facts, plan),
        Surface::Attributeless => return attributeless(facts),
    };
    lines.push(shape);
    lines
}

/// Returns the command that draws a plan's ground or wall, with `size` as half the length of its side.
fn grid(facts: &Facts, plan: &Plan, size: &str) -> String {
    let is_terrain =
        facts.displacements().next().is_some() || facts.has_y_up_ground || facts.has_z_up_ground;
    let cells = match facts.domain {
        // Nothing will subdivide the grid, so it must be fine to begin with.
        None => 8 * plan.cells,
        // A flat, undisplaced sheet shows its tessellation best as a single cell.
        Some(_) if plan.surface == Surface::Wall && !is_terrain => 1,
        Some(_) => plan.cells,
    };

    // With neither tessellation nor a camera, cover the whole frame, as a full-screen pass does.
    let is_full_screen = facts.domain.is_none() && !plan.has_camera;
    let size = if is_full_screen { "1" } else { size };
    let plane = if plan.surface == Surface::Ground {
        "XZ"
    } else {
        "XY"
    };
    format!("Quad{plane} 0 {size} {cells} {cells}")
}

/// Returns a command that draws some shape made of the primitives that the geometry shader takes.
fn shape_for_geometry_input(facts: &Facts) -> String {
    match facts.geometry_input {
        Some(Primitive::Points) => "PointCloud 6 6 6".into(),
        Some(Primitive::Lines) => "WireTeapot".into(),
        Some(Primitive::LinesAdjacency) => {
            format!("LinesAdjacency {}", points(Some(Domain::Isolines), 4))
        }
        Some(Primitive::TrianglesAdjacency) => {
            "TrianglesAdjacency [-1 -1 0] [0 -2 -1] [1 -1 0] [2 1 -1] [0 1 0] [-2 1 -1]".into()
        }
        _ => "Teapot".into(),
    }
}

/// Formats `listed_points` as scene arguments, such as `[0 0 0] [1 0 0]`.
fn points(domain: Option<Domain>, count: u32) -> String {
    let points = listed_points(domain, count).into_iter();
    let words: Vec<String> = points
        .map(|point| format!("[{}]", list(&point.to_array())))
        .collect();
    words.join(" ")
}

/// Returns one control point of a blade of grass that grows from `root`. Following a common
/// convention, the w components of the first three points hold the blade's orientation, height and
/// width.
fn blade_point(root: Vec3, point: u32, blade: u32) -> [f32; 4] {
    // Point 0 is the root, point 1 is two units above it, and later points lean along x. The
    // arithmetic on `blade` only makes the blades lean and face differently.
    let lean = Vec3::X * 0.25 * (point.saturating_sub(1) * (1 + blade % 3)) as f32;
    let place = root + Vec3::Y * 2.0 * point.min(1) as f32 + lean;
    let packed = [(blade * 7 % 16) as f32 * 0.2, 2.0, 0.12, 1.0][point.min(3) as usize];
    place.extend(packed).to_array()
}

/// Returns the scene commands for a `Surface::Field`: a grid of one-vertex patches, one unit apart.
/// Each vertex input gets a buffer with one element per patch.
fn field(facts: &Facts, plan: &Plan) -> Vec<String> {
    let count = FIELD_SIDE * FIELD_SIDE;
    let mut lines = Vec::new();

    for (input, feed) in facts.inputs.iter().zip(&plan.input_sources) {
        let rows = input.input.rows as usize;
        let mut numbers = Vec::new();
        for patch in 0..count {
            let [x, z] = [patch % FIELD_SIDE, patch / FIELD_SIDE].map(|place| place as f32);
            let value = match feed {
                InputSource::ControlPoint(point) => blade_point(vec3(x, 0.0, z), *point, patch),
                // In clip space, spread the patches from -0.6 to 0.6.
                InputSource::Mesh(Attribute::Position) if !plan.has_camera => {
                    [0.4 * x - 0.6, 0.4 * z - 0.6, 0.0, 1.0]
                }
                InputSource::Mesh(Attribute::Position) if rows == 2 => [x, z, 0.0, 1.0],
                InputSource::Mesh(Attribute::Position) => [x, 0.0, z, 1.0],
                InputSource::Mesh(Attribute::TexCoord) => {
                    [x / FIELD_SIDE as f32, z / FIELD_SIDE as f32, 0.0, 1.0]
                }
                InputSource::Mesh(Attribute::Normal) => [0.0, 1.0, 0.0, 0.0],
                InputSource::Mesh(Attribute::Color) => [0.25 + x / 4.0, 0.25 + z / 4.0, 0.4, 1.0],
                // Any other input gets no buffer.
                _ => break,
            };
            numbers.extend(&value[..rows]);
        }

        if !numbers.is_empty() {
            let element = match input.input.base {
                ScalarType::Int | ScalarType::Uint => {
                    numbers = numbers.iter().map(|number: &f32| number.round()).collect();
                    "i32"
                }
                ScalarType::Double => "f64",
                _ => "f32",
            };
            let name = &input.text;
            lines.push(format!("Buffer {name} {element} [{}]", list(&numbers)));
            lines.push(format!("Attribute {name} {name} {element} {rows}"));
        }
    }
    lines.push(format!("Draw gl_patches {count}"));
    lines
}

/// Returns the scene commands for a draw without vertex attributes.
///
/// A shader that divides an ID by a constant, as in `gl_InstanceID % 64`, is taken to lay out a
/// grid with rows of that length. Enough instances or patches are drawn to make the grid square. A
/// shader that indexes an array by `gl_VertexID` gets one vertex per element.
fn attributeless(facts: &Facts) -> Vec<String> {
    /// The maximum number of rows to draw, however long each row is.
    const MAX_ROWS: u32 = 64;

    let counting = facts.counting;
    let square = |row: u32| row.clamp(1, 4096) * row.clamp(1, MAX_ROWS);
    let mut lines = Vec::new();
    if counting.reads_instance {
        lines.push(format!(
            "Instances {}",
            square(counting.instances_per_row.unwrap_or(CELLS))
        ));
    }

    let (mode, each) = match (facts.domain, facts.geometry_input) {
        (Some(_), _) => ("patches", facts.patch_size),
        (None, Some(primitive)) => (primitive.name(), primitive.vertices()),
        (None, None) if counting.listed_vertices == Some(4) => ("triangle_strip", 4),
        (None, None) => ("triangles", 3),
    };
    // Instances already make up a grid, if they are used. A row no longer than one patch, as in
    // `gl_VertexID % 4`, only numbers the corners, so it says nothing about the grid's size.
    let patches = match counting.vertices_per_row {
        _ if counting.reads_instance || facts.domain.is_none() => 1,
        Some(row) if row > each => square(row),
        Some(_) => square(CELLS),
        None => 1,
    };
    lines.push(format!(
        "Draw gl_{mode} {}",
        counting.listed_vertices.unwrap_or(patches * each)
    ));
    lines
}
