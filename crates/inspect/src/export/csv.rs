//! CSV export: one row per generated vertex, with all its output variables. Nothing is welded or
//! omitted.
//!
//! Transform feedback can record only so many components at once, so each draw is captured several
//! times. Each capture gives a `Block` of columns, and `DrawRows` puts the blocks side by side.

use std::io::{self, Write};

use bytemuck::Pod;
use diagnostics::{Result, limits};
use gl_types::{Primitive, Stage};
use glsl::queries::outputs;
use glsl::{BaseType, Output};
use rustc_hash::FxHashSet;

use super::Counts;
use crate::analysis::space::ToWorld;
use crate::capture::{self, Positioned};
use crate::probe::{Capture, CapturePoint, DrawProbe, Probe};

/// One column of the table: a scalar that each vertex has.
struct Column {
    name: String,
    base: BaseType,
}

impl Column {
    fn each_of(names: &[&str], base: BaseType) -> Vec<Self> {
        names
            .iter()
            .map(|&name| Self {
                name: name.to_owned(),
                base,
            })
            .collect()
    }

    /// Returns one column per component of `output`, with names like `size`, `normal.x` or
    /// `frame[2][0]`.
    fn components_of(output: &Output) -> Vec<Self> {
        let Output { name, ty, .. } = output;
        let mut columns = Vec::new();
        for column in 0..ty.columns {
            for (row, letter) in (0..ty.rows).zip(['x', 'y', 'z', 'w']) {
                let name = match (ty.columns, ty.rows) {
                    (1, 1) => name.clone(),
                    (1, _) => format!("{name}.{letter}"),
                    _ => format!("{name}[{column}][{row}]"),
                };
                columns.push(Self {
                    name,
                    base: ty.base,
                });
            }
        }
        columns
    }

    fn words(&self) -> usize {
        if self.base == BaseType::Double { 2 } else { 1 }
    }

    /// Formats the value at the start of `words` according to this column's type.
    fn cell(&self, words: &[u32]) -> String {
        match self.base {
            BaseType::Int => (words[0] as i32).to_string(),
            BaseType::Uint => words[0].to_string(),
            BaseType::Double => bytemuck::cast::<_, f64>([words[0], words[1]]).to_string(),
            _ => f32::from_bits(words[0]).to_string(),
        }
    }
}

/// The result of one capture: a group of columns, for every vertex of a draw.
struct Block {
    columns: Vec<Column>,
    /// The raw values, in row-major order.
    words: Vec<u32>,
}

impl Block {
    fn words_per_row(&self) -> usize {
        self.columns.iter().map(Column::words).sum()
    }

    fn row_count(&self) -> usize {
        self.words.len() / self.words_per_row()
    }

    /// Formats the cells of one row. They are blank if this capture produced too few rows.
    fn cells(&self, row: usize) -> Vec<String> {
        if row >= self.row_count() {
            return vec![String::new(); self.columns.len()];
        }

        let mut words = &self.words[row * self.words_per_row()..];
        let mut cells = Vec::new();
        for column in &self.columns {
            cells.push(column.cell(words));
            words = &words[column.words()..];
        }
        cells
    }
}

/// The table rows of one draw.
struct DrawRows {
    primitive: Primitive,
    /// The groups of columns, from left to right. The first group holds the positions.
    blocks: Vec<Block>,
}

impl DrawRows {
    fn of(draw: &DrawProbe<'_>, point: CapturePoint) -> Result<Self> {
        // Without a geometry shader the two points are the same, and `BeforeGeometry` makes
        // `places` add the tessellation coordinates and the patch.
        let point = if draw.has(Stage::Geometry) {
            point
        } else {
            CapturePoint::BeforeGeometry
        };

        let mut blocks = vec![places(draw, point)?];
        let outputs = outputs::written(point.shader(draw.translation()));
        let max_words = draw.call.device().limits.feedback_components as usize;
        for group in capture_groups(outputs, max_words) {
            let words = draw.collect(
                &capture::outputs(draw, point, &group),
                draw.call.full_range(),
            )?;
            let columns = group.iter().flat_map(Column::components_of).collect();
            blocks.push(Block { columns, words });
        }
        Ok(Self {
            primitive: draw.primitive_at(point),
            blocks,
        })
    }

    fn count(&self) -> usize {
        self.blocks[0].row_count()
    }

    fn columns(&self) -> impl Iterator<Item = &Column> {
        self.blocks.iter().flat_map(|block| &block.columns)
    }
}

