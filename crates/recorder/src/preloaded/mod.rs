//! The code that runs inside the user's program.
//!
//! `entry_points` has a function for each of OpenGL's, and `lookup` hands those out and finds the driver's own. A call
//! that tesslab watches goes through `watching`, and `connection` carries the messages.

mod connection;
mod entry_points;
#[cfg(unix)]
mod linux;
mod lookup;
mod stop;
mod watching;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use linux as system;
#[cfg(windows)]
use windows as system;
