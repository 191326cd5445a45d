//! OpenGL's immediate mode: each vertex takes the current value of every attribute.

use diagnostics::finding::SceneText;
use diagnostics::{Result, Span, limits};
use geometry::{Attribute, Column, Mesh};
use gl_types::Topology;

/// The vertices of one `glBegin`.
pub struct Batch {
    pub mesh: Mesh,
    pub begin: Span,
}

/// The immediate-mode state: the current attribute values, and the vertices of an open `glBegin`.
#[derive(Default)]
pub struct Immediate {
    /// The current value of each attribute, which persists after `glEnd` as in OpenGL.
    current: Vec<(Attribute, [f64; 4])>,
    open: Option<Batch>,
}

impl Immediate {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// Opens a batch. Its vertices have `color`, the scene's current colour, until a `glColor` changes it.
    pub fn begin(&mut self, topology: Topology, span: &Span, color: [f32; 4]) {
        self.replace(Attribute::Color, color.map(f64::from));
        self.open = Some(Batch {
            mesh: Mesh::new(topology),
            begin: span.clone(),
        });
    }

    pub fn set(&mut self, attribute: Attribute, value: [f64; 4]) -> Result<()> {
        self.replace(attribute, value);
        limits::ATTRIBUTES.check(self.current.len() as f64)
    }

    fn replace(&mut self, attribute: Attribute, value: [f64; 4]) {
        self.current.retain(|(other, _)| *other != attribute);
        self.current.push((attribute, value));
    }

    pub fn add_vertex(&mut self, position: [f64; 4]) -> Result<()> {
        let Some(Batch { mesh, .. }) = &mut self.open else {
            return Err(SceneText::VertexOutsideBegin.into());
        };

        for (attribute, value) in &self.current {
            append(mesh, attribute, *value);
        }
        append(mesh, &Attribute::Position, position);
        mesh.vertex_count += 1;
        Ok(())
    }

    pub fn end(&mut self) -> Option<Batch> {
        self.open.take()
    }
}

/// Adds one vertex's value to an attribute's column.
fn append(mesh: &mut Mesh, attribute: &Attribute, value: [f64; 4]) {
    let existing = mesh
        .columns
        .iter()
        .position(|column| column.attribute == *attribute);
    let index = existing.unwrap_or_else(|| {
        // The attribute is new, so earlier vertices get its default value.
        let values = attribute.default_value().repeat(mesh.vertex_count);
        let exact = values.iter().copied().map(f64::from).collect();
        mesh.columns.push(Column {
            attribute: attribute.clone(),
            width: 4,
            values,
            exact,
        });
        mesh.columns.len() - 1
    });

    let column = &mut mesh.columns[index];
    column.values.extend(value.map(|number| number as f32));
    column.exact.extend(value);
}
