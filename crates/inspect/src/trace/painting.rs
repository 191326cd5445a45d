//! Implements `--show`, which colours a surface by the value of an expression in any shader stage.
//!
//! A `Show` is the user's request. `Painting::new` renders it once with raw values, to measure
//! their range, and `Painting::draw` then renders it in colour. Both use a copy of the program with
//! GLSL injected, in which `$` expands to a prefix that cannot clash with the user's names:
//! 1. A *watch*, which is a call of `$watch(expression)` at the requested line, stores the value in
//!    `$shown`.
//! 2. Each later stage receives `$shown` and passes it on: see `instrumentation`.
//! 3. The fragment shader outputs `$paint($shown)`, from painting.glsl, instead of its own colour.

use diagnostics::{Code, Diagnostic, Result, rounded};
use gl_types::{Domain, PipelineState, Stage};
use glsl::{Translation, Watch};

use super::Expression;
use super::expression::Located;
use crate::analysis::shown::Shown;
use crate::analysis::{levels, net};
use crate::heat_map::HEAT;
use crate::probe::{DrawProbe, Instrumentation, Probe};

/// The types that can be shown, as an error message words them.
const WANTED: &str = "a number, a bool or a vector";

/// A `--show` request: the expression, and the range of values that the colour scale covers.
#[derive(Clone, PartialEq)]
pub struct Show {
    pub expression: Expression,
    /// The minimum and maximum of the colour scale, or `None` to use the range of the actual
    /// values.
    pub range: Option<[f32; 2]>,
}

/// A `Show` that is ready to draw: its file has been found, and its range has been measured.
#[derive(Clone)]
pub struct Painting {
    located: Located,
    pub range: [f32; 2],
    /// Whether the value has one component. A scalar is drawn as a heat map, and a vector as RGB.
    pub is_scalar: bool,
    pub nan_pixels: u64,
    /// The number of pixels that have a value, because execution reached the expression's line.
    pub pixels: u64,
}

/// What the instrumented fragment shader writes.
#[derive(Clone, Copy, PartialEq)]
enum Output {
    Color,
    /// The value itself, with its number of components, negated, in alpha.
    RawValue,
}

/// Declares the variable that holds the shown value. Column 0 is the value; column 1 holds a weight
/// of 1 and the number of components. It stays all zero if the line is not reached, so an
/// interpolated value can be normalised by dividing by its weight.
const SHOWN: &str = "mat2x3 $shown = mat2x3(0);";

/// Generates an overload of the GLSL function `$watch` for every type that can be shown. A colour has three
/// components, so the fourth of a vector is dropped.
fn watch_functions() -> String {
    let mut code = format!("{SHOWN}\n");
    for (scalar, letter) in [
        ("float", ""),
        ("double", "d"),
        ("int", "i"),
        ("uint", "u"),
        ("bool", "b"),
    ] {
        let vector = |rows: u32| format!("{letter}vec{rows}");
        for (ty, padded, count) in [
            (scalar.into(), "value, 0, 0", 1),
            (vector(2), "value, 0", 2),
            (vector(3), "value", 3),
            (vector(4), "value.xyz", 3),
        ] {
            code += &format!(
                "void $watch({ty} value) {{ $shown = mat2x3(vec3({padded}), vec3(1, {count}, 0)); }}\n"
            );
        }
    }
    code
}

/// Generates evaluation shader code that interpolates the values at a patch's corners. A corner
/// whose invocation did not reach the line gets no weight.
///
/// `input` is the array of values at the patch's `points` control points, and the uniform
/// `$Corners` says which of them are at the corners. The weights are barycentric for a triangle,
/// and otherwise bilinear.
fn blend_corners(input: &str, domain: Domain, points: u32) -> String {
    let weights = match domain {
        Domain::Triangles => "vec4(gl_TessCoord, 0)",
        _ => "vec4(1.0 - $t.x, $t.x, $t.x, 1.0 - $t.x) * vec4(1.0 - $t.yy, $t.yy)",
    };
    let mut code = format!(
        "vec2 $t = gl_TessCoord.xy; vec4 $weights = {weights}; float $total = 0.0, $weight;"
    );
    // A point's weight is that of the corners at which it lies, times `[1].x`, which is 0 if it has
    // no value. The 1e-12 lets the other points supply a value when no corner has one.
    for point in 0..points {
        code += &format!(
            "$weight = (dot($weights, vec4(equal($Corners, ivec4({point})))) + 1e-12) * {input}[{point}][1].x;"
        );
        code += &format!("$shown += $weight * {input}[{point}]; $total += $weight;");
    }
    code + "$shown /= max($total, 1e-30);"
}

