//! Says how good a scene's tessellation is, and what it costs.
//!
//! - `frame` measures one frame: each draw's error, its `waste`, and how many primitives would have been `enough`.
//! - `follow` does that for each frame of a `path`. `steps` compares each frame with the one before, and `jumps` tells a pop
//!   from smooth motion.
//! - `findings` and `budget` judge the figures, and `curves` varies a setting.
//! - `page` shows it all as HTML.

mod budget;
mod curves;
mod enough;
mod figures;
mod findings;
mod follow;
mod frame;
mod jumps;
pub mod page;
mod path;
mod steps;
mod waste;

pub use budget::check_budgets;
pub use curves::{Curve, CurvePoint, Fit, fit, vary};
pub use figures::{Error, Figures, Waste};
pub use findings::findings;
pub use follow::{Detail, DrawRecord, FrameRecord, Measurement, Measurer, Pop, Swim};
pub use frame::{DrawFigures, WorstPatch, figures_of};
pub use path::{Path, flags_for};
