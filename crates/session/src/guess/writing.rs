//! Writes a `Plan` as scene text, or as a one-line summary.
//!
//! A `Plan` holds the choices for a guessed scene, and `Facts` holds what is known about its
//! shaders. `scene` assembles the text in five paragraphs: the shaders, the `camera`, the
//! placeholder textures (`Units`), the `Program` command with its `settings`, and the `drawing`. In
//! a scene, `@Name` is a value that tesslab supplies, which the code calls a `HostValue`.
//!
//! Two surfaces need special cases: `Surface::ListedPatch` is a single patch whose control points are
//! listed in the scene, and `Surface::Field` is a grid of one-vertex patches that is fed from
//! buffers.

use std::path::{Path, PathBuf};

use diagnostics::counted;
use geometry::Attribute;
use gl_types::{Domain, Stage};
use glsl::stage_detection;
use render::conventional_attribute;

use super::facts::{Facts, UniformFacts};
use super::inputs::InputSource;
use super::name::Name;
use super::plan::{Plan, Surface};
use super::samplers::Units;
use super::value::{Value, brief, list};
use super::{draws, matrices, scalars, vectors};

/// The maximum number of elements of a uniform array that are given values. The rest stay zero.
const MAX_ELEMENTS: usize = 8;

/// The paths of a program's shaders and include folders, as they will appear in the scene.
#[derive(Clone)]
pub struct Sources {
    pub shaders: Vec<PathBuf>,
    pub include_folders: Vec<PathBuf>,
}

impl Sources {
    pub fn new(shaders: &[PathBuf]) -> Self {
        Self {
            shaders: shaders.to_vec(),
            include_folders: Vec::new(),
        }
    }

    fn lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self
            .include_folders
            .iter()
            .map(|folder| format!("IncludePath {}", quoted(folder)))
            .collect();
        let names: Vec<String> = self.shaders.iter().map(|path| quoted(path)).collect();

        let is_long = names.iter().map(String::len).sum::<usize>() > 80;
        lines.push(format!(
            "Shaders {}",
            names.join(if is_long { " \\\n    " } else { " " })
        ));
        lines
    }
}

/// Formats a path for a scene, with forward slashes, and in quotes unless it is a plain word.
fn quoted(path: &Path) -> String {
    let name = path.to_string_lossy().replace('\\', "/");
    let is_plain = name
        .chars()
        .all(|character| character.is_alphanumeric() || "_-./+".contains(character))
        && !name.contains("//");
    if is_plain {
        name
    } else {
        format!("\"{name}\"")
    }
}

/// Returns an identifier for the program, made from the file name of its evaluation shader, or else
/// of its first shader.
pub fn program_name(shaders: &[PathBuf]) -> String {
    let evaluation = shaders
        .iter()
        .find(|path| stage_detection::stage_by_name(path) == Some(Stage::Evaluation));
    let stem = evaluation
        .or(shaders.first())
        .map(|path| files::stem(path))
        .unwrap_or_default();

    let name: String = stem
        .chars()
        .map(|character| {
            if character.is_alphanumeric() {
                character
            } else {
                '_'
            }
        })
        .collect();
    if name.starts_with(char::is_alphabetic) {
        name
    } else {
        format!("shaders_{name}")
    }
}

/// Returns the text of a minimal scene that compiles the shaders but draws nothing.
pub fn skeleton(sources: &Sources) -> String {
    let mut lines = sources.lines();
    lines.push(format!("Program {}", program_name(&sources.shaders)));
    lines.join("\n")
}

/// Returns the fragment output to display, if it should not be the first one. The first output of a
/// G-buffer pass often holds positions or normals rather than a colour.
fn shown_output(facts: &Facts) -> Option<&String> {
    let is_data =
        Name::new(facts.outputs.first()?).matches_any("position pos normal depth velocity id");
    let is_color = |output: &&String| Name::new(output).matches_any("albedo diffuse color colour");
    if !is_data {
        return None;
    }
    facts.outputs.iter().skip(1).find(is_color)
}

/// Guesses the value of `facts.uniforms[index]`. Returns `None` if the scene should leave it unset.
///
/// For a sampler, this also allocates a texture unit in `units`.
fn uniform_value(index: usize, facts: &Facts, plan: &Plan, units: &mut Units) -> Option<Value> {
    let uniform = &facts.uniforms[index];
    let [columns, rows] = uniform.shape();

    let value = match (uniform.sampler(), plan.matrices[index]) {
        (Some(sampler), _) => Value::Numbers(vec![units.add(uniform, sampler, plan).into()]),
        // Neither a sampler nor a number, such as an image.
        _ if rows == 0 => return None,
        // Keep an array's initialiser, since only part of it may be known here.
        _ if uniform.open.initial.is_some() && uniform.open.elements > 1 => return None,
        // A transform overrides the shader's initialiser, but the identity, which is only a
        // fallback, does not.
        (_, Some(supplied)) if uniform.open.initial.is_none() || supplied.name() != "@Identity" => {
            Value::HostValue(supplied)
        }
        _ if columns > 1 && uniform.open.initial.is_some() => return None,
        _ if columns > 1 => Value::Numbers(matrices::numbers(uniform)),
        _ if rows > 1 => vectors::value(uniform, facts, plan),
        _ => scalars::value(index, facts, plan),
    };

    // The elements of an array all get the same value.
    Some(match value.numbers(rows) {
        Some(numbers) if uniform.open.elements > 1 => {
            Value::Numbers(numbers.repeat(uniform.open.elements.min(MAX_ELEMENTS)))
        }
        _ => value,
    })
}

