//! Vertices written in the scene: between `glBegin` and `glEnd`, or in brackets after `Triangles`
//! and its kin.

use super::{arguments::Reader, lexer};
use crate::{
    diagnostic::{Code, Diagnostic, Result, Span, counted},
    geometry::{Attribute, Column, Mesh, Topology},
};

/// The current value of each attribute, which outlives `glEnd` as in OpenGL, and the vertices so
/// far.
#[derive(Default)]
pub struct Immediate {
    current: Vec<(Attribute, [f64; 4])>,
    open: Option<(Mesh, Span)>,
}

impl Immediate {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn begin(&mut self, topology: Topology, span: Span, color: [f32; 4]) {
        self.current
            .retain(|(attribute, _)| *attribute != Attribute::Color);
        self.current.push((Attribute::Color, color.map(f64::from)));
        self.open = Some((Mesh::new(topology), span));
    }

    pub fn set(&mut self, attribute: Attribute, value: [f64; 4]) -> Result<()> {
        self.current.retain(|(other, _)| *other != attribute);
        self.current.push((attribute, value));
        crate::limits::ATTRIBUTES.check(self.current.len() as f64)
    }

    pub fn vertex(&mut self, position: [f64; 4]) -> Result<()> {
        let Some((mesh, _)) = &mut self.open else {
            return Err(Diagnostic::new(
                Code::IgnoredText,
                "`glVertex` outside `glBegin` and `glEnd` draws nothing",
            )
            .help("put `glBegin gl_patches`, or another mode, before it"));
        };
        for (attribute, value) in self
            .current
            .iter()
            .chain([&(Attribute::Position, position)])
        {
            if mesh.column(attribute).is_none() {
                // Earlier vertices had the attribute's starting value.
                let values = attribute.default_value().repeat(mesh.vertex_count);
                let exact = values.iter().copied().map(f64::from).collect();
                mesh.columns.push(Column {
                    attribute: attribute.clone(),
                    width: 4,
                    values,
                    exact,
                });
            }
            for column in mesh
                .columns
                .iter_mut()
                .filter(|column| column.attribute == *attribute)
            {
                column.values.extend(value.map(|number| number as f32));
                column.exact.extend(value);
            }
        }
        mesh.vertex_count += 1;
        Ok(())
    }

    pub fn end(&mut self) -> Option<(Mesh, Span)> {
        self.open.take()
    }
}

/// The topology and vertex count of a command that draws one primitive.
pub fn primitive_command(name: &str) -> Option<(Topology, usize)> {
    Some(match name {
        "points" => (Topology::Points, 1),
        "lines" => (Topology::Lines, 2),
        "triangles" => (Topology::Triangles, 3),
        "linesadjacency" => (Topology::LinesAdjacency, 4),
        "trianglesadjacency" => (Topology::TrianglesAdjacency, 6),
        _ => return None,
    })
}

/// `[x y z] [x y z] …`, or the same numbers with no brackets.
pub fn primitive(
    reader: &mut Reader<'_>,
    (topology, needed): (Topology, usize),
    words: &[&str],
) -> Result<Mesh> {
    let groups: Vec<&[&str]> = words
        .split(|word| lexer::is_bracket(word))
        .filter(|group| !group.is_empty())
        .collect();
    let groups = match groups[..] {
        [all] if all.len() > 4 => all.chunks(3).collect(),
        _ => groups,
    };
    if groups.len() < needed {
        let (needed, given) = (counted(needed as u64, "vertex"), groups.len());
        return Err(Diagnostic::new(
            Code::BadArgument,
            format!("this primitive needs {needed}, but has {given}"),
        )
        .help("write each vertex as `[x y z]`"));
    }
    let values = groups
        .iter()
        .flat_map(|group| reader.floats(group, [0.0, 0.0, 0.0, 1.0]))
        .collect();
    Ok(Mesh::new(topology).with_column(Column::new(Attribute::Position, 4, values)))
}
