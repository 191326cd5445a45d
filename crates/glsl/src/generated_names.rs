//! The names that translation adds to a shader, which all start with [`PREFIX`].

use gl_types::PREFIX;

/// Restores the user's original names in a driver message or name that contains translated ones.
pub fn user_names(text: &str) -> String {
    let mut text = text.to_owned();
    // Copies of inputs, renamed variables and renamed functions.
    for tag in ["copy_", "u_", "f_"] {
        text = text.replace(&format!("{PREFIX}{tag}"), "");
    }
    text = text.replace(&format!("{PREFIX}main"), "main");

    // Any other prefixed name replaces a built-in.
    text.replace(PREFIX, "gl_")
}
