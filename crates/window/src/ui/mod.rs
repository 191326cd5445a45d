//! The window's user interface, in egui's immediate mode: everything is laid out again for each frame.

mod buffers;
mod controls;
mod dock;
mod editor;
mod figures;
mod gallery;
mod handles;
mod highlight;
mod inspector;
mod layout;
mod listing;
mod notices;
mod panel;
mod picture;
mod source;
mod status;
mod style;

pub use gallery::SIZE as GALLERY_SIZE;
pub use layout::Layout;

pub use style::set_style;
