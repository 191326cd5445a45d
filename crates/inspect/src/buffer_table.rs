//! Presents a buffer's contents after a frame as a table, with column names and types taken from
//! the shader that wrote it.
//!
//! A buffer is only bytes, so `BufferTable::of` looks for something in the scene that describes its
//! layout, and turns that into `Column`s: one per scalar, each with an offset and a stride. For the
//! block `{ uint count; vec2 p[]; }`, the columns are `count`, `p.x` and `p.y`, and there is one
//! row per element of `p`.

use diagnostics::{Code, Diagnostic, Result, limits};
use gl_types::TextureStorage;
use gl_types::{AttributeLayout, ElementType, ScalarType, TexelFormat};
use glsl::{Output, user_names};
use gpu::{ArrayLayout, BufferVariable, StorageBinding};
use render::{DrawCall, FrameInputs, Renderer};
use scene::{BufferContents, BufferId, Scene, TextureContents};

/// One scalar column of a `BufferTable`, and where its values are in the buffer.
struct Column {
    name: String,
    element: ElementType,
    /// The byte offset of the column's value in the first row.
    offset: usize,
    /// The number of bytes from one row to the next. It is 0 for a block member outside the array
    /// that forms the rows, so that member repeats in every row.
    stride: usize,
}

/// A readback of a buffer, with the layout needed to show it as rows and columns.
pub struct BufferTable {
    columns: Vec<Column>,
    pub rows: usize,
    bytes: Vec<u8>,
}

/// Finds the scene's buffer called `name`. If several have that name, returns the last one
/// declared.
pub fn find(scene: &Scene, name: &str) -> Result<BufferId> {
    if let Some((id, _)) = scene
        .buffers
        .iter()
        .rfind(|(_, buffer)| buffer.name == name)
    {
        return Ok(id);
    }

    let names: Vec<&str> = scene
        .buffers
        .values()
        .map(|buffer| buffer.name.as_str())
        .collect();
    let help = if names.is_empty() {
        "it has no buffers".into()
    } else {
        format!("its buffers: {}", names.join(", "))
    };
    Err(Diagnostic::error(
        Code::Usage,
        format!("the scene has no buffer called `{name}`"),
    )
    .help(help)
    .suggest(name, names))
}

/// Lists the components of a scalar, vector or matrix as (name, column, row). The names look like
/// `size`, `normal.x` or `frame[2][0]`.
fn components(
    name: &str,
    columns: usize,
    rows: usize,
) -> impl Iterator<Item = (String, usize, usize)> {
    (0..columns * rows).map(move |index| {
        let (column, row) = (index / rows, index % rows);
        let name = match (columns, rows) {
            (1, 1) => name.to_owned(),
            (1, _) => format!("{name}.{}", ['x', 'y', 'z', 'w'][row]),
            _ => format!("{name}[{column}][{row}]"),
        };
        (name, column, row)
    })
}

/// Returns the columns of a buffer that transform feedback fills with `outputs`, interleaved.
/// `gl_SkipComponents` entries take up space but get no column.
fn feedback_columns(outputs: &[Output]) -> Vec<Column> {
    let stride = 4 * outputs.iter().map(Output::words).sum::<usize>();

    let mut columns = Vec::new();
    let mut offset = 0;
    for output in outputs {
        let element =
            ElementType::of_scalar(output.ty.base.scalar_type().unwrap_or(ScalarType::Float));
        for (name, ..) in components(
            &output.name,
            output.ty.columns.into(),
            output.ty.rows.into(),
        ) {
            if !name.starts_with("gl_Skip") {
                columns.push(Column {
                    name,
                    element,
                    offset,
                    stride,
                });
            }
            offset += element.bytes();
        }
    }
    columns
}

/// Lists the elements of an array as (subscript, byte offset). The subscript replaces the `[0]` in
/// the variable's name. `None` is treated as an array of one element.
fn elements(array: Option<ArrayLayout>) -> Vec<(String, usize)> {
    let ArrayLayout { count, stride } = array.unwrap_or(ArrayLayout {
        count: 1,
        stride: 0,
    });
    // One element more than the limit is enough to make the caller's check fail.
    (0..count.min(limits::TABLE_COLUMNS.max as usize + 1))
        .map(|index| (format!("[{index}]"), index * stride))
        .collect()
}

/// Returns the one column of a buffer that is a plain list of numbers.
fn single_column(scene: &Scene, buffer: BufferId) -> Column {
    let of_buffer_texture = scene
        .textures
        .values()
        .find_map(|texture| match texture.contents {
            TextureContents::Buffer {
                buffer: read,
                format: TexelFormat::Plain { element, .. },
                ..
            } if read == buffer => Some(element),
            _ => None,
        });
    let element = of_buffer_texture.unwrap_or(match scene.buffers[buffer].contents {
        BufferContents::Numbers(element, _) => element,
        _ => ElementType::U32,
    });
    Column {
        name: scene.buffers[buffer].name.clone(),
        element,
        offset: 0,
        stride: element.bytes(),
    }
}

