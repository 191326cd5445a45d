//! `--show`: colours a surface by an expression from any stage. The value is passed down, stage by stage, to
//! the fragment shader.

use diagnostics::{Code, Diagnostic, Result, rounded};
use gl_types::{Domain, RasterState, Stage};
use glsl::{Recording, Translation, Watch};
use gpu::Framebuffer;

use super::Expression;
use super::expression::Located;
use crate::analysis::{levels, net};
use crate::heat_map::HEAT;
use crate::probe::{DrawProbe, Instrumentation, Probe};

const WANTED: &str = "a number, a truth value or a vector";

/// What the user asks to see.
#[derive(Clone, PartialEq)]
pub struct Show {
    pub expression: Expression,
    /// The values at the two ends of the colour scale, or `None` to use the measured range.
    pub range: Option<[f32; 2]>,
}

/// A `Show` whose expression has been located and whose range is known, ready to draw.
#[derive(Clone)]
pub struct Painting {
    located: Located,
    pub range: [f32; 2],
    pub is_scalar: bool,
    pub nan_pixels: u64,
    /// The number of pixels whose invocation reached the expression's line.
    pub pixels: u64,
}

/// Declares `$shown`. Column 0 is the value; column 1 is a weight of 1 and the number of components. The
/// matrix stays zero if the line is not reached, so an interpolated value can be divided by its weight.
const SHOWN: &str = "mat2x3 $shown = mat2x3(0);";

/// Returns the GLSL overloads of `$watch`, one for every type that can be shown.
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

/// Returns GLSL that interpolates the values at a patch's corners. A corner whose invocation did not reach
/// the line has no weight.
fn blend_corners(input: &str, domain: Domain, points: u32) -> String {
    let weights = match domain {
        Domain::Triangles => "vec4(gl_TessCoord, 0)",
        _ => "vec4(1.0 - $t.x, $t.x, $t.x, 1.0 - $t.x) * vec4(1.0 - $t.yy, $t.yy)",
    };
    let mut code = format!(
        "vec2 $t = gl_TessCoord.xy; vec4 $weights = {weights}; float $total = 0.0, $weight;"
    );
    for point in 0..points {
        code += &format!(
            "$weight = (dot($weights, vec4(equal($Corners, ivec4({point})))) + 1e-12) * {input}[{point}][1].x;"
        );
        code += &format!("$shown += $weight * {input}[{point}]; $total += $weight;");
    }
    code + "$shown /= max($total, 1e-30);"
}

/// Returns an instrumented copy that evaluates `watch` in the `watched` stage and passes the value through
/// each later stage.
fn instrumentation(
    translation: &Translation,
    patch_size: u32,
    watched: Stage,
    watch: Watch,
) -> Instrumentation {
    let mut copy = Instrumentation::up_to(Stage::Fragment);
    copy.declare(watched, &watch_functions());
    copy.additions(watched).recording = Some(Recording::Nothing);
    copy.additions(watched).watch = Some(watch);

    let mut input = String::new();
    for stage in translation
        .shaders
        .iter()
        .map(|shader| shader.stage)
        .filter(|&stage| stage >= watched)
    {
        if stage != watched {
            let brackets = if stage == Stage::Fragment { "" } else { "[]" };
            copy.declare(stage, &format!("{SHOWN} in mat2x3 {input}{brackets};"));

            let points = translation.input_vertices(stage, patch_size);
            let domain = translation
                .tessellation
                .map_or(Domain::Quads, |tessellation| tessellation.domain);
            copy.at_start(
                stage,
                &match stage {
                    Stage::Control => {
                        format!("$shown = {input}[min(gl_InvocationID, {})];", points - 1)
                    }
                    Stage::Evaluation => blend_corners(&input, domain, points),
                    Stage::Geometry => String::new(),
                    _ => format!("$shown = {input};"),
                },
            );
            // Assume that the geometry shader emits vertices in the order of its inputs, as most do.
            if stage == Stage::Geometry {
                copy.declare(stage, "int $emitted = 0;");
                copy.at_end(stage, &format!("$shown = {input}[$emitted++ % {points}];"));
            }
        }

        input = format!("$Shown{}", stage.command());
        match stage {
            Stage::Control => {
                copy.declare(stage, &format!("out mat2x3 {input}[];"));
                copy.additions(stage).ending = Some(format!("{input}[gl_InvocationID] = $shown;"));
            }
            Stage::Fragment => add_painting(&mut copy),
            _ => {
                copy.declare(
                    stage,
                    &format!("out mat2x3 {input}; uniform ivec4 $Corners;"),
                );
                copy.at_end(stage, &format!("{input} = $shown;"));
            }
        }
    }
    copy
}

fn add_painting(copy: &mut Instrumentation) {
    let colors = HEAT.map(|[red, green, blue]| format!("vec3({red}, {green}, {blue})"));
    copy.declare(
        Stage::Fragment,
        &format!("const vec3 $HEAT[7] = vec3[7]({});\n", colors.join(", ")),
    );
    copy.declare(Stage::Fragment, include_str!("painting.glsl"));
    copy.declare(
        Stage::Fragment,
        "bool $isDiscarded = false; void $discard() { $isDiscarded = true; }",
    );
    copy.additions(Stage::Fragment).ending =
        Some("$Painted = $paint($shown); if ($isDiscarded) discard;".into());
}

