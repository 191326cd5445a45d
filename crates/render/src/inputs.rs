//! A draw's vertex array, and the number of vertices and instances that its buffers can supply.

use crate::InputSource;
use diagnostics::{Code, Diagnostic, Result, Span, counted};
use geometry::Attribute;
use gl_types::ScalarType;
use gpu::VertexArray;
use scene::BufferId;

/// A vertex input that reads a constant value instead of an array.
pub(super) struct ConstantInput {
    pub location: u32,
    pub base: ScalarType,
    pub attribute: Attribute,
    /// The value that the scene set with `glAttribute`, if any.
    pub value: Option<[f64; 4]>,
}

/// The number of values that an input can read before passing the end of its buffer or table.
pub(super) struct AttributeRange {
    pub input: String,
    /// A description of the buffer or table, for messages.
    pub holder: String,
    pub buffer: Option<BufferId>,
    pub values: usize,
    pub divisor: u32,
    pub span: Span,
}

/// A draw's vertex array and constant inputs, set up for one program.
pub struct VertexBindings {
    pub array: VertexArray,
    pub(super) constants: Vec<ConstantInput>,
    pub(super) attribute_ranges: Vec<AttributeRange>,
    /// Where each input location gets its values.
    pub sources: Vec<InputSource>,
}

impl VertexBindings {
    pub(super) fn reads(&self, buffer: BufferId) -> bool {
        self.attribute_ranges
            .iter()
            .any(|supply| supply.buffer == Some(buffer))
    }

    /// Fails if drawing this many vertices and instances would read past the end of a buffer or table, which
    /// may crash a GPU.
    pub fn check_bounds(&self, vertices: usize, instances: u32, base_instance: u32) -> Result<()> {
        for AttributeRange {
            input,
            holder,
            values,
            divisor,
            span,
            ..
        } in &self.attribute_ranges
        {
            let (needed, noun) = match divisor {
                0 => (vertices, "vertex"),
                _ => (
                    base_instance as usize + instances.div_ceil(*divisor) as usize,
                    "instance",
                ),
            };
            if needed > *values {
                let last = if *divisor == 0 {
                    vertices
                } else {
                    base_instance as usize + instances as usize
                } - 1;
                let held = counted(*values as u64, "value");
                let message =
                    format!("`{input}` is read for {noun} {last}, but {holder} has {held} of it");
                let help = "draw less, or correct the indices, the count, the stride or the offset";
                return Err(Diagnostic::error(Code::BadArgument, message)
                    .at(span)
                    .help(help));
            }
        }
        Ok(())
    }
}
