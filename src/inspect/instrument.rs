//! The instrumented copies of a program, as additions to each of its stages.

use std::fmt::Write;

use super::overlay::shaders;
use crate::shader::{Additions, BaseType, Emitted, Fallbacks, Output, Stage, Translation};

/// What a control shader's levels hold until it writes them.
pub const UNWRITTEN: f32 = -1.234_567e-30;

/// Where in a `Surface` record things are, after the position.
pub const COORD: usize = 4;
pub const INSTANCE: usize = 7;
pub const PATCH: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The vertex shader alone: each of its `carriers`, padded to four floats.
    Inputs,
    /// The six levels that the control shader asks for, twice a patch.
    Levels,
    /// The position of one of the control shader's points, twice a patch.
    Controls,
    /// Like `Surface` as points, or `Final`, but with every level 3, and with one control point
    /// open to a nudge.
    Forced {
        with_geometry: bool,
    },
    /// Without the geometry shader: the position and, if there is tessellation, its coordinate,
    /// instance and patch.
    Surface {
        points: bool,
    },
    /// The position after every stage.
    Final,
    /// These of the last stage's outputs.
    Outputs {
        with_geometry: bool,
        varyings: Vec<String>,
    },
    /// Drawn, not captured: the whole program, moved by `$After`; the same in one colour; the
    /// surface in the colours of an overlay; and its normals.
    Moved,
    Plain,
    Painted,
    Normals,
}

/// The vertex shader's outputs that could be a control point's position.
pub fn carriers(translation: &Translation) -> Vec<Output> {
    let unit = &translation.shaders[0];
    let could = |output: &Output| {
        output.ty.base == BaseType::Float && output.ty.columns == 1 && output.ty.rows > 1
    };
    unit.written_outputs()
        .into_iter()
        .filter(could)
        .take(8)
        .collect()
}

/// What follows a vector to make a position of it.
fn padding(vector: &Output) -> &'static str {
    ["", "", ", 0, 1", ", 1", ""][usize::from(vector.ty.rows)]
}

struct Builder<'a> {
    translation: &'a Translation,
    additions: [Additions; 5],
    /// The last of the user's stages to keep, and what follows them.
    last: Stage,
    added: Vec<Emitted>,
    captured: Vec<String>,
}

