//! Tests of messages, word for word.
//!
//! A crate keeps its mistakes in a folder `mistakes/`. `NAME.txt` has the files of the
//! [sheet](crate::sheet()) that the mistake replaces, and `NAME.snap` what tesslab says about it.

use std::fs;
use std::path::Path;

use crate::{Folder, Run, sheet_with};

/// One of a crate's mistakes.
pub struct Mistake {
    /// The folder of the crate's `Cargo.toml`.
    pub package: &'static str,
    pub name: &'static str,
}

impl Mistake {
    /// The sheet, with the mistake in it.
    pub fn folder(&self) -> Folder {
        let path = Path::new(self.package).join(format!("mistakes/{}.txt", self.name));
        sheet_with(&[&fs::read_to_string(path).unwrap()])
    }

    /// Asserts that a command reported `code`, with the exit code and the words of the snapshot.
    #[track_caller]
    pub fn assert_message(&self, run: &Run, code: &str) {
        assert!(
            run.stderr.contains(&format!("[{code}]")),
            "no {code} in\n{}",
            run.stderr
        );

        // Windows puts backslashes in the paths that it joins.
        let text = run
            .stderr
            .replace(r"<gallery>\", "<gallery>/")
            .replace(r"lib\", "lib/");
        insta::with_settings!({
            snapshot_path => Path::new(self.package).join("mistakes"),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, {
            insta::assert_snapshot!(self.name, format!("exit {}\n{text}", run.code));
        });
    }
}

/// Makes a test of each mistake: `message_tests! { check: NAME "CODE"; }`. The word before the colon is
/// the method of [`Folder`] that gives the message, `check` or `try_render`.
#[macro_export]
macro_rules! message_tests {
    ($command:ident: $($name:ident $code:literal;)*) => {
        $(
            #[test]
            fn $name() {
                let mistake = $crate::Mistake { package: env!("CARGO_MANIFEST_DIR"), name: stringify!($name) };
                let folder = mistake.folder();
                mistake.assert_message(&folder.$command("s.glib"), $code);
                folder.assert_spelling_does_not_matter();
            }
        )*
    };
}