/// Returns the indices of the control points at a patch's corners: in order around a quad from (0, 0), or a
/// triangle's u, v and w corners.
fn corners(draw: &DrawProbe<'_>, domain: Domain) -> Result<[f64; 4]> {
    let last = f64::from(
        draw.translation()
            .input_vertices(Stage::Evaluation, draw.patch_size())
            - 1,
    );
    let (usual, meeting_edges) = match domain {
        Domain::Isolines => return Ok([0.0, last, last, 0.0]),
        Domain::Triangles => ([0.0, 1.0, 2.0, 0.0], [(1, 2), (0, 2), (0, 1), (0, 1)]),
        Domain::Quads => ([0.0, 1.0, 2.0, 3.0], [(0, 1), (1, 2), (2, 3), (3, 0)]),
    };

    let live = levels::of_draw(draw)?
        .iter()
        .position(|patch| !patch.is_discarded(domain));
    let net = live
        .map(|live| net::of_draw(draw, live))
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
        corner(index).unwrap_or(usual[index]).min(last)
    }))
}

impl Painting {
    /// Locates the expression's file, and renders its values once to measure their range.
    pub fn new(probe: &Probe<'_>, show: &Show) -> Result<Self> {
        let mut painting = Self {
            located: show.expression.locate(probe.renderer)?,
            range: [0.0, 1.0],
            is_scalar: true,
            nan_pixels: 0,
            pixels: 0,
        };
        let painted: Vec<DrawProbe<'_>> =
            probe.draws().filter(|draw| painting.paints(draw)).collect();
        if painted.is_empty() {
            let message = format!(
                "no draw into the frame runs `{}`, so it has no surface to colour",
                show.expression.file
            );
            return Err(Diagnostic::error(Code::Usage, message)
                .help("see its values with `tesslab trace --where`"));
        }

        let frame = Framebuffer::floats(probe.device(), probe.inputs.size)?;
        probe.device().forget_state();
        frame.clear([0.0; 3]);
        for draw in &painted {
            painting.draw_as(draw, true)?;
        }

        let (mut least, mut greatest) = (f32::INFINITY, f32::NEG_INFINITY);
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
                least = least.min(number);
                greatest = greatest.max(number);
            }
        }

        painting.range = show.range.unwrap_or(if least <= greatest {
            [least, greatest]
        } else {
            [0.0, 1.0]
        });
        Ok(painting)
    }

    pub fn text(&self) -> &str {
        &self.located.expression.text
    }

    /// Returns a sentence that reports the range shown and any NaN pixels, or that the line was never
    /// reached.
    pub fn summary(&self) -> String {
        let [least, greatest] = self.range.map(rounded);
        match (self.pixels, self.nan_pixels) {
            (0, _) => format!(
                "no pixel's run reaches line {}, so the surface is grey",
                self.located.expression.line
            ),
            (_, 0) => format!("`{}` is shown from {least} to {greatest}", self.text()),
            (_, nan) => format!(
                "`{}` is shown from {least} to {greatest}; it is NaN, in magenta, at {nan} pixels",
                self.text()
            ),
        }
    }

    pub fn paints(&self, draw: &DrawProbe<'_>) -> bool {
        draw.call.draw.is_in_frame() && self.located.shader(draw.call.program()).is_some()
    }

    /// Draws `draw` into the bound framebuffer, coloured by the expression. `paints` must be true of it.
    pub fn draw(&self, draw: &DrawProbe<'_>) -> Result<()> {
        self.draw_as(draw, false)
    }

    fn draw_as(&self, draw: &DrawProbe<'_>, is_raw: bool) -> Result<()> {
        let Some(shader) = self.located.shader(draw.call.program()) else {
            return Ok(());
        };
        let corners = match draw.tessellation() {
            Some(tessellation) if shader.stage < Stage::Evaluation => {
                corners(draw, tessellation.domain)?
            }
            _ => [0.0; 4],
        };

        // Widen an empty range, so that a constant value gets the middle of the scale.
        let [least, greatest] = self.range.map(f64::from);
        let margin = if least == greatest {
            least.abs().max(1.0)
        } else {
            0.0
        };

        let copy = instrumentation(
            draw.translation(),
            draw.patch_size(),
            shader.stage,
            self.located.watch(shader)?,
        );
        let drawn = draw.draw_copy(
            &copy,
            RasterState {
                blend: false,
                ..draw.call.raster()
            },
            |program| {
                program.set_own("Range", &[least - margin, greatest + margin]);
                program.set_own("IsRaw", &[u8::from(is_raw).into()]);
                program.set_own("Corners", &corners);
            },
        );
        drawn.map_err(|problem| self.located.blame(shader, WANTED, problem))
    }
}
