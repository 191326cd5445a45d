//! The code that runs inside the user's program.
//!
//! `entry_points` has a function for each of OpenGL's, and `lookup` hands those out and finds the driver's own. A call
//! that tesslab watches goes through `watching`, and `connection` carries the messages.

mod caller;
mod connection;
mod entry_points;
mod lookup;
mod stop;
mod watching;