/// For a struct member in an array element other than the first, returns a key for that element,
/// such as `lights[1` for `lights[1].color`. It is used to put an element's members on one line.
fn later_element(uniform: &UniformFacts) -> Option<&str> {
    let (element, _) = uniform.open.name.split_once("].")?;
    (!element.ends_with("[0")).then_some(element)
}

/// Returns the attribute bindings and uniform values of the `Program` command, one string per line
/// of text.
///
/// It also allocates the samplers' texture units in `units`.
fn settings(facts: &Facts, plan: &Plan, units: &mut Units) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut inputs = Vec::new();
    for (input, feed) in facts.inputs.iter().zip(&plan.input_sources) {
        let is_from_buffer = plan.surface == Surface::Field;
        if let InputSource::Mesh(attribute) = feed
            && !is_from_buffer
            && !input.text.starts_with("gl_")
        {
            // Flat nets lie in the plane y = 0, so a 2D position would lose an axis. Use their
            // texture coordinates instead.
            let takes_plane = *attribute == Attribute::Position
                && input.input.rows == 2
                && matches!(plan.surface, Surface::FlatNets(_));
            // Without normals there is no shading, so use texture coordinates as colours to show
            // the shape.
            let is_unlit_color = *attribute == Attribute::Color && !is_lit(plan);
            let attribute = if takes_plane || is_unlit_color {
                &Attribute::TexCoord
            } else {
                attribute
            };
            inputs.push(format!("{} @{attribute:?}", input.text));
        }
    }
    if !inputs.is_empty() {
        lines.push(inputs.join("  "));
    }

    let mut last_element = None;
    for (index, uniform) in facts
        .uniforms
        .iter()
        .enumerate()
        .filter(|(_, uniform)| !uniform.is_built_in())
    {
        let Some(value) = uniform_value(index, facts, plan, units) else {
            continue;
        };
        let setting = format!("{} {value}", uniform.open.name);

        let element = later_element(uniform);
        match lines.last_mut() {
            Some(line) if element.is_some() && element == last_element => {
                *line += &format!("  {setting}")
            }
            _ => lines.push(setting),
        }
        last_element = element;
    }
    lines
}

/// Returns whether the shaders receive normals. The teapot also counts as lit, and so does a listed
/// patch, which has no other attribute to use as a colour.
fn is_lit(plan: &Plan) -> bool {
    plan.input_sources
        .contains(&InputSource::Mesh(Attribute::Normal))
        || matches!(plan.surface, Surface::ListedPatch | Surface::Teapot)
}

/// Returns the scene commands that give constant values to inputs that the mesh does not supply.
fn constants(facts: &Facts, plan: &Plan) -> Vec<String> {
    let mut lines = Vec::new();
    for (input, feed) in facts.inputs.iter().zip(&plan.input_sources) {
        let name = &input.text;
        match feed {
            InputSource::Mesh(Attribute::Color)
                if is_lit(plan) && plan.surface != Surface::Field =>
            {
                lines.push("Color 0.9 0.6 0.3".into())
            }
            // An input with a conventional name would be bound to the mesh's attribute
            // automatically. Override that with a one-element buffer and a huge instance divisor.
            InputSource::Constant(value) if conventional_attribute(name).is_some() => {
                lines.push(format!("Buffer {name} f32 [{}]", list(value)));
                lines.push(format!("Attribute {name} {name} f32 4 0 0 1000000"));
            }
            InputSource::Constant(value) => {
                lines.push(format!("glAttribute {name} {}", list(value)))
            }
            InputSource::Identity => {
                for column in 0..input.input.columns {
                    let numbers = [0, 1, 2, 3].map(|row| u8::from(row == column));
                    lines.push(format!("glAttribute {name}[{column}] {}", list(&numbers)));
                }
            }
            InputSource::Mesh(_) | InputSource::ControlPoint(_) => {}
        }
    }
    lines
}