/// Returns a column for each component of the values that `layout` describes.
fn columns_of_layout(name: &str, layout: AttributeLayout) -> impl Iterator<Item = Column> {
    (0..layout.count).map(move |index| Column {
        name: match layout.count {
            1 => name.to_owned(),
            2..=4 => format!("{name}.{}", ['x', 'y', 'z', 'w'][index]),
            _ => format!("{name}[{index}]"),
        },
        element: layout.element,
        offset: layout.offset + index * layout.element.bytes(),
        stride: layout.step(),
    })
}

/// Returns the columns that the scene reads a buffer as: those of its `Attribute` lines, or else of its `Indices` or
/// `TextureData` line. The result is empty if it has none of these.
fn columns_as_read(scene: &Scene, buffer: BufferId) -> Vec<Column> {
    let sources = || scene.vertex_sources.values();
    let mut attributes: Vec<_> = sources()
        .flat_map(|sources| &sources.attributes)
        .filter(|attribute| attribute.buffer == buffer)
        .collect();
    // Every later draw repeats the lines that are still in force.
    attributes.sort_by_key(|attribute| (attribute.layout.offset, &attribute.input));
    attributes.dedup_by_key(|attribute| (attribute.layout.offset, &attribute.input));
    if !attributes.is_empty() {
        return attributes
            .iter()
            .flat_map(|attribute| columns_of_layout(&attribute.input, attribute.layout))
            .collect();
    }

    let as_indices = sources()
        .filter_map(|sources| sources.indices.as_ref())
        .find(|indices| indices.buffer == buffer)
        .map(|indices| AttributeLayout::packed(indices.element, 1));
    let as_texels = scene
        .textures
        .values()
        .find_map(|texture| match texture.contents {
            TextureContents::Data {
                buffer: read,
                format: TexelFormat::Plain { channels, element },
                ..
            }
            | TextureContents::Storage {
                data: Some(read),
                storage:
                    TextureStorage {
                        format: TexelFormat::Plain { channels, element },
                        ..
                    },
                ..
            } if read == buffer => Some(AttributeLayout::packed(element, channels.into())),
            _ => None,
        });
    let layouts = as_indices.or(as_texels).into_iter();
    layouts
        .flat_map(|layout| columns_of_layout(&scene.buffers[buffer].name, layout))
        .collect()
}

/// Returns the name of one element of a variable. OpenGL has `[0]` for both subscripts, as in `lights[0].cone[0]`.
fn element_name(
    variable: &BufferVariable,
    name: &str,
    outer_index: &str,
    inner_index: &str,
) -> String {
    let mut name = name.to_owned();
    if variable.inner.is_some()
        && let Some(stem) = name.strip_suffix("[0]")
    {
        name = format!("{stem}{inner_index}");
    }
    if variable.outer.is_some() {
        name = name.replacen("[0]", outer_index, 1);
    }
    name
}

/// Returns the columns of a buffer block, and the array that ends the block, if there is one. Each
/// element of that array is one row of the table.
///
/// OpenGL reports a variable in an array under the name of its first element, such as
/// `lights[0].cone[0]`. Its `outer` array is the top-level one, `lights`, and its `inner` array is
/// its own, `cone`. Arrays other than the one that forms the rows get a column per element.
fn block_columns(block: &StorageBinding) -> Result<(Vec<Column>, Option<ArrayLayout>)> {
    let owner = format!("{}.", block.name);
    let name_of = |variable: &BufferVariable| {
        user_names(variable.name.strip_prefix(&owner).unwrap_or(&variable.name))
    };
    // The name of the top-level array that a variable is in, if any.
    let array_of = |variable: &BufferVariable| {
        variable.outer.and(
            name_of(variable)
                .split_once("[0]")
                .map(|(array, _)| array.to_owned()),
        )
    };
    let last = block.variables.last();
    let row_array = last.and_then(array_of);

    let mut columns = Vec::new();
    for variable in &block.variables {
        let name = name_of(variable);
        let is_in_rows = row_array.is_some() && array_of(variable) == row_array;
        let stride = match variable.outer {
            Some(array) if is_in_rows => array.stride,
            _ => 0,
        };
        // The row number stands for the subscript of the rows' array, so that subscript is left
        // empty.
        let outer = if is_in_rows {
            vec![(String::new(), 0)]
        } else {
            elements(variable.outer)
        };

        for (outer_index, outer_offset) in outer {
            for (inner_index, inner_offset) in elements(variable.inner) {
                let element_name = element_name(variable, &name, &outer_index, &inner_index);

                for (name, column, row) in
                    components(&element_name, variable.columns, variable.rows)
                {
                    let offset = variable.offset_of(column, row) + outer_offset + inner_offset;
                    columns.push(Column {
                        name,
                        element: ElementType::of_scalar(variable.base),
                        offset,
                        stride,
                    });
                }
                limits::TABLE_COLUMNS.check(columns.len() as f64)?;
            }
        }
    }
    Ok((columns, last.and_then(|last| last.outer)))
}

