//! Assertions about what `check` finds in a folder's scene, `s.glib`.

use crate::Folder;

/// The codes that a sound scene may get.
pub(crate) const HARMLESS: [&str; 3] = ["crack-rounding", "level-clamped", "not-portable"];

impl Folder {
    /// The codes that `check` reports, without those that a sound scene may get.
    #[track_caller]
    pub fn faults(&self, options: &str) -> Vec<String> {
        let mut codes = self.findings(&format!("s.glib {options}"));
        codes.retain(|code| !HARMLESS.contains(&code.as_str()));
        codes
    }

    /// Asserts that `check` finds no fault, however the shaders are spelt.
    #[track_caller]
    pub fn assert_sound(&self) {
        assert_eq!(self.faults(""), [""; 0]);
        self.assert_spelling_does_not_matter();
    }

    /// Asserts that the first fault which `check` reports has this code, however the shaders are spelt.
    #[track_caller]
    pub fn assert_leads_with(&self, code: &str) {
        let codes = self.faults("");
        assert_eq!(codes.first().map(String::as_str), Some(code), "{codes:?}");
        self.assert_spelling_does_not_matter();
    }
}