/// Returns the commands that aim the camera at `plan.bounds`, the geometry's bounding sphere.
fn camera(plan: &Plan) -> Vec<String> {
    if !plan.has_camera {
        return Vec::new();
    }

    // Choose the decimal places from the geometry's size. A fixed number of significant digits
    // would be too coarse far from the origin.
    let digits = (3.0 - plan.bounds.radius.log10()).clamp(0.0, 9.0) as usize;
    let place = |point: glam::Vec3| {
        let rounded = point
            .to_array()
            .map(|number| format!("{number:.digits$}").parse().unwrap_or(0.0) + 0.0);
        rounded.map(|number: f64| number.to_string()).join(" ")
    };

    let look_at = plan.look_at();
    // The field of view is 50 degrees. The clip planes are a factor of 100 on each side of the
    // eye's distance, rounded to a power of ten.
    let scale = 10f32.powf(plan.distance().log10().round());
    vec![
        format!(
            "Perspective 50 {} {}",
            brief(scale / 100.0),
            brief(scale * 100.0)
        ),
        format!(
            "LookAt {}  {}  {}",
            place(look_at.eye),
            place(look_at.center),
            list(&look_at.up.to_array())
        ),
    ]
}

/// Returns the commands that follow `Program`: constant inputs, the patch state, and the draw.
fn drawing(facts: &Facts, plan: &Plan) -> Vec<String> {
    let mut lines = constants(facts, plan);
    if facts.domain.is_some() {
        lines.push(format!("NumPatchVertices {}", facts.patch_size));
    }
    // Without a control shader, the scene must set the levels. For isolines, the first outer level
    // is the number of lines.
    if facts.domain.is_some() && !facts.has_control_shader {
        let level = Value::between(1.0, scalars::level(facts, plan).min(64.0), 64.0);
        if facts.domain == Some(Domain::Isolines) {
            lines.push(format!("OuterLevels <1 8 64> {level}"));
        } else {
            lines.extend([
                format!("OuterLevels {level}"),
                format!("InnerLevels {level}"),
            ]);
        }
    }
    if !plan.corner_order.is_sorted() {
        lines.push(format!("CornerOrder {}", list(&plan.corner_order)));
    }

    // Engines rarely enable blending, so a shader's alpha output is often arbitrary.
    lines.push("Blend off".into());
    lines.extend(draws::lines(facts, plan));
    lines
}

/// Returns the complete text of the scene for `plan`.
pub fn scene(sources: &Sources, facts: &Facts, plan: &Plan) -> String {
    let mut units = Units::default();
    // `settings` fills `units`, so it must run before `units.lines()`.
    let mut program = vec![format!("Program {}", program_name(&sources.shaders))];
    program.extend(settings(facts, plan, &mut units));

    let mut shaders = sources.lines();
    shaders.extend(shown_output(facts).map(|output| format!("ShowOutput {output}")));

    let paragraphs = [
        (
            "The shaders. All that follows is guessed from them: correct it to match your engine.",
            shaders,
        ),
        ("A camera that sees all that they draw.", camera(plan)),
        (
            "Placeholder textures. Replace them with your own files; `TopFirst` after one uploads its top row first.",
            units.lines(),
        ),
        (
            "@Name is supplied by tesslab, <min initial max> is a slider, and {r g b} is a colour.",
            vec![program.join(" \\\n    ")],
        ),
        (
            "What is drawn. `Mesh`, `Vertices` and `Attribute` take your own vertices.",
            drawing(facts, plan),
        ),
    ];
    let written = paragraphs.iter().filter(|(_, lines)| !lines.is_empty());
    let texts: Vec<String> = written
        .map(|(comment, lines)| format!("# {comment}\n{}\n", lines.join("\n")))
        .collect();
    texts.join("\n")
}

/// Summarises a guess in one line, such as
/// `a grid, 4 vertices per patch; the camera; 2 matrices; 1 texture`.
pub fn summary(facts: &Facts, plan: &Plan) -> String {
    let mut geometry = plan.surface.description().to_owned();
    if facts.domain.is_some() {
        geometry += &format!(", {} per patch", counted(facts.patch_size.into(), "vertex"));
    }
    if !plan.corner_order.is_sorted() {
        geometry += &if facts.patch_size > 4 {
            ", transposed".into()
        } else {
            format!(", in the order {}", list(&plan.corner_order))
        };
    }

    let mut parts = vec![geometry];
    if plan.has_camera {
        parts.push("the camera".into());
    }

    // Count only the uniforms for which the shader gives no value.
    let own = || {
        facts
            .uniforms
            .iter()
            .filter(|uniform| !uniform.is_built_in() && uniform.open.initial.is_none())
    };
    let matrices = own().filter(|uniform| uniform.shape()[0] > 1).count();
    let textures = own().filter(|uniform| uniform.sampler().is_some()).count();
    for (count, noun) in [
        (matrices, "matrix"),
        (own().count() - matrices - textures, "other value"),
        (textures, "texture"),
    ] {
        if count > 0 {
            parts.push(counted(count as u64, noun));
        }
    }
    parts.join("; ")
}

/// Returns the file name under which a guessed scene is loaded. No such file exists on disk.
pub fn scene_path(shaders: &[PathBuf]) -> PathBuf {
    format!("{}-guessed.glib", program_name(shaders)).into()
}
