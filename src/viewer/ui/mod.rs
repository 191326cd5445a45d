//! What the window shows, laid out with egui. It is all done again for each frame.

mod buffers;
mod controls;
mod gallery;
mod handles;
mod highlight;
mod inspector;
mod layout;
mod notices;
mod panel;
mod picture;
mod source;
mod style;

pub use gallery::SIZE as GALLERY_SIZE;
pub use handles::Handle;
pub use layout::Layout;
pub use panel::WIDTH as PANEL_WIDTH;
pub use style::set_style;