/// Finds the block whose layout describes `buffer`, among the blocks bound to it. A block in a
/// program that writes to memory is preferred, and then the one with the most members.
fn block_at(renderer: &Renderer, buffer: BufferId) -> Option<&StorageBinding> {
    let blocks = renderer.programs().flat_map(|call| {
        let has_buffer = move |block: &&StorageBinding| {
            call.state
                .bound(block.kind, block.binding)
                .is_some_and(|bound| bound.buffer == buffer)
        };
        call.bindings
            .program
            .storage
            .iter()
            .filter(has_buffer)
            .map(move |block| (call.pipeline.stores, block))
    });
    blocks
        .max_by_key(|(stores, block)| (*stores, block.variables.len()))
        .map(|(_, block)| block)
}

impl Column {
    /// Returns how many rows have their value inside a buffer of this size. A stride of 0 sets no limit.
    fn rows_in(&self, buffer_bytes: usize) -> usize {
        match buffer_bytes.checked_sub(self.offset + self.element.bytes()) {
            None => 0,
            Some(_) if self.stride == 0 => usize::MAX,
            Some(after_first) => 1 + after_first / self.stride,
        }
    }
}

impl BufferTable {
    /// Reads `buffer` back as it is at the end of the frame. The layout comes from the first of
    /// these that applies: the transform feedback outputs written to it, a block bound to it, the
    /// format of a buffer texture that reads it, or its declared element type. The fallback is
    /// `uint`.
    pub fn of(renderer: &Renderer, buffer: BufferId, inputs: FrameInputs<'_>) -> Result<Self> {
        let scene = renderer.scene();
        let (bytes, vertices) = renderer.buffer_after_frame(buffer, inputs);
        renderer.check_frame()?;

        let is_fed_by = |call: &DrawCall<'_>| {
            call.draw
                .feedback
                .is_some_and(|id| scene.feedbacks[id].buffer == buffer)
        };
        // `max_rows` is `None` where only the buffer's size limits the rows.
        let (columns, max_rows) = if let Some(call) = renderer.calls().filter(is_fed_by).last() {
            (
                feedback_columns(&call.pipeline().captured),
                Some(vertices as usize),
            )
        } else if let Some(block) = block_at(renderer, buffer)
            && !block.variables.is_empty()
        {
            let (columns, row_array) = block_columns(block)?;
            let max_rows = match row_array {
                None => Some(1),
                // OpenGL gives an unsized array a count of 0.
                Some(ArrayLayout { count: 0, .. }) => None,
                Some(array) => Some(array.count),
            };
            (columns, max_rows)
        } else {
            (vec![single_column(scene, buffer)], None)
        };

        let rows_that_fit = columns
            .iter()
            .map(|column| column.rows_in(bytes.len()))
            .min()
            .unwrap_or(0);
        let rows = rows_that_fit.min(max_rows.unwrap_or(usize::MAX));
        Ok(Self {
            columns,
            rows,
            bytes,
        })
    }

    /// Reads `buffer` back as [`Self::of`] does, but in the types that the scene's `Attribute`, `Indices` or
    /// `TextureData` lines read it as, if it has any.
    pub fn typed(renderer: &Renderer, buffer: BufferId, inputs: FrameInputs<'_>) -> Result<Self> {
        let table = Self::of(renderer, buffer, inputs)?;
        let columns = columns_as_read(renderer.scene(), buffer);
        limits::TABLE_COLUMNS.check(columns.len() as f64)?;

        Ok(
            match columns
                .iter()
                .map(|column| column.rows_in(table.bytes.len()))
                .min()
            {
                Some(rows) => Self {
                    columns,
                    rows,
                    ..table
                },
                None => table,
            },
        )
    }

    pub fn header(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = String> {
        self.columns.iter().map(move |column| {
            let start = column.offset + row * column.stride;
            let number = column
                .element
                .read(&self.bytes[start..start + column.element.bytes()]);
            // Printed as an `f64`, the float 0.1 would be 0.10000000149011612.
            if column.element == ElementType::F32 {
                (number as f32).to_string()
            } else {
                number.to_string()
            }
        })
    }

    pub fn to_csv(&self) -> String {
        let mut text = self.header().collect::<Vec<_>>().join(",") + "\n";
        for row in 0..self.rows {
            text += &self.row(row).collect::<Vec<_>>().join(",");
            text.push('\n');
        }
        text
    }
}
