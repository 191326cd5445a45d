//! Golden-image tests: comparing images, reading and writing the reference files (goldens), running
//! a suite in worker processes, and writing reports. To "bless" a case is to save its current image
//! as its golden.

mod compare;
mod file;
pub mod html;
pub mod junit;
mod outcome;
pub mod pool;
mod result;
mod rule;
pub mod suite;
pub mod worker;

pub use compare::{Comparison, compare, difference_picture};
pub use file::{Golden, path_for};
pub use outcome::{Outcome, Status, compare_with_golden};
pub use result::CaseResult;
pub use rule::{ComparisonRule, ToleranceFlags};
