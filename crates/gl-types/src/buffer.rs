//! The indexed binding points of buffer objects.

/// The kind of indexed binding point: shader storage, uniform or atomic counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BindingKind {
    Storage,
    Uniform,
    Atomic,
}

impl BindingKind {
    /// Returns the keyword that selects this kind in the scene command `BindBuffer`.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Storage => "storage",
            Self::Uniform => "uniform",
            Self::Atomic => "atomic",
        }
    }
}
