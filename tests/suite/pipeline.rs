//! The scenes in tests/pipeline/, each of which tries a few of the commands for OpenGL's state.
//!
//! A scene says in comments what the specification makes of it:
//! - `# expect X,Y R G B` gives the colour of a pixel, counted from the top left;
//! - `# needs 4.3` gives the OpenGL version, if it is above 4.0;
//! - `# not-on zink` marks one that Mesa 22.3's zink draws wrongly;
//! - `# error CODE LINE` gives the error of a scene that is wrong.

use std::fs;

use diagnostics::Severity;

use crate::support::*;

struct Scene {
    /// The scene's path, quoted as an argument.
    argument: String,
    text: String,
}

impl Scene {
    fn all() -> Vec<Self> {
        let mut paths: Vec<_> = fs::read_dir(checkout("tests/pipeline"))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        paths.retain(|path| {
            path.extension()
                .is_some_and(|extension| extension == "glib")
        });
        paths.sort();
        assert!(paths.len() > 50);
        paths
            .iter()
            .map(|path| Self {
                argument: format!("'{}'", path.display()),
                text: fs::read_to_string(path).unwrap(),
            })
            .collect()
    }

    fn sound() -> impl Iterator<Item = Self> {
        Self::all()
            .into_iter()
            .filter(|scene| scene.directives("error").is_empty())
    }

    /// The words of each comment that starts with `name`.
    fn directives(&self, name: &str) -> Vec<Vec<&str>> {
        let start = format!("# {name} ");
        self.text
            .lines()
            .filter_map(|line| line.strip_prefix(&start))
            .map(|rest| {
                rest.split([' ', ','])
                    .filter(|word| !word.is_empty())
                    .collect()
            })
            .collect()
    }

    fn wrong_pixels(&self, picture: &image::RgbImage) -> Vec<String> {
        let expectations = self.directives("expect");
        assert!(
            !expectations.is_empty(),
            "{} expects nothing",
            self.argument
        );
        let mut wrong = Vec::new();
        for words in expectations {
            let numbers: Vec<u32> = words[..5]
                .iter()
                .map(|word| word.parse().unwrap())
                .collect();
            let found = picture.get_pixel(numbers[0], numbers[1]).0;
            if found
                .iter()
                .zip(&numbers[2..])
                .any(|(&found, &wanted)| u32::from(found).abs_diff(wanted) > 2)
            {
                wrong.push(format!("{}: {numbers:?} is {found:?}", self.argument));
            }
        }
        wrong
    }
}

/// Renders scenes with the binary, under a driver's environment. Those that `is_too_new` picks must be refused.
#[cfg(target_os = "linux")]
fn assert_pixels_with(
    scenes: impl Iterator<Item = Scene>,
    variables: &[(&str, &str)],
    is_too_new: fn(&Scene) -> bool,
) {
    let folder = Folder::new();
    let mut wrong = Vec::new();
    for scene in scenes {
        let run = folder.run_with(&format!("render {} -o out.png", scene.argument), variables);
        if is_too_new(&scene) {
            run.exits(2).says("error[old-opengl]");
        } else {
            run.exits(0);
            wrong.extend(scene.wrong_pixels(&folder.picture("out.png")));
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn each_scene_has_the_pixels_that_the_specification_gives() {
    let folder = Folder::new();
    let wrong: Vec<String> = Scene::sound()
        .flat_map(|scene| scene.wrong_pixels(&folder.render(&scene.argument)))
        .collect();
    assert_eq!(wrong, [""; 0]);
}

#[test]
#[cfg(target_os = "linux")]
fn each_scene_has_the_same_pixels_on_zink() {
    assert_pixels_with(
        Scene::sound().filter(|scene| scene.directives("not-on").is_empty()),
        &[
            ("GALLIUM_DRIVER", "zink"),
            ("ZINK_INLINE_UNIFORMS", "false"),
            ("XDG_RUNTIME_DIR", "/tmp"),
        ],
        |_| false,
    );
}

#[test]
#[cfg(target_os = "linux")]
fn on_opengl_4_0_each_scene_has_the_same_pixels_or_names_what_it_needs() {
    assert_pixels_with(Scene::sound(), &OPENGL_4_0, |scene| {
        !scene.directives("needs").is_empty()
    });
}

#[test]
fn no_sound_scene_gets_a_warning_or_defeats_an_inspection() {
    let arguments: Vec<String> = Scene::sound().map(|scene| scene.argument).collect();
    for (argument, report) in arguments.iter().zip(Folder::new().reports(&arguments)) {
        let is_bad = report.down_to(Severity::Warning).next().is_some()
            || report.has(diagnostics::Code::NotInspected);
        assert!(
            !is_bad,
            "{argument}\n{}",
            report.to_text(Severity::Note, diagnostics::Coloring::Plain)
        );
    }
}

#[test]
fn a_single_frame_does_not_depend_on_earlier_ones() {
    let arguments = format!(
        "'{}' --set @Steps=3",
        checkout("tests/pipeline/single-frame.glib")
    );
    assert_eq!(Folder::new().render(&arguments).get_pixel(2, 8).0, [51; 3]);
}

#[test]
fn each_wrong_scene_has_its_error_at_its_line() {
    let folder = Folder::new();
    for scene in Scene::all() {
        for words in scene.directives("error") {
            let report = folder.report(&scene.argument);
            let error = report
                .first_error()
                .unwrap_or_else(|| panic!("{} has no error", scene.argument));
            let line = error.span.as_ref().map(|span| span.line().to_string());
            assert_eq!(
                (error.code().name(), line.as_deref()),
                (words[0], Some(words[1])),
                "{}: {}",
                scene.argument,
                error.message()
            );
        }
    }
}

#[test]
fn a_clear_before_the_first_draw_is_encoded_as_srgb() {
    let folder = Folder::new();
    folder.write("s.glib", "Background 0 0 0\nFramebufferSRGB on\nClearColor 0.5 0.5 0.5 1\nClear color\nScale 0.1\nSphere");
    // A process of its own has a new context. The sRGB encoding of 0.5 is 0.735.
    folder.run("render s.glib -o s.png").exits(0);
    assert!(folder.picture("s.png").get_pixel(0, 0)[0].abs_diff(188) <= 1);
}
