//! Semantic analysis of one stage. Each pass reads the syntax tree and the results of the passes before it:
//!
//! 1. `dialect`: which version of GLSL the stage is written in.
//! 2. `names`: the variable, type or function that each name refers to.
//! 3. `inference`: the type of each expression, and the overload that each call selects.
//! 4. `accesses`: which part of a variable each use reads or writes.
//! 5. `dataflow`: which writes each read can see.
//! 6. `values`: what is known about each value at compile time.
//! 7. `reachability`: which code may run, and which always runs.
//! 8. `globals`: the global variables, with their qualifiers evaluated.
//!
//! A [`Module`] holds all the results. None of these passes changes the code.

pub mod accesses;
pub mod bounds;
pub mod conversions;
pub mod dataflow;
pub mod dialect;
pub mod globals;
pub mod inference;
pub mod interface;
mod module;
pub mod names;
mod overloads;
pub mod propagation;
pub mod qualifiers;
pub mod reachability;
mod repeats;
pub mod values;

pub use module::Module;
