//! The words of the scene language, for an editor that completes and describes them.

use crate::parser::table;

pub use crate::values::BUILT_IN_NAMES as CASE_KEYS;
pub use table::names as command_names;

/// A command as the manual writes it.
pub struct Usage {
    /// The name in the manual's own spelling.
    pub name: &'static str,
    /// Each argument's placeholder, such as `FILE`, or its choices, such as `ccw|cw`.
    pub arguments: Vec<String>,
}

impl std::fmt::Display for Usage {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name)?;
        self.arguments
            .iter()
            .try_for_each(|argument| write!(out, " {argument}"))
    }
}

/// Returns the usage of the command that `word` names.
pub fn usage(word: &str) -> Option<Usage> {
    let signature = table::find(word)?.signature;
    let arguments = signature
        .to_string()
        .split(' ')
        .skip(1)
        .map(String::from)
        .collect();
    Some(Usage {
        name: signature.name,
        arguments,
    })
}