/// Builds a copy that evaluates `watch` in the stage `watched`, and passes the value down to the fragment shader.
fn instrumentation(
    translation: &Translation,
    patch_size: u32,
    watched: Stage,
    watch: Watch,
) -> Instrumentation {
    let mut copy = Instrumentation::up_to(Stage::Fragment);
    copy.declare(watched, &watch_functions());
    copy.watch(watched, watch);

    let stages = translation.shaders.iter().map(|shader| shader.stage);
    let mut producer = watched;
    for consumer in stages.filter(|&stage| stage > watched) {
        // Each pair of stages needs a name of its own, since a stage cannot have an input and an output of one name.
        let varying = format!("$Shown{}", producer.short_name());
        // The receiving code of `producer` is already in place, so it runs before this.
        send_shown(&mut copy, producer, &varying);
        receive_shown(&mut copy, consumer, &varying, translation, patch_size);
        producer = consumer;
    }
    add_painting(&mut copy);
    copy
}

/// Makes a stage write `$shown` to a new output called `varying`, for each vertex that it outputs.
fn send_shown(copy: &mut Instrumentation, stage: Stage, varying: &str) {
    if stage == Stage::Control {
        copy.declare(stage, &format!("out mat2x3 {varying}[];"));
        copy.on_exit(stage, &format!("{varying}[gl_InvocationID] = $shown;"));
    } else {
        copy.declare(stage, &format!("out mat2x3 {varying};"));
        copy.after_each_vertex(stage, &format!("{varying} = $shown;"));
    }
}

/// Makes a stage set its own `$shown` from a new input called `varying`.
fn receive_shown(
    copy: &mut Instrumentation,
    stage: Stage,
    varying: &str,
    translation: &Translation,
    patch_size: u32,
) {
    let brackets = if stage == Stage::Fragment { "" } else { "[]" };
    copy.declare(stage, &format!("{SHOWN} in mat2x3 {varying}{brackets};"));

    let points = translation.input_vertices(stage, patch_size);
    match stage {
        // The output patch may have more vertices than the input patch.
        Stage::Control => {
            let last = points - 1;
            copy.at_start(
                stage,
                &format!("$shown = {varying}[min(gl_InvocationID, {last})];"),
            );
        }
        Stage::Evaluation => {
            let domain = translation
                .tessellation
                .map_or(Domain::Quads, |tessellation| tessellation.domain);
            copy.declare(stage, "uniform ivec4 $Corners;");
            copy.at_start(stage, &blend_corners(varying, domain, points));
        }
        // Assume that the geometry shader emits vertices in the order of its inputs, as most do.
        Stage::Geometry => {
            copy.declare(stage, "int $emitted = 0;");
            copy.after_each_vertex(
                stage,
                &format!("$shown = {varying}[$emitted++ % {points}];"),
            );
        }
        _ => copy.at_start(stage, &format!("$shown = {varying};")),
    }
}

/// Makes the fragment shader output the colour of `$shown` instead of its own.
fn add_painting(copy: &mut Instrumentation) {
    let stage = Stage::Fragment;
    let colors = HEAT.map(|[red, green, blue]| format!("vec3({red}, {green}, {blue})"));
    copy.declare(
        stage,
        &format!(
            "const vec3 $HEAT[{}] = vec3[]({});\n",
            colors.len(),
            colors.join(", ")
        ),
    );
    // This declares the function `$paint` and the output `$Painted`.
    copy.declare(stage, include_str!("painting.glsl"));

    // `on_exit` turns the user's `discard` into a call of `$discard`, which only sets a flag.
    copy.declare(
        stage,
        "bool $isDiscarded = false; void $discard() { $isDiscarded = true; }",
    );
    copy.on_exit(
        stage,
        "$Painted = $paint($shown); if ($isDiscarded) discard;",
    );
}

/// Returns the indices of the control points at a patch's corners. For quads, they go around the
/// domain starting at (0, 0). For triangles, they are the corners where u, v and w are 1.
fn corners(draw: &DrawProbe<'_>, domain: Domain) -> Result<[f64; 4]> {
    let last = f64::from(
        draw.translation()
            .input_vertices(Stage::Evaluation, draw.patch_size())
            - 1,
    );
    // Each corner is where two edges meet, given as indices of outer levels. The control net lists the
    // control points along each edge, so the corner is the point that both share. If there is none,
    // the conventional vertex order is assumed.
    let (conventional, meeting_edges) = match domain {
        Domain::Isolines => return Ok([0.0, last, last, 0.0]),
        Domain::Triangles => ([0.0, 1.0, 2.0, 0.0], [(1, 2), (0, 2), (0, 1), (0, 1)]),
        Domain::Quads => ([0.0, 1.0, 2.0, 3.0], [(0, 1), (1, 2), (2, 3), (3, 0)]),
    };

    let first_kept_patch = levels::of_draw(draw)?
        .iter()
        .position(|patch| !patch.is_discarded(domain));
    let net = first_kept_patch
        .map(|first_kept_patch| net::of_draw(draw, first_kept_patch))
        .transpose()?
        .flatten();
    let corner = |index: usize| {
        let (one, other) = meeting_edges[index];
        let edges = &net.as_ref()?.edges;
        edges[one]
            .iter()
            .find(|point| edges[other].contains(point))
            .map(|&point| point as f64)
    };
    Ok(std::array::from_fn(|index| {
        corner(index).unwrap_or(conventional[index]).min(last)
    }))
}

