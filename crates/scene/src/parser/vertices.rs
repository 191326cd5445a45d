//! Commands that list vertices in the scene file itself: between `glBegin` and `glEnd`, or in brackets after
//! `Triangles` and similar commands.

use std::sync::Arc;

use diagnostics::finding::SceneText;
use diagnostics::{Diagnostic, Report, Result, counted};
use geometry::{Attribute, Column, Mesh};
use gl_types::{Primitive, Topology};

use super::line::Line;
use super::state::Parser;
use super::words::{Commas, bad_argument};
use crate::{ConstantAttribute, Geometry, lexer};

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

pub fn begin(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    close_forgotten_begin(parser, line.reader.report);

    // The mode may be in parentheses, as in C: `glBegin(GL_LINES)`.
    let topology = line
        .reader
        .keyword(&lexer::without_brackets(line.words), MODES)?;
    parser
        .immediate
        .begin(topology, &line.span, parser.state.color);
    Ok(())
}

pub fn end(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    if let Some(batch) = parser.immediate.end() {
        parser.draw(Geometry::Immediate(Arc::new(batch.mesh)), &batch.begin);
    }
    Ok(())
}

/// Draws the vertices of a `glBegin` that is still open, with a warning.
pub fn close_forgotten_begin(parser: &mut Parser, report: &mut Report) {
    let Some(batch) = parser.immediate.end() else {
        return;
    };

    report.push(Diagnostic::new(SceneText::BeginWithoutEnd, &batch.begin));
    parser.draw(Geometry::Immediate(Arc::new(batch.mesh)), &batch.begin);
}

fn vector(line: &mut Line<'_>) -> [f64; 4] {
    // Two numbers separated by a comma are normal here, as in `glVertex2f(0,1)`.
    line.doubles_or_defaults(Commas::UsualInListOf(2))
}

pub fn vertex(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.immediate.add_vertex(vector(line))
}

pub fn normal(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.immediate.set(Attribute::Normal, vector(line))
}

pub fn tex_coord(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.immediate.set(Attribute::TexCoord, vector(line))
}

/// Parses `glColor` or `Color`. It sets the colour of later draws and, after `glBegin`, of later vertices.
pub fn color(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let color = line.numbers_or_defaults();
    parser.state.color = color;
    if parser.immediate.is_open() {
        parser
            .immediate
            .set(Attribute::Color, color.map(f64::from))?;
    }
    Ok(())
}

/// Parses `glAttribute`. The value goes to later `glVertex` lines, and is also the input's constant value in later
/// draws that have no array for it.
pub fn attribute(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let Some(name) = line.take_indexed_name() else {
        return Err(bad_argument(
            "`glAttribute` needs a name",
            "write `glAttribute name x y z w`",
        ));
    };
    let value = vector(line);
    parser
        .immediate
        .set(Attribute::Named(name.to_owned()), value)?;

    let constants = &mut parser.sources().constants;
    constants.retain(|constant| constant.input != name);
    constants.push(ConstantAttribute {
        input: name.to_owned(),
        value,
    });
    Ok(())
}

/// Parses and draws a list of vertices: `[x y z] [x y z] …`, or the same numbers without brackets.
pub fn list(parser: &mut Parser, line: &mut Line<'_>, topology: Topology) -> Result<()> {
    let groups = line.words.split(|word| lexer::is_bracket(word));
    let mut vertices: Vec<&[&str]> = groups.filter(|group| !group.is_empty()).collect();
    // Up to four numbers are one vertex, `x y z w`. More are taken three at a time.
    if let [unbracketed] = vertices[..]
        && unbracketed.len() > 4
    {
        vertices = unbracketed.chunks(3).collect();
    }

    let needed = topology.primitive().map_or(1, Primitive::vertices);
    if vertices.len() < needed as usize {
        let needed = counted(needed.into(), "vertex");
        let message = format!("this primitive needs {needed}, but has {}", vertices.len());
        return Err(bad_argument(message, "write each vertex as `[x y z]`"));
    }

    let mut positions = Vec::new();
    for words in vertices {
        positions.extend(line.reader.floats(words, [0.0, 0.0, 0.0, 1.0]));
    }
    let mesh = Mesh::new(topology).with_column(Column::new(Attribute::Position, 4, positions));
    parser.draw(Geometry::Immediate(Arc::new(mesh)), &line.span);
    Ok(())
}