/// Captures the world position of each vertex. For vertices that come directly from the evaluation
/// shader, it adds `gl_TessCoord`, the instance and the patch.
fn places(draw: &DrawProbe<'_>, point: CapturePoint) -> Result<Block> {
    let to_world = ToWorld::at(draw, point)?;
    let mut columns = Column::each_of(&["x", "y", "z"], BaseType::Float);

    let words = if draw.tessellation().is_some() && point == CapturePoint::BeforeGeometry {
        columns.extend(Column::each_of(&["u", "v", "w"], BaseType::Float));
        columns.extend(Column::each_of(&["instance", "patch"], BaseType::Int));
        rows_of(draw, &capture::surface(draw), |record, row| {
            row.extend(
                to_world
                    .apply(record.position())
                    .to_array()
                    .map(f32::to_bits),
            );
            row.extend(record.tess_coord.to_array().map(f32::to_bits));
            row.extend([record.instance, record.patch]);
        })?
    } else {
        rows_of(draw, &capture::positions(draw, point), |record, row| {
            row.extend(
                to_world
                    .apply(record.position())
                    .to_array()
                    .map(f32::to_bits),
            );
        })?
    };
    Ok(Block { columns, words })
}

/// Runs `capture`, and converts each record to words with `add_row`. Fails if there are more
/// records than `limits::VERTICES` allows.
fn rows_of<R: Pod>(
    draw: &DrawProbe<'_>,
    capture: &Capture<R>,
    add_row: impl Fn(&R, &mut Vec<u32>),
) -> Result<Vec<u32>> {
    let mut words = Vec::new();
    let mut count = 0;
    draw.capture(capture, |records| {
        count += records.len() as u64;
        // Past the limit, only count, so that the error can give the total.
        if count <= limits::VERTICES.max {
            for record in records {
                add_row(record, &mut words);
            }
        }
    })?;
    limits::VERTICES.check(count as f64)?;
    Ok(words)
}

/// Splits `outputs` into groups that can each be captured in one pass, keeping their order. A group
/// holds at most `max_words` words, and doubles are grouped separately because they need
/// alignment.
fn capture_groups(outputs: Vec<Output>, max_words: usize) -> Vec<Vec<Output>> {
    let is_double = |output: &Output| output.ty.base == BaseType::Double;
    let can_join = |group: &[Output], output: &Output| {
        let words: usize = group.iter().map(Output::words).sum();
        is_double(&group[0]) == is_double(output) && words + output.words() <= max_words
    };

    let mut groups: Vec<Vec<Output>> = Vec::new();
    for output in outputs {
        match groups.last_mut() {
            Some(last) if can_join(last, &output) => last.push(output),
            _ => groups.push(vec![output]),
        }
    }
    groups
}

/// The CSV table: the rows of every draw, in scene order.
pub struct Table(Vec<DrawRows>);

impl Table {
    pub fn of(probe: &Probe<'_>, point: CapturePoint) -> Result<Self> {
        let draws = probe.draws().map(|draw| DrawRows::of(&draw, point));
        let mut table = Self(draws.collect::<Result<_>>()?);
        table.rename_clashing_outputs();
        Ok(table)
    }

    /// Puts `out:` before the name of each output that has the name of one of the table's own columns, such as `x`.
    fn rename_clashing_outputs(&mut self) {
        let own_columns = self.0.iter().flat_map(|draw| &draw.blocks[0].columns);
        let mut taken: FxHashSet<String> = own_columns.map(|column| column.name.clone()).collect();
        taken.extend(["draw", "primitive"].map(String::from));

        let output_blocks = self.0.iter_mut().flat_map(|draw| &mut draw.blocks[1..]);
        for column in output_blocks.flat_map(|block| &mut block.columns) {
            if taken.contains(&column.name) {
                column.name.insert_str(0, "out:");
            }
        }
    }

    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for draw in &self.0 {
            let vertices = draw.count() as u64;
            counts.vertices += vertices;
            match draw.primitive {
                Primitive::Points => counts.points += vertices,
                Primitive::Lines => counts.lines += vertices / 2,
                _ => counts.triangles += vertices / 3,
            }
        }
        counts
    }

    /// Writes the table as CSV. The header is the union of all the draws' columns, and each draw
    /// leaves blank the columns that it lacks.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut header: Vec<&str> = Vec::new();
        for column in self.0.iter().flat_map(DrawRows::columns) {
            if !header.contains(&column.name.as_str()) {
                header.push(&column.name);
            }
        }
        writeln!(out, "draw,primitive,{}", header.join(","))?;

        for (index, draw) in self.0.iter().enumerate() {
            // `places` maps each of this draw's columns to its position in the header.
            let place_of = |column: &Column| header.iter().position(|name| *name == column.name);
            let places: Vec<usize> = draw.columns().filter_map(place_of).collect();

            let mut line = vec![String::new(); header.len()];
            for row in 0..draw.count() {
                let cells = draw.blocks.iter().flat_map(|block| block.cells(row));
                for (cell, &place) in cells.zip(&places) {
                    line[place] = cell;
                }
                let primitive = row / draw.primitive.vertices() as usize;
                writeln!(out, "{index},{primitive},{}", line.join(","))?;
            }
        }
        Ok(())
    }
}
