//! Runs the real binary on files in a temporary folder.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use glam::DVec3;
use image::RgbImage;
use serde_json::Value;

pub const TESSLAB: &str = env!("CARGO_BIN_EXE_tesslab");

pub const GREEN: [u8; 3] = [0, 255, 0];

/// Makes Mesa pass for the least driver that tesslab supports. Its version alone would leave later
/// features on.
pub const OPENGL_4_0: [(&str, &str); 3] = [
    ("MESA_GL_VERSION_OVERRIDE", "4.0"),
    ("MESA_GLSL_VERSION_OVERRIDE", "400"),
    (
        "MESA_EXTENSION_OVERRIDE",
        "-GL_ARB_compute_shader -GL_ARB_enhanced_layouts -GL_ARB_pipeline_statistics_query \
         -GL_ARB_shader_atomic_counters -GL_ARB_shader_image_load_store \
         -GL_ARB_shader_storage_buffer_object -GL_ARB_shading_language_420pack",
    ),
];

pub fn middle(picture: &RgbImage) -> [u8; 3] {
    picture[(picture.width() / 2, picture.height() / 2)].0
}

pub fn count(picture: &RgbImage, color: [u8; 3]) -> usize {
    picture.pixels().filter(|pixel| pixel.0 == color).count()
}

/// A path in the checkout.
pub fn checkout(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The arguments that name a gallery scene's file in the checkout, with `options` after it.
pub fn gallery_scene(name: &str, options: &str) -> String {
    let path = checkout(&format!("scenes/{name}.glib"));
    format!("'{path}' {options}")
}

/// The corners of a triangle, from its three rows.
pub fn corners(triangle: &[ExportedVertex]) -> [DVec3; 3] {
    [0, 1, 2].map(|corner| triangle[corner].position())
}

/// The edges that have no twin running the other way between exactly the same points, each by its
/// two ends. `triangles` has three corners for each.
pub fn open_edges(triangles: impl IntoIterator<Item = [DVec3; 3]>) -> Vec<[DVec3; 2]> {
    // Adding zero makes -0 the same as 0.
    let bits = |point: DVec3| (point + 0.0).to_array().map(f64::to_bits);

    // Runs from the lesser end count up, and those from the greater count down.
    let mut balance: HashMap<[[u64; 3]; 2], i32> = HashMap::new();

    for triangle in triangles {
        let [a, b, c] = triangle.map(bits);
        for [from, to] in [[a, b], [b, c], [c, a]] {
            *balance.entry([from.min(to), from.max(to)]).or_default() += from.cmp(&to) as i32;
        }
    }

    let mut open = Vec::new();
    for (ends, unmatched) in balance {
        let ends = ends.map(|end| DVec3::from(end.map(f64::from_bits)));
        open.extend(vec![ends; unmatched.unsigned_abs() as usize]);
    }

    open
}

/// Splits at spaces, save inside quotes.
fn words(line: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut is_quoted = false;

    for word in line.split(|character: char| {
        is_quoted ^= matches!(character, '\'' | '"');
        character.is_whitespace() && !is_quoted
    }) {
        if !word.is_empty() {
            words.push(word.replace(['\'', '"'], ""));
        }
    }

    words
}

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(
            self.code, code,
            "stdout:\n{}\nstderr:\n{}",
            self.stdout, self.stderr
        );
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.stdout, self.stderr))
    }
}

/// A row of `export -o NAME.csv`: one corner of one primitive.
pub struct ExportedVertex(HashMap<String, f64>);

impl ExportedVertex {
    #[track_caller]
    pub fn get(&self, column: &str) -> f64 {
        *self
            .0
            .get(column)
            .unwrap_or_else(|| panic!("no column {column} among {:?}", self.0.keys()))
    }

    pub fn position(&self) -> DVec3 {
        DVec3::from(["x", "y", "z"].map(|axis| self.get(axis)))
    }

    pub fn tess_coord(&self) -> DVec3 {
        DVec3::from(["u", "v", "w"].map(|axis| self.get(axis)))
    }

    /// A `vec3` output of the shader.
    pub fn vector(&self, name: &str) -> DVec3 {
        DVec3::from(["x", "y", "z"].map(|axis| self.get(&format!("{name}.{axis}"))))
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with several text files, each begun by a line `--- NAME`.
    pub fn with(files: &str) -> Self {
        let folder = Self::new();
        folder.add(files);
        folder
    }

    /// Writes more files in that form.
    pub fn add(&self, files: &str) -> &Self {
        for file in format!("\n{}", files.trim_end()).split("\n--- ").skip(1) {
            let (name, text) = file.split_once('\n').unwrap_or((file, ""));
            self.write(name, format!("{text}\n"));
        }
        self
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "no {old:?} in {name}");
        self.write(name, text.replace(old, new))
    }

    /// `program`, to be run here with no display and no colour.
    pub fn program(&self, program: &str) -> Command {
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

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(TESSLAB);
        command.args(words(arguments));
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.run_with(arguments, &[])
    }

    pub fn run_with(&self, arguments: &str, variables: &[(&str, &str)]) -> Run {
        self.command(arguments)
            .envs(variables.iter().copied())
            .output()
            .unwrap()
            .into()
    }

    pub fn picture(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().to_rgb8()
    }

    #[track_caller]
    pub fn render(&self, arguments: &str) -> RgbImage {
        self.run(&format!("render {arguments} -o rendered.png"))
            .exits(0);
        self.picture("rendered.png")
    }

    #[track_caller]
    pub fn primitives(&self, arguments: &str) -> u64 {
        let run = self
            .run(&format!("render {arguments} -o rendered.png --json"))
            .exits(0);
        run.json()["primitives"].as_u64().unwrap()
    }

    /// Asserts that a scene is green all over, and that `check` finds nothing in it.
    #[track_caller]
    pub fn assert_green(&self, scene: &str) -> &Self {
        let picture = self.render(&format!("{scene} --size 16x16"));
        assert_eq!(
            count(&picture, GREEN),
            256,
            "the middle is {:?}",
            middle(&picture)
        );
        assert_eq!(self.findings(scene), [""; 0]);
        self
    }

    /// The codes that `check` reports, notes included.
    #[track_caller]
    pub fn findings(&self, arguments: &str) -> Vec<String> {
        let json = self.run(&format!("check {arguments} --json")).json();
        json["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["code"].as_str().unwrap().to_owned())
            .collect()
    }

    /// The generated geometry, of which there must be some.
    #[track_caller]
    pub fn export(&self, arguments: &str) -> Vec<ExportedVertex> {
        self.run(&format!("export {arguments} -o exported.csv"))
            .exits(0);
        let text = self.read("exported.csv");
        let mut lines = text.lines();
        let columns: Vec<&str> = lines.next().unwrap().split(',').collect();
        let row = |line: &str| {
            let cells = columns.iter().zip(line.split(','));
            ExportedVertex(
                cells
                    .filter_map(|(column, cell)| Some((column.to_string(), cell.parse().ok()?)))
                    .collect(),
            )
        };
        let rows: Vec<ExportedVertex> = lines.map(row).collect();
        assert!(!rows.is_empty());
        rows
    }
}
