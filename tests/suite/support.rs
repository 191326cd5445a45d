//! Runs the real binary in a temporary folder. Everything else that the tests share is in `testing`.

use std::process::Command;

pub use testing::*;

pub const TESSLAB: &str = env!("CARGO_BIN_EXE_tesslab");

/// A path in the checkout.
pub fn checkout(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The arguments that name a gallery scene's file in the checkout, with `options` after it.
pub fn gallery_scene(name: &str, options: &str) -> String {
    let path = checkout(&format!("scenes/{name}.glib"));
    format!("'{path}' {options}")
}

/// Starts processes in a folder.
pub trait Processes {
    /// `program`, set up to run in the folder with no display and no colour.
    fn program(&self, program: &str) -> Command;

    /// The `tesslab` binary, with these arguments.
    fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(TESSLAB);
        command.args(split_arguments(arguments));
        command
    }

    /// Runs the `tesslab` binary to its end.
    fn run(&self, arguments: &str) -> Run {
        self.run_with(arguments, &[])
    }

    /// Runs the `tesslab` binary to its end, with some environment variables set.
    fn run_with(&self, arguments: &str, variables: &[(&str, &str)]) -> Run {
        let mut command = self.command(arguments);
        command.envs(variables.iter().copied());
        command.output().unwrap().into()
    }

    /// The picture that the binary's `render` writes.
    fn render_with_binary(&self, arguments: &str) -> image::RgbImage;
}

impl Processes for Folder {
    fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.root());
        // What the window remembers stays within one test.
        command.env("XDG_STATE_HOME", self.path("state"));
        for name in [
            "WAYLAND_DISPLAY",
            "GITHUB_ACTIONS",
            "CLICOLOR_FORCE",
            "NO_COLOR",
        ] {
            command.env_remove(name);
        }
        // Wine draws through an X server.
        if !cfg!(windows) {
            command.env_remove("DISPLAY");
        }
        command
    }

    #[track_caller]
    fn render_with_binary(&self, arguments: &str) -> image::RgbImage {
        self.run(&format!("render {arguments} -o rendered.png"))
            .exits(0);
        self.picture("rendered.png")
    }
}
