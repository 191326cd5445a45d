//! The sources from which a uniform can get its value.

use scene::{HostValue, SettingId};

/// Where a uniform's value comes from.
#[derive(Clone, Copy)]
pub enum UniformSource {
    /// A scene setting, starting at its component `first`.
    Setting {
        setting: SettingId,
        first: usize,
    },
    Host(HostValue),
    /// The value that the uniform has after linking: its initialiser, or zero.
    Initial,
    /// For a sampler, a fixed texture unit, as the scene numbers them.
    Unit(u32),
}
