//! A scene's buffers, and the sources of a draw's vertex inputs other than its own geometry.

use std::ops::Range;
use std::sync::Arc;

use diagnostics::Span;
use gl_types::{AttributeLayout, BindingKind, ElementType};
use la_arena::Idx;

use super::FileName;

pub type BufferId = Idx<Buffer>;
pub type VertexSourcesId = Idx<VertexSources>;

/// A `Buffer` line: a named buffer and its initial contents.
pub struct Buffer {
    pub name: String,
    pub span: Span,
    pub contents: BufferContents,
}

/// A buffer's initial contents.
pub enum BufferContents {
    File(FileName),
    /// This many zero bytes.
    Zeros(usize),
    Numbers(ElementType, Arc<[u8]>),
}

/// An `Attribute` line, which supplies a vertex input from a buffer.
#[derive(Clone)]
pub struct BufferAttribute {
    /// An input's name, with or without an index, or its location.
    pub input: String,
    pub buffer: BufferId,
    pub layout: AttributeLayout,
    pub span: Span,
}

/// An `Indices` line, which names the index buffer and its element type.
#[derive(Clone)]
pub struct IndexSource {
    pub buffer: BufferId,
    pub element: ElementType,
    pub span: Span,
}

/// The constant value that `glAttribute` last set for a vertex input.
#[derive(Clone)]
pub struct ConstantAttribute {
    pub input: String,
    pub value: [f64; 4],
}

/// The vertex input state that earlier commands have set up for a draw.
#[derive(Clone, Default)]
pub struct VertexSources {
    pub attributes: Vec<BufferAttribute>,
    pub constants: Vec<ConstantAttribute>,
    pub indices: Option<IndexSource>,
    /// The index from `PrimitiveRestartIndex`.
    pub restart_index: Option<u32>,
    /// A CSV table with one row per instance.
    pub instance_data: Option<FileName>,
    /// Whether the number of rows in `instance_data` sets the instance count. A later `Instances` line clears
    /// this.
    pub counts_instances: bool,
    /// The permutation of each face's corners, from `CornerOrder`. Empty if they keep their original order.
    pub corner_order: Vec<u32>,
}

/// A `BindBuffer` line, which binds a buffer to an indexed binding point.
#[derive(Clone)]
pub struct BufferBinding {
    pub kind: BindingKind,
    pub binding: u32,
    pub buffer: BufferId,
    /// The bytes that `BindBufferRange` binds, or `None` for all.
    pub range: Option<Range<usize>>,
    pub span: Span,
}

pub type FeedbackId = Idx<Feedback>;

/// A `Feedback` line, which captures the following draws' vertices in a buffer with transform feedback.
pub struct Feedback {
    pub span: Span,
    pub buffer: BufferId,
    /// The names of the captured outputs as the user wrote them, in buffer order.
    pub outputs: Vec<String>,
    /// Whether the line is between `Once` and `EndOnce`.
    pub is_once: bool,
}
