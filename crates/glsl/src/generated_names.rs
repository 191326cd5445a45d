//! The names that translation adds to a shader, which all start with [`PREFIX`].

use gl_types::PREFIX;

/// A name or message of the driver's, with each name that translation changed as the user wrote it.
pub fn user_names(text: &str) -> String {
    let mut text = text.to_owned();
    // Copies of inputs, renamed variables and renamed functions.
    for tag in ["copy_", "u_", "f_"] {
        text = text.replace(&format!("{PREFIX}{tag}"), "");
    }
    text = text.replace(&format!("{PREFIX}main"), "main");

    // The rest stand for built-ins.
    text.replace(PREFIX, "gl_")
}
