//! The names of the scene language's commands, and the commands that draw a shape or a file.

use super::{Geometry, arguments::Reader};
use crate::{
    diagnostic::Result,
    geometry::{MeshForm, Plane, Shape, Topology},
};

/// Every command, as the manual spells it.
pub const NAMES: &str = "WindowSize Perspective Persp Ortho LookAt Background Clear Translate \
                         Rotate Scale PushMatrix PopMatrix TransformBegin TransformEnd \
                         ModelViewMatrix TextureMatrix Vertex TessControl TessEvaluation Geometry \
                         Fragment Program GSTAP GeometryInput GeometryOutput Define Case \
                         Tolerance Timer glBegin glEnd glVertex glNormal glTexCoord glColor \
                         glAttribute Points Lines Triangles LinesAdjacency TrianglesAdjacency \
                         QuadXY QuadXZ QuadYZ Sphere Torus Teapot Box Cube Cylinder Cone DiskXY \
                         Soccerball Xarrow PointCloud JitterCloud QuadBox Obj ObjAdj ObjPatch \
                         ObjPatchAdj WireBox WireCube WireSphere WireTorus WireCone WireCylinder \
                         WireTeapot WireObj Shp NumPatchVertices Patches TeapotPatches PatchGrid \
                         SubdivPatches Draw Instances OuterLevels InnerLevels Color LineWidth \
                         PointSize PointSizeMode Flat Smooth PolygonMode Cull DepthTest Blend \
                         Texture2D Texture3D CubeMap Clamp Repeat Linear Nearest Mipmap \
                         RenderToTexture Noise2D Noise3D MessageBox Verbose SwapBuffers Animate";

pub fn is_known(word: &str) -> bool {
    // `glVertex3f` and its kin are as good as `glVertex`.
    let without_suffix = word.split(['2', '3', '4']).next().unwrap_or_default();
    NAMES
        .split_whitespace()
        .any(|name| name.eq_ignore_ascii_case(word) || name.eq_ignore_ascii_case(without_suffix))
}

pub const MODES: &[(&str, Topology)] = &[
    ("gl_triangles", Topology::Triangles),
    ("gl_patches", Topology::Patches),
    ("gl_points", Topology::Points),
    ("gl_lines", Topology::Lines),
    ("gl_line_strip", Topology::LineStrip),
    ("gl_line_loop", Topology::LineLoop),
    ("gl_triangle_strip", Topology::TriangleStrip),
    ("gl_triangle_fan", Topology::TriangleFan),
    ("gl_quads", Topology::Quads),
    ("gl_quad_strip", Topology::QuadStrip),
    ("gl_polygon", Topology::Polygon),
    ("gl_lines_adjacency", Topology::LinesAdjacency),
    ("gl_line_strip_adjacency", Topology::LineStripAdjacency),
    ("gl_triangles_adjacency", Topology::TrianglesAdjacency),
    (
        "gl_triangle_strip_adjacency",
        Topology::TriangleStripAdjacency,
    ),
];

/// A count of cells or slices. Too great a one is refused when the shape is built.
fn at_least(least: u32, count: f32) -> u32 {
    (count as u32).max(least)
}

fn shape(reader: &mut Reader<'_>, name: &str, words: &[&str]) -> Option<Shape> {
    Some(match name {
        "quadxy" | "quadxz" | "quadyz" => {
            let [offset, size, across, along] = reader.floats(words, [0.0, 1.0, 4.0, 4.0]);
            let plane = match name {
                "quadxy" => Plane::Xy,
                "quadxz" => Plane::Xz,
                _ => Plane::Yz,
            };
            Shape::Quad {
                plane,
                offset,
                size,
                cells: [at_least(1, across), at_least(1, along)],
            }
        }
        "sphere" => {
            let [radius, slices, stacks] = reader.floats(words, [1.0, 60.0, 60.0]);
            Shape::Sphere {
                radius,
                cells: [at_least(3, slices), at_least(2, stacks)],
            }
        }
        "torus" => {
            let [a, b, sides, rings] = reader.floats(words, [1.0, 0.5, 20.0, 40.0]);
            Shape::Torus {
                ring: a.max(b),
                tube: a.min(b),
                cells: [at_least(3, rings), at_least(3, sides)],
            }
        }
        "box" | "cube" => {
            let given = reader.numbers(words, 0);
            let side = |at: usize| {
                given
                    .get(at)
                    .or(given.first().filter(|_| given.len() == 1))
                    .map_or(2.0, |&s| s as f32)
            };
            Shape::Box {
                sides: [0, 1, 2].map(side),
            }
        }
        "cylinder" | "cone" => {
            let [radius, height, slices, stacks] = reader.floats(words, [1.0, 1.0, 60.0, 10.0]);
            let top = if name == "cone" { 0.0 } else { radius };
            Shape::Frustum {
                bottom: radius,
                top,
                height,
                cells: [at_least(3, slices), at_least(1, stacks)],
            }
        }
        "diskxy" => {
            let [z, radius, slices, rings] = reader.floats(words, [0.0, 1.0, 60.0, 10.0]);
            Shape::Disk {
                z,
                radius,
                cells: [at_least(3, slices), at_least(1, rings)],
            }
        }
        "pointcloud" | "jittercloud" => {
            let counts = reader
                .floats(words, [10.0; 3])
                .map(|count| at_least(1, count));
            Shape::Cloud {
                counts,
                is_jittered: name == "jittercloud",
            }
        }
        "patchgrid" => {
            let [across, along, size] = reader.floats(words, [4.0, 4.0, 1.0]);
            Shape::PatchGrid {
                size,
                cells: [at_least(1, across), at_least(1, along)],
            }
        }
        "soccerball" => Shape::Soccerball {
            radius: reader.floats(words, [1.0])[0],
        },
        "xarrow" => Shape::Arrow {
            slices: at_least(3, reader.floats(words, [100.0])[0]),
        },
        "quadbox" => Shape::QuadBox {
            count: at_least(1, reader.floats(words, [10.0])[0]),
        },
        "teapot" => Shape::Teapot,
        "teapotpatches" => Shape::TeapotPatches,
        _ => return None,
    })
}

/// What the command `name`, in lower case, draws, if it is one that draws by itself.
pub fn geometry(reader: &mut Reader<'_>, name: &str, words: &[&str]) -> Result<Option<Geometry>> {
    let obj = |form: MeshForm| reader.file(words).map(|file| Geometry::Obj(file, form));
    Ok(Some(match name {
        "obj" => obj(MeshForm::Triangles)?,
        "objadj" => obj(MeshForm::Adjacency)?,
        "objpatch" => obj(MeshForm::Patches)?,
        "objpatchadj" => obj(MeshForm::PatchesWithNeighbours)?,
        "wireobj" => obj(MeshForm::Wire)?,
        "subdivpatches" => obj(MeshForm::Subdivision)?,
        "patches" => Geometry::Patches(reader.file(words)?),
        "shp" => Geometry::Shapefile(reader.file(words)?),
        "draw" => {
            let topology = reader.keyword(words, MODES)?;
            Geometry::Attributeless(
                topology,
                reader.floats(words.get(1..).unwrap_or_default(), [3.0])[0] as u32,
            )
        }
        _ => {
            let solid = name.strip_prefix("wire");
            let Some(shape) = shape(reader, solid.unwrap_or(name), words) else {
                return Ok(None);
            };
            Geometry::Shape {
                shape,
                wire: solid.is_some(),
            }
        }
    }))
}
