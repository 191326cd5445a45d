//! Answers slow questions about the shown frame on other threads, so that the window never waits for one.
//!
//! A [`FrameCopy`] is all that decides a frame, as plain data. A [`Worker`] is a thread with an OpenGL context of its own, on
//! which it builds the same frame again. An [`Inquiry`] asks a worker one kind of [`Question`] as the frame changes, keeps the
//! latest answer, and knows whether that answer is about the current frame.

mod frame_copy;
mod inquiry;
mod worker;

pub use frame_copy::{Build, FrameCopy};
pub use inquiry::{Inquiry, Question, Reading};
pub use worker::{Worker, Workers};
