//! The sources from which a uniform can get its value.

use scene::{HostValue, Owner, SettingId};

/// Where a uniform's value comes from.
#[derive(Clone, Copy)]
pub enum UniformSource {
    /// A scene setting, starting at its component `first`. A setting is a value that the user can change, such as a
    /// slider.
    Setting { setting: SettingId, first: usize },
    /// A value that tesslab computes as the host application, such as a matrix or the time.
    Host(HostValue),
    /// A value that tesslab computes for a camera or for another program.
    Shared(Owner, HostValue),
    /// The value that the uniform has after linking: its initialiser, or zero.
    Initial,
    /// For a sampler, a fixed texture unit, as the scene numbers them.
    Unit(u32),
}
