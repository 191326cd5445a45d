//! A scene's buffers, and what feeds a draw's inputs besides its own geometry.

use std::sync::Arc;

use diagnostics::Span;
use gl_types::{AttributeLayout, BindingKind, ElementType};
use la_arena::Idx;

use super::FileName;

pub type BufferId = Idx<Buffer>;
pub type VertexSourcesId = Idx<VertexSources>;

pub struct Buffer {
    pub name: String,
    pub span: Span,
    pub contents: BufferContents,
}

/// What a buffer starts with.
pub enum BufferContents {
    File(FileName),
    /// So many bytes.
    Zeros(usize),
    Numbers(ElementType, Arc<[u8]>),
}

/// An `Attribute` line.
#[derive(Clone)]
pub struct BufferAttribute {
    /// An input's name, with or without an index, or its location.
    pub input: String,
    pub buffer: BufferId,
    pub layout: AttributeLayout,
    pub span: Span,
}

/// An `Indices` line.
#[derive(Clone)]
pub struct IndexSource {
    pub buffer: BufferId,
    pub element: ElementType,
    pub span: Span,
}

/// What `glAttribute` last gave an input.
#[derive(Clone)]
pub struct ConstantAttribute {
    pub input: String,
    pub value: [f64; 4],
}

/// What the commands before a draw say about its vertices.
#[derive(Clone, Default)]
pub struct VertexSources {
    pub attributes: Vec<BufferAttribute>,
    pub constants: Vec<ConstantAttribute>,
    pub indices: Option<IndexSource>,
    /// A table with a row for each instance.
    pub instance_data: Option<FileName>,
    /// Whether the table's rows give the number of instances: no `Instances` has come since.
    pub counts_instances: bool,
    /// Empty if the corners of faces go in their own order.
    pub corner_order: Vec<u32>,
}

/// A `BindBuffer` line.
#[derive(Clone)]
pub struct BufferBinding {
    pub kind: BindingKind,
    pub binding: u32,
    pub buffer: BufferId,
    pub span: Span,
}

pub type FeedbackId = Idx<Feedback>;

/// A `Feedback` line.
pub struct Feedback {
    pub span: Span,
    pub buffer: BufferId,
    /// As the user names them, in the order that they lie in the buffer.
    pub outputs: Vec<String>,
}
