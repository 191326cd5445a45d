//! Every output variable of every generated vertex, a row each, with nothing welded or left out.

use std::io::{self, Write};

use super::Counts;
use crate::{
    diagnostic::Result,
    inspect::{
        Probe,
        instrument::{COORD, Kind, PATCH},
    },
    limits,
    shader::{BaseType, Output},
};

/// The same few columns of every vertex of a draw.
struct Block {
    /// The name and the type of each.
    columns: Vec<(String, BaseType)>,
    words: Vec<f32>,
    stride: usize,
}

struct DrawRows {
    vertices_each: usize,
    blocks: Vec<Block>,
}

pub(super) struct Table(Vec<DrawRows>);

fn columns(output: &Output) -> Vec<(String, BaseType)> {
    let name = |column: u8, row: u8| match (output.ty.columns, output.ty.rows) {
        (1, 1) => output.name.clone(),
        (1, _) => format!("{}.{}", output.name, ['x', 'y', 'z', 'w'][usize::from(row)]),
        _ => format!("{}[{column}][{row}]", output.name),
    };
    (0..output.ty.columns)
        .flat_map(|column| (0..output.ty.rows).map(move |row| (name(column, row), output.ty.base)))
        .collect()
}

impl DrawRows {
    fn count(&self) -> usize {
        self.blocks[0].words.len() / self.blocks[0].stride
    }
}

impl Block {
    fn cells(&self, row: usize) -> impl Iterator<Item = String> {
        let mut words = self
            .words
            .iter()
            .skip(row * self.stride)
            .map(|word| word.to_bits());
        self.columns.iter().map(move |(_, base)| {
            let word = words.next().unwrap_or_default();
            match base {
                BaseType::Int => (word as i32).to_string(),
                BaseType::Uint => word.to_string(),
                BaseType::Double => {
                    bytemuck::cast::<_, f64>([word, words.next().unwrap_or_default()]).to_string()
                }
                _ => f32::from_bits(word).to_string(),
            }
        })
    }
}

impl Table {
    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for draw in &self.0 {
            counts.vertices += draw.count() as u64;
            counts.primitives[draw.vertices_each - 1] += (draw.count() / draw.vertices_each) as u64;
        }
        counts
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut names: Vec<&str> = Vec::new();
        for (name, _) in self
            .0
            .iter()
            .flat_map(|draw| &draw.blocks)
            .flat_map(|block| &block.columns)
        {
            if !names.contains(&name.as_str()) {
                names.push(name);
            }
        }
        writeln!(out, "draw,primitive,{}", names.join(","))?;
        for (index, draw) in self.0.iter().enumerate() {
            let own = draw.blocks.iter().flat_map(|block| &block.columns);
            let places: Vec<usize> = own
                .filter_map(|(name, _)| names.iter().position(|other| other == name))
                .collect();
            let mut cells = vec![String::new(); names.len()];
            for row in 0..draw.count() {
                draw.blocks
                    .iter()
                    .flat_map(|block| block.cells(row))
                    .zip(&places)
                    .for_each(|(cell, &place)| cells[place] = cell);
                writeln!(
                    out,
                    "{index},{},{}",
                    row / draw.vertices_each,
                    cells.join(",")
                )?;
            }
        }
        Ok(())
    }
}

impl Probe<'_> {
    /// World positions and, straight from the tessellator, where in which patch each is.
    fn place_block(&self, draw: usize, with_geometry: bool) -> Result<Block> {
        let named = self.translation(draw).tessellation.is_some() && !with_geometry;
        let floats = ["x", "y", "z", "u", "v", "w"].map(|name| (name.to_owned(), BaseType::Float));
        let mut columns: Vec<_> = floats
            .into_iter()
            .chain(["instance", "patch"].map(|name| (name.to_owned(), BaseType::Int)))
            .collect();
        columns.truncate(if named { 8 } else { 3 });
        let (to_world, mut words, mut count) = (self.to_world(draw, with_geometry)?, Vec::new(), 0);
        self.capture(
            draw,
            &if with_geometry {
                Kind::Final
            } else {
                Kind::Surface { points: false }
            },
            |captured, format| {
                count += (captured.len() / format.stride) as u64;
                for vertex in captured
                    .chunks(format.stride)
                    .take_while(|_| count <= limits::VERTICES.most)
                {
                    words.extend(to_world.apply(vertex).to_array());
                    words.extend(if named { &vertex[COORD..=PATCH] } else { &[] });
                }
            },
        )?;
        limits::VERTICES.check(count as f64).map(|()| Block {
            stride: columns.len(),
            columns,
            words,
        })
    }

    pub(super) fn table(&self, with_geometry: bool) -> Result<Table> {
        let rows = |draw: usize| {
            let with_geometry = with_geometry && self.translation(draw).geometry.is_some();
            let mut blocks = vec![self.place_block(draw, with_geometry)?];
            // A capture holds only so many words, and doubles need alignment, so they go in
            // captures of their own.
            let mut groups: Vec<Vec<Output>> = Vec::new();
            for output in self
                .translation(draw)
                .last_vertex_shader(with_geometry)
                .written_outputs()
            {
                let words = |group: &[Output]| {
                    group.iter().map(Output::words).sum::<usize>() + output.words()
                };
                let alike = |group: &[Output]| {
                    (group[0].ty.base == BaseType::Double) == (output.ty.base == BaseType::Double)
                };
                match groups.last_mut().filter(|last| {
                    alike(last)
                        && words(last) <= self.renderer.device.limits.feedback_components as usize
                }) {
                    Some(last) => last.push(output),
                    None => groups.push(vec![output]),
                }
            }
            for group in groups {
                let (kind, mut words) = (
                    Kind::Outputs {
                        with_geometry,
                        varyings: group.iter().map(|o| o.varying.clone()).collect(),
                    },
                    Vec::new(),
                );
                self.capture(draw, &kind, |captured, _| words.extend_from_slice(captured))?;
                blocks.push(Block {
                    columns: group.iter().flat_map(columns).collect(),
                    words,
                    stride: self.format(draw, &kind).stride,
                });
            }
            Ok(DrawRows {
                vertices_each: self.primitive(draw, with_geometry).vertices() as usize,
                blocks,
            })
        };
        self.draws().map(rows).collect::<Result<_>>().map(Table)
    }
}
