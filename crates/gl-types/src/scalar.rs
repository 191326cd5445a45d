//! The scalar types of GLSL, as OpenGL reports them for inputs, uniforms and samplers.

/// The type of one component. Each type except `Bool` converts implicitly to the types listed after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ScalarType {
    Bool,
    Int,
    Uint,
    Float,
    Double,
}
