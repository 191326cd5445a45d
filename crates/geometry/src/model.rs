//! The contents of a PLY, STL or glTF file: vertices with all their attributes, and their connectivity.

use diagnostics::Result;
use diagnostics::finding::UnreadParts;
use gl_types::Topology;
use glam::Vec3;

use super::polygons::{Faces, NO_NORMAL, PolygonMesh};
use super::{Assembly, Attribute, Column, Mesh, MeshForm};

/// How a model's vertices form primitives. Every index is in range.
pub enum Connectivity {
    Triangles(Vec<u32>),
    Polygons(Faces),
    Lines(Vec<u32>),
    /// Each vertex is a separate point.
    Points,
}

impl Connectivity {
    pub fn of_faces(faces: Faces) -> Self {
        if faces.corner_count() == 3 * faces.count() {
            Self::Triangles(faces.into_triangles())
        } else {
            Self::Polygons(faces)
        }
    }
}

/// The vertices and connectivity read from a PLY, STL or glTF file.
pub struct Model {
    /// The vertex attributes, positions first. A normal that the file lacks is `NO_NORMAL`.
    pub columns: Vec<Column>,
    pub connectivity: Connectivity,
}

impl Model {
    fn has_all_normals(&self) -> bool {
        let normals = self
            .columns
            .iter()
            .find(|column| column.attribute == Attribute::Normal);
        normals.is_some_and(|normals| !normals.values.iter().step_by(3).any(|x| x.is_nan()))
    }

    /// Reports what `into_mesh` would draw wrongly.
    pub fn report_losses(&self, form: MeshForm, assembly: Assembly, unread: &mut UnreadParts) {
        if let Connectivity::Polygons(faces) = &self.connectivity {
            form.report_concave_faces(
                assembly,
                faces,
                |vertex| self.columns[0].vector(vertex as usize),
                unread,
            );
        }
    }

    /// Converts the model to a mesh of the given form. The caller must still call `Mesh::assembled`.
    pub fn into_mesh(self, form: MeshForm, assembly: Assembly) -> Result<Mesh> {
        // Triangles that already have normals need no conversion, so they skip the `PolygonMesh`.
        let is_ready =
            form == MeshForm::Triangles && !assembly.takes_quads() && self.has_all_normals();
        let as_it_is = |topology: Topology, columns: Vec<Column>| {
            columns
                .into_iter()
                .fold(Mesh::new(topology), Mesh::with_column)
        };

        let (faces, lines) = match self.connectivity {
            Connectivity::Points => return Ok(as_it_is(Topology::Points, self.columns)),
            Connectivity::Triangles(indices) if is_ready => {
                return Ok(Mesh {
                    indices: Some(indices),
                    ..as_it_is(Topology::Triangles, self.columns)
                });
            }
            Connectivity::Triangles(indices) => (Faces::of_triangles(indices), Vec::new()),
            Connectivity::Polygons(faces) => (faces, Vec::new()),
            Connectivity::Lines(ends) => (Faces::default(), ends.as_chunks().0.to_vec()),
        };

        let polygons = PolygonMesh {
            faces,
            lines,
            ..vertices_of(self.columns)
        };
        polygons.into_mesh(form, assembly)
    }
}

/// Returns a `PolygonMesh` with no faces, in which each vertex has its own point.
fn vertices_of(columns: Vec<Column>) -> PolygonMesh {
    let vectors = |column: Column| {
        column
            .values
            .chunks_exact(3)
            .map(Vec3::from_slice)
            .collect()
    };

    let mut mesh = PolygonMesh::default();
    for column in columns {
        match column.attribute {
            Attribute::Position => mesh.points = vectors(column),
            Attribute::Normal => mesh.normals = vectors(column),
            _ => mesh.columns.push(column),
        }
    }

    mesh.vertex_points = (0..mesh.points.len() as u32).collect();
    mesh.normals.resize(mesh.points.len(), NO_NORMAL);
    mesh
}
