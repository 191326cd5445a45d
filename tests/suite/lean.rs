//! The build with no window.

use crate::support::*;

#[test]
#[cfg(not(feature = "lsp"))]
fn lsp_says_how_to_get_the_language_server() {
    Folder::new().run("lsp").exits(2).says("`--features lsp`");
}

#[test]
fn view_says_how_to_get_the_window() {
    for arguments in ["", "teapot", "view teapot"] {
        let run = Folder::new().run(arguments).exits(2);
        run.says("built with no window")
            .says("`--no-default-features`");
    }
}
