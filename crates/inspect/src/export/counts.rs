//! The numbers of vertices and primitives that an export wrote.

#[derive(Default)]
pub struct Counts {
    pub vertices: u64,
    pub points: u64,
    pub lines: u64,
    pub triangles: u64,
}
