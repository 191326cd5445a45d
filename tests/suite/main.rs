//! Tests through the real binary and the real driver. They are one program, so that it is linked
//! once.

mod any_input;
mod bare_shaders;
mod buffers;
mod calls;
#[cfg(target_os = "linux")]
mod capture;
mod captures;
mod check;
mod commands;
mod counts;
#[cfg(all(target_os = "linux", feature = "window"))]
mod desktop;
#[cfg(unix)]
mod docs;
#[cfg(target_os = "linux")]
mod drivers;
#[cfg(all(target_os = "linux", feature = "window"))]
mod editing;
mod files;
#[cfg(all(target_os = "linux", feature = "window"))]
mod frame_inspector;
mod gallery;
#[cfg(target_os = "linux")]
mod generated_shaders;
mod goldens;
mod history_and_textures;
mod inspection;
mod language;
#[cfg(not(feature = "window"))]
mod lean;
#[cfg(unix)]
mod limits;
#[cfg(feature = "lsp")]
mod lsp;
mod measure;
mod mesh_files;
mod messages;
#[cfg(all(target_os = "linux", feature = "window"))]
mod panes;
mod passes;
mod passes_with_tools;
mod pipeline;
mod safety;
#[cfg(all(target_os = "linux", feature = "window"))]
mod stalls;
mod support;
mod texture_formats;
mod trace;
#[cfg(all(target_os = "linux", feature = "window"))]
mod window;