impl Painting {
    /// Finds the expression's file, and renders the raw values once to measure their range. With `until`, the
    /// picture is that draw's target.
    pub fn new(probe: &Probe<'_>, show: &Show, until: Option<usize>) -> Result<Self> {
        let mut painting = Self {
            located: show.expression.locate(probe.renderer)?,
            range: [0.0, 1.0],
            is_scalar: true,
            nan_pixels: 0,
            pixels: 0,
        };
        let shown = Shown::of(probe, until)?;
        // A full-screen pass is not among the shown draws, but its own shaders can be painted.
        let is_in_picture = |draw: &DrawProbe<'_>| {
            shown.has(draw.call.id)
                || (draw.call.draw.is_in_frame()
                    && shown.target.is_none()
                    && probe.renderer.step_of(draw.call.id) < shown.end)
        };
        let painted: Vec<DrawProbe<'_>> = probe
            .draws()
            .filter(|draw| is_in_picture(draw) && painting.paints(draw))
            .collect();
        if painted.is_empty() {
            let message = format!(
                "no draw into the frame runs `{}`, so it has no surface to colour",
                show.expression.file
            );
            return Err(Diagnostic::error(Code::Usage, message)
                .help("add `--draw NAME` for a pass into a texture, or see its values with `tesslab trace --where`"));
        }

        let frame = shown.new_float_frame(probe)?;
        for draw in &painted {
            let placement = shown.placement(draw);
            let state = PipelineState {
                viewports: placement.viewports,
                scissors: placement.scissors,
                ..draw.state_alone()
            };
            painting.draw_as(draw, state, Output::RawValue)?;
        }

        let (mut min, mut max) = (f32::INFINITY, f32::NEG_INFINITY);
        // A raw pixel's alpha is minus its number of components, so a pixel without a value has an
        // alpha of 0 or more.
        for [x, y, z, minus_components] in frame
            .read_all_floats()
            .into_iter()
            .filter(|pixel| pixel[3] < -0.5)
        {
            let components = &[x, y, z][..(-minus_components).round().min(3.0) as usize];
            painting.is_scalar &= components.len() == 1;
            painting.pixels += 1;
            painting.nan_pixels += u64::from(components.iter().any(|number| number.is_nan()));
            for &number in components.iter().filter(|number| number.is_finite()) {
                min = min.min(number);
                max = max.max(number);
            }
        }

        painting.range = show
            .range
            .unwrap_or(if min <= max { [min, max] } else { [0.0, 1.0] });
        Ok(painting)
    }

    pub fn text(&self) -> &str {
        &self.located.expression.text
    }

    /// Describes the result for the user: the range shown and any NaN pixels, or that the line was
    /// never reached.
    pub fn summary(&self) -> String {
        let [min, max] = self.range.map(rounded);
        match (self.pixels, self.nan_pixels) {
            (0, _) => format!(
                "line {} is not executed for any visible pixel, so the surface is grey",
                self.located.expression.line
            ),
            (_, 0) => format!("`{}` is shown from {min} to {max}", self.text()),
            (_, nan) => format!(
                "`{}` is shown from {min} to {max}; it is NaN, in magenta, at {nan} pixels",
                self.text()
            ),
        }
    }

    /// Returns whether `draw` has a shader that contains the expression's
    /// line.
    pub fn paints(&self, draw: &DrawProbe<'_>) -> bool {
        self.located.shader(draw.call.program()).is_some()
    }

    /// Draws `draw` into the bound framebuffer, coloured by the expression. Call it only for a draw
    /// that `paints` accepts.
    pub fn draw(&self, draw: &DrawProbe<'_>, state: PipelineState) -> Result<()> {
        self.draw_as(draw, state, Output::Color)
    }

    /// Draws with the instrumented copy.
    fn draw_as(&self, draw: &DrawProbe<'_>, state: PipelineState, output: Output) -> Result<()> {
        let Some(shader) = self.located.shader(draw.call.program()) else {
            return Ok(());
        };
        // Only a value from before the evaluation shader has to be interpolated across the patch.
        let corners = match draw.tessellation() {
            Some(tessellation) if shader.stage < Stage::Evaluation => {
                corners(draw, tessellation.domain)?
            }
            _ => [0.0; 4],
        };

        // Widen an empty range, so that a constant value maps to the middle of the colour scale.
        let [min, max] = self.range.map(f64::from);
        let margin = if min == max { min.abs().max(1.0) } else { 0.0 };

        let copy = instrumentation(
            draw.translation(),
            draw.patch_size(),
            shader.stage,
            self.located.watch(shader)?,
        );
        let drawn = draw.draw_copy(&copy, state.writing_raw_colors(), |program| {
            program.set_injected("Range", &[min - margin, max + margin]);
            program.set_injected("IsRaw", &[u8::from(output == Output::RawValue).into()]);
            program.set_injected("Corners", &corners);
        });
        drawn.map_err(|problem| self.located.blame(shader, WANTED, problem))
    }
}