impl Builder<'_> {
    fn add(&mut self, stage: Stage, declarations: &str, at_end: &str) {
        self.additions[stage as usize].declarations += declarations;
        self.additions[stage as usize].at_end += at_end;
    }

    fn capture(&mut self, names: &[&str]) {
        self.captured
            .extend(names.iter().map(|&name| name.to_owned()));
    }

    /// Has the evaluation shader say which patch each vertex is from, and where in it.
    fn name_patches(&mut self) {
        self.add(
            Stage::Vertex,
            "flat out int $VertexInstance;",
            "$VertexInstance = gl_InstanceID + $FirstInstance;",
        );
        let mut instance = "$VertexInstance";
        if self.translation.shader(Stage::Control).is_some() {
            self.add(
                Stage::Control,
                "flat in int $VertexInstance[]; flat out int $ControlInstance[];",
                "",
            );
            self.additions[Stage::Control as usize].at_start +=
                "$ControlInstance[gl_InvocationID] = $VertexInstance[0];";
            instance = "$ControlInstance";
        }
        self.add(
            Stage::Evaluation,
            &format!("flat in int {instance}[]; out vec3 $Coord; flat out ivec2 $Patch;"),
            &format!(
                "$Coord = gl_TessCoord; $Patch = ivec2({instance}[0], gl_PrimitiveID + \
                 $FirstPatch);"
            ),
        );
    }

    /// Ends the copy before the geometry shader. Where that is handed its positions in a variable
    /// of the user's, the likeliest one becomes `gl_Position`.
    fn stop_before_geometry(&mut self) {
        let unit = self.translation.last_vertex_shader(false);
        self.last = unit.stage;
        if !unit.writes("gl_Position") {
            let rank = |output: &Output| {
                let says = |words: &[&str]| {
                    words
                        .iter()
                        .any(|word| output.name.to_lowercase().contains(word))
                };
                (
                    says(&["norm", "col", "tex", "coord", "tan"]),
                    !says(&["pos", "vert", "point"]),
                )
            };
            let vectors = unit
                .written_outputs()
                .into_iter()
                .filter(|output| output.ty.is_simple() && output.ty.rows > 2);
            let position = vectors.min_by_key(rank).map_or("0".into(), |output| {
                format!("{}{}", output.expression, padding(&output))
            });
            self.add(unit.stage, "", &format!("gl_Position = vec4({position});"));
        }
    }

    fn surface(&mut self, points: bool) {
        self.stop_before_geometry();
        self.capture(&["gl_Position"]);
        if self.translation.tessellation.is_some() {
            self.name_patches();
            self.additions[Stage::Evaluation as usize].point_mode = points;
            self.capture(&["$Coord", "$Patch"]);
        }
    }

    /// Sets the real levels, and sends the control shader's own to arrays that start out as
    /// `UNWRITTEN`.
    fn force_levels(&mut self, level: f32) {
        let control = &mut self.additions[Stage::Control as usize];
        control.redirect_levels = true;
        control.declarations +=
            "patch out float $TessLevelOuter[4]; patch out float $TessLevelInner[2];";
        for (array, index) in (0..4)
            .map(|index| ("Outer", index))
            .chain((0..2).map(|index| ("Inner", index)))
        {
            let _ = write!(
                control.at_start,
                "gl_TessLevel{array}[{index}] = {level:?}; $TessLevel{array}[{index}] = \
                 {UNWRITTEN:e};"
            );
        }
        control.at_start += "barrier();";
    }

    /// A stage of tesslab's to follow the user's last, in that one's version so that their built-in
    /// blocks agree.
    fn following(&self, stage: Stage, text: &str) -> Emitted {
        let Some(last) = self.translation.shader(self.last) else {
            return Emitted::generated(stage, text);
        };
        Emitted::generated_as(last.version, stage, &(last.matching_gl_in() + text))
    }

    fn allow_nudge(&mut self) {
        let mut nudges =
            String::from("if ($Nudged.y < 0 || gl_VertexID % $Nudged.z == $Nudged.y) {");
        for (index, carrier) in carriers(self.translation).iter().enumerate() {
            let axes = &"xyz"[..usize::from(carrier.ty.rows).min(3)];
            let _ = write!(
                nudges,
                "if ($Nudged.x == {index}) {}.{axes} += $Nudge.{axes};",
                carrier.expression
            );
        }
        self.add(
            Stage::Vertex,
            "uniform ivec3 $Nudged; uniform vec3 $Nudge;",
            &(nudges + "}"),
        );
    }

    fn build(&mut self, kind: &Kind) {
        let last_vertex = self.translation.last_vertex_shader(true).stage;
        const MOVE: [&str; 2] = [
            "uniform mat4 $After;",
            "gl_Position = $After * gl_Position;",
        ];
        match kind {
            Kind::Inputs => {
                self.last = Stage::Vertex;
                for (index, carrier) in carriers(self.translation).iter().enumerate() {
                    let (expression, padding) = (&carrier.expression, padding(carrier));
                    self.add(
                        Stage::Vertex,
                        &format!("out vec4 $Input{index};"),
                        &format!("$Input{index} = vec4({expression}{padding});"),
                    );
                    self.captured.push(format!("$Input{index}"));
                }
            }
            Kind::Levels => {
                self.last = Stage::Control;
                self.force_levels(1.0);
                self.added
                    .push(self.following(Stage::Evaluation, include_str!("levels.tes")));
                self.capture(&["$Outer", "$Inner"]);
            }
            Kind::Controls => {
                self.last = Stage::Control;
                self.force_levels(1.0);
                self.added
                    .push(self.following(Stage::Evaluation, include_str!("controls.tes")));
                self.capture(&["gl_Position"]);
            }
            Kind::Forced { with_geometry } => {
                if *with_geometry {
                    self.build(&Kind::Final)
                } else {
                    self.surface(true)
                }
                self.force_levels(3.0);
                self.additions[Stage::Evaluation as usize].equal_spacing = true;
                self.allow_nudge();
            }
            Kind::Surface { points } => self.surface(*points),
            Kind::Final => {
                self.last = last_vertex;
                self.capture(&["gl_Position"]);
            }
            Kind::Outputs {
                with_geometry,
                varyings,
            } => {
                self.last = self.translation.last_vertex_shader(*with_geometry).stage;
                self.captured.clone_from(varyings);
            }
            Kind::Moved => self.add(last_vertex, MOVE[0], MOVE[1]),
            Kind::Plain => {
                self.last = last_vertex;
                self.add(last_vertex, MOVE[0], MOVE[1]);
                self.added
                    .push(Emitted::generated(Stage::Fragment, shaders::PLAIN));
            }
            Kind::Painted => {
                self.surface(false);
                self.captured.clear();
                self.add(
                    Stage::Evaluation,
                    shaders::PAINT_DECLARATIONS,
                    shaders::PAINT_VERTEX,
                );
                self.added
                    .push(Emitted::generated(Stage::Fragment, &shaders::paint()));
            }
            Kind::Normals => {
                self.stop_before_geometry();
                self.added
                    .push(self.following(Stage::Geometry, shaders::NORMALS));
                self.added
                    .push(Emitted::generated(Stage::Fragment, shaders::PLAIN));
            }
        }
    }
}

/// The stages of a copy, and the outputs that it captures.
pub fn instrument(
    translation: &Translation,
    fallbacks: Fallbacks,
    kind: &Kind,
) -> (Vec<Emitted>, Vec<String>) {
    let additions = std::array::from_fn(|_| Additions {
        is_instrumented: true,
        fallbacks,
        ..Additions::default()
    });
    let mut builder = Builder {
        translation,
        additions,
        last: Stage::Fragment,
        added: Vec::new(),
        captured: Vec::new(),
    };
    builder.build(kind);
    let kept = translation
        .shaders
        .iter()
        .filter(|unit| unit.stage <= builder.last);
    (
        kept.map(|unit| translation.emit(unit, &builder.additions[unit.stage as usize]))
            .chain(builder.added)
            .collect(),
        builder.captured,
    )
}
