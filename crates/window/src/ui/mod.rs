//! The window's user interface, in egui's immediate mode: everything is laid out again for each frame.

mod buffers;
mod controls;
mod dock;
mod draw_list;
mod draws;
mod editor;
mod figures;
mod findings;
mod gallery;
mod handles;
mod highlight;
mod layout;
mod listing;
mod notices;
mod panel;
mod patch;
mod picture;
mod picture_text;
mod pixel;
mod source;
mod state;
mod status;
mod style;
mod textures;
mod toolbar;
mod transcript;

pub use gallery::SIZE as GALLERY_SIZE;
pub use layout::Layout;
pub use picture::PicturePlace;
pub use style::set_style;
pub use transcript::write_transcript_if_asked;
