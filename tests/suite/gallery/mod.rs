//! The gallery: each surface against its mathematics, and what must hold of every scene.

mod bicubic;
mod curves;
mod detail;
mod domains;
mod every_scene;
mod gregory;
mod hair;
mod lenses;
mod meadow;
mod passes;
mod prepass;
mod refinement;
mod ripples;
mod smoothing;
mod spheres;
mod subdivision;
