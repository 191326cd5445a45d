//! Builds the instrumented copies of a program that record the invocations of one stage.
//!
//! A *record* is the sequence of `uvec4` *slots* that one invocation writes: a `Header`, and then its values. A shader
//! can output only a few slots at once, so it is run in several passes. A *watch* is a condition injected at one line.
//!
//! In the injected GLSL, `$` expands to a prefix that cannot clash with the user's names. `RecordingPlan::add_to` adds
//! record.glsl to the traced stage, which declares:
//! - `$window`, the array of the slots that this pass keeps. They start at the uniform `$First`, which the caller sets;
//! - `$holds`, which says whether the watch was ever true;
//! - `$isDiscarded`, which the user's `discard` sets instead of ending the invocation;
//! - `$isWanted`, which is true unless the copy clears it to mark an invocation that is not being traced;
//! - `$fillHeader(draw, primitive, within)`, which writes the `Header` into `$window`. `primitive` supplies the fields
//!   `instance` and `primitive`, and `within` supplies `tess_coord`, `key` and `invocation`.
//!
//! OpenGL numbers instances and primitives from 0 in each draw call, and a copy may draw only part of a draw. So every
//! copy has the uniforms `$FirstInstance` and `$FirstPatch`, which the renderer sets to the start of that part.
//!
//! The copies differ in how `$window` leaves the GPU when the invocation ends:
//! - `for_feedback` uses transform feedback, for the stages before rasterisation;
//! - `for_fragments` uses integer colour attachments;
//! - `for_compute` uses a storage buffer.

use bytemuck::{Pod, Zeroable};
use gl_types::Stage;
use glam::Vec2;
use glsl::{Recording, Translation, Watch};

use crate::capture::instruments;
use crate::probe::{DrawProbe, Instrumentation};

/// One `uvec4` of a record: the unit in which records are written and read back.
pub type Slot = [u32; 4];

/// The size of a `Header`, in slots.
pub const HEADER_SLOTS: usize = 2;
/// The number of slots that each pass of a trace returns. A copy takes time to compile in proportion to this, and
/// that takes far longer than the passes do.
pub const TRACE_SLOTS: usize = HEADER_SLOTS;

/// The most slots per pass for the stages before rasterisation. Together with `gl_Position`,
/// they make up the 64 output components that every driver supports.
pub const VERTEX_SLOTS: usize = 15;

/// The start of each invocation's record, which identifies the invocation. It is written by
/// `$fillHeader` in record.glsl.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Header {
    /// The length of the entire record in slots, including this header.
    pub length: u32,
    /// Bits 0 to 2 are `is_wanted`, `holds` and `is_discarded`. Bits 8 and up are the draw's index.
    flags: u32,
    pub instance: u32,
    /// The patch index, or the primitive index in a draw without patches.
    pub primitive: u32,
    /// The u and v of `gl_TessCoord`. From a geometry shader on, it is the mean over the input primitive's vertices.
    pub tess_coord: Vec2,
    /// A hash of the input vertices' tessellation coordinates, which distinguishes the primitives
    /// that one patch sends to a geometry shader.
    pub key: u32,
    /// The `gl_InvocationID` of a geometry shader.
    pub invocation: u32,
}

impl Header {
    pub fn of(slots: &[Slot]) -> Self {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&slots[..HEADER_SLOTS]))
    }

    /// Returns whether this record comes from an invocation that was selected for tracing.
    pub fn is_wanted(self) -> bool {
        self.flags & 1 != 0
    }

    /// Returns whether the watched condition was true in this invocation.
    pub fn holds(self) -> bool {
        self.flags & 2 != 0
    }

    pub fn is_discarded(self) -> bool {
        self.flags & 4 != 0
    }

    pub fn draw(self) -> usize {
        (self.flags >> 8) as usize
    }
}

/// Describes what an instrumented copy records, and how many slots it outputs per pass.
#[derive(Clone)]
pub struct RecordingPlan {
    pub stage: Stage,
    /// Which values go into the record after the header, such as every assignment or only the first fault.
    pub recording: Recording,
    pub watch: Option<Watch>,
    pub slots: usize,
}

impl RecordingPlan {
    /// Injects the recording code into this plan's stage of `copy`. `ending` is GLSL that runs once when the invocation
    /// finishes, even by an early `return`. It must output whatever the caller wants to read back.
    pub fn add_to(&self, copy: &mut Instrumentation, ending: &str) {
        let code = include_str!("record.glsl").replace("$WINDOW", &self.window_declaration());
        copy.declare(self.stage, &code.replace("$STORE", &self.store_in_window()));
        // `glsl::emit` generates `$recordInputs`, which records the inputs and uniforms if the recording includes them.
        copy.at_start(self.stage, "$recordInputs();");
        // It also generates `$guardOutputs`, which records an output that is not finite. A geometry shader's outputs
        // are checked at each `EmitVertex` instead.
        let guards_outputs =
            matches!(self.recording, Recording::FirstFault { .. }) && self.stage != Stage::Geometry;
        let ending = if guards_outputs {
            format!("$guardOutputs();\n{ending}")
        } else {
            ending.to_owned()
        };

        let additions = copy.additions(self.stage);
        additions.recording = Some(self.recording);
        additions.watch = self.watch.clone();
        additions.ending = Some(ending);
    }

    /// Returns the declaration of `$window`. A store by selection reads the slot's old value, so that must be defined.
    fn window_declaration(&self) -> String {
        let slots = self.slots;
        if slots > VERTEX_SLOTS {
            return format!("uvec4 $window[{slots}]");
        }
        format!(
            "uvec4 $window[{slots}] = uvec4[{slots}]({})",
            vec!["uvec4(0u)"; slots].join(", ")
        )
    }

    /// Returns the GLSL that stores `words` in `$window[at]`, if `at` is in range.
    ///
    /// The driver repeats this code at every site, and in every unrolled iteration. A run-time index makes the array live in
    /// memory, and a compiler's time to analyse memory grows with the square of the number of stores. Constant indices
    /// keep the slots in registers, so only a large window uses the other kind.
    fn store_in_window(&self) -> String {
        if self.slots <= VERTEX_SLOTS {
            self.for_each_slot("$window[#] = $select($window[#], words, at == #);")
        } else {
            format!("if (at >= 0 && at < {}) $window[at] = words;", self.slots)
        }
    }

    /// Repeats `code` once per slot, replacing `#` with the slot's index.
    fn for_each_slot(&self, code: &str) -> String {
        numbered(code, self.slots)
    }

    /// Builds a copy that ends at the traced stage, and outputs the record through transform
    /// feedback.
    ///
    /// An evaluation or geometry shader cannot be run for one invocation alone. So the uniform
    /// `$Wanted` selects one, unless `$IsAny` selects them all.
    ///
    /// `$Wanted` holds the bits of `gl_TessCoord.xy` for an evaluation shader, and the `primitive`, `key` and
    /// `invocation` of a `Header` for a geometry shader. An evaluation shader outputs a point for every invocation,
    /// with `is_wanted` set in the selected ones. A geometry shader emits a point only for those.
    pub fn for_feedback(&self, draw: &DrawProbe<'_>) -> Instrumentation {
        let translation = draw.translation();
        let stage = self.stage;
        let mut copy = Instrumentation::up_to(stage);
        let output_record = self.for_each_slot("$Record# = $window[#];");

        match stage {
            Stage::Control => return self.for_control(self.slots, "#"),
            Stage::Evaluation => {
                instruments::output_patch_ids(&mut copy, translation);
                // `output_patch_ids` declares `$Patch`, the instance and patch indices. It sets it in
                // `after_each_vertex`, which does not run in a copy that has an ending. So move that code into the
                // ending, before the header that needs it.
                let set_patch_ids = std::mem::take(&mut copy.additions(stage).after_each_vertex);
                // In point mode, a vertex that several triangles share is captured once.
                copy.additions(stage).point_mode = true;

                // The invocations for all the other vertices of the patch return immediately.
                copy.declare(stage, "uniform bool $IsAny; uniform uvec2 $Wanted;");
                copy.at_start(stage, "$isWanted = $IsAny || floatBitsToUint(gl_TessCoord.xy) == $Wanted; if (!$isWanted) return;");
                let header =
                    "$fillHeader(0, $Patch, uvec4(floatBitsToUint(gl_TessCoord.xy), 0u, 0u));";
                self.add_to(
                    &mut copy,
                    &format!("{set_patch_ids}{header}{output_record}"),
                );
            }
            Stage::Geometry => {
                identify_geometry_invocations(&mut copy, translation);
                copy.declare(stage, "uniform bool $IsAny; uniform uvec3 $Wanted;");
                copy.at_start(stage, "$isWanted = $IsAny || uvec3($primitive.y, $within.zw) == $Wanted; if (!$isWanted) return;");
                self.add_to(&mut copy, &format!("if ($isWanted) {{ $fillHeader(0, $primitive, $within);\n{output_record}EmitVertex(); }}"));
            }
            _ => {
                let header = "$fillHeader(0, ivec2(gl_InstanceID + $FirstInstance, 0), uvec4(0));";
                self.add_to(&mut copy, &format!("{header}{output_record}"));
            }
        }

        copy.declare(stage, &self.for_each_slot("flat out uvec4 $Record#;"));
        for slot in 0..self.slots {
            copy.capture(&format!("$Record{slot}"));
        }
        copy
    }

    /// Builds a copy for a control shader with only one free output. Each pass outputs the slot
    /// selected by the uniform `$Slice`. This is needed because, unlike the last stage's outputs, a
    /// control shader's own outputs use up space even if nothing reads them.
    pub fn for_control_in_slices(&self) -> Instrumentation {
        let mut copy = self.for_control(1, "$Slice");
        copy.declare(Stage::Control, "uniform int $Slice;");
        copy
    }

    /// Builds a copy that traces a control shader, which transform feedback cannot capture.
    ///
    /// Each invocation stores its slots in its own element of the per-vertex outputs `$Kept0`, `$Kept1` and so on. An
    /// added evaluation shader forwards those of one invocation, which the caller selects with the uniform
    /// `$RecordedInvocation`. It tessellates isolines with every level forced to 1, so each patch becomes one line
    /// segment, with the same record on both ends.
    ///
    /// There are `outputs` outputs. `slot` is a GLSL expression for the slot that goes into output number `#`.
    fn for_control(&self, outputs: usize, slot: &str) -> Instrumentation {
        let for_each_output = |code: &str| numbered(code, outputs);
        let mut copy = Instrumentation::up_to(Stage::Control);
        instruments::force_levels(&mut copy, 1.0);
        pass_instance(&mut copy, Stage::Control);

        copy.declare(Stage::Control, &for_each_output("flat out uvec4 $Kept#[];"));
        let header = "$fillHeader(0, ivec2($VertexInstance[0], 0), uvec4(0));";
        let output_record = for_each_output(&format!("$Kept#[gl_InvocationID] = $window[{slot}];"));
        self.add_to(&mut copy, &format!("{header}{output_record}"));

        let declarations = for_each_output("flat in uvec4 $Kept#[]; flat out uvec4 $Record#;");
        let body = for_each_output("$Record# = $Kept#[$RecordedInvocation];");
        let evaluation = format!(
            "layout(isolines) in;\nuniform int $RecordedInvocation;\n{declarations}void main() {{\n{body}}}"
        );
        copy.add_stage(Stage::Evaluation, &evaluation);

        for output in 0..outputs {
            copy.capture(&format!("$Record{output}"));
        }
        copy
    }

    /// Builds a copy of the complete program, whose fragment shader writes its record to the colour
    /// attachments instead of a colour.
    ///
    /// The caller sets two uniforms: `$Draw` is the draw's index, for the header, and `$KeepsDiscarded` says whether a
    /// fragment that executed `discard` writes its record all the same.
    pub fn for_fragments(&self, translation: &Translation) -> Instrumentation {
        let mut copy = Instrumentation::up_to(Stage::Fragment);
        let (primitive, within) = identify_fragments(&mut copy, translation);

        let declarations = format!(
            "uniform int $Draw; uniform bool $KeepsDiscarded; layout(location = 0) out uvec4 $Record[{}];",
            self.slots
        );
        copy.declare(Stage::Fragment, &declarations);
        // The user's `discard` only sets `$isDiscarded`, so that the record can still be written.
        // With a watch, keep only the fragments in which it was true.
        let is_dropped = match self.watch {
            Some(_) => "!$holds",
            None => "$isDiscarded && !$KeepsDiscarded",
        };
        let output_record = self.for_each_slot("$Record[#] = $window[#];");
        self.add_to(
            &mut copy,
            &format!(
                "$fillHeader($Draw, {primitive}, {within});\n{output_record}if ({is_dropped}) discard;"
            ),
        );
        copy
    }

    /// Builds a copy of a compute shader, in which one invocation writes its record to the storage buffer at `binding`.
    /// The caller sets the uniform `$Wanted` to its `gl_GlobalInvocationID`.
    ///
    /// The record is followed by `$Found`, the number of invocations in which the watched condition was true, and
    /// `$Least`, the lowest of their linear indices. The caller must initialise them to 0 and `u32::MAX`.
    pub fn for_compute(&self, binding: u32) -> Instrumentation {
        let mut copy = Instrumentation::up_to(Stage::Compute);
        let block = format!(
            "layout(std430, binding = {binding}) buffer $Records {{ uvec4 $Record[{}]; uint $Found; uint $Least; }};",
            self.slots
        );
        copy.declare(Stage::Compute, &format!("uniform uvec3 $Wanted; {block}"));

        let ending = format!(
            "uvec3 $id = gl_GlobalInvocationID, $size = gl_NumWorkGroups * gl_WorkGroupSize;
            $fillHeader(0, ivec2(0), uvec4(0));
            if ($id == $Wanted) for (int $slot = 0; $slot < {}; ++$slot) $Record[$slot] = $window[$slot];
            if ($holds) {{ atomicAdd($Found, 1u); atomicMin($Least, ($id.z * $size.y + $id.y) * $size.x + $id.x); }}",
            self.slots
        );
        self.add_to(&mut copy, &ending);
        copy
    }
}

/// Repeats `code` on `count` lines, replacing `#` with each line's index.
fn numbered(code: &str, count: usize) -> String {
    (0..count)
        .map(|number| code.replace('#', &number.to_string()) + "\n")
        .collect()
}

/// Passes the instance index from the vertex shader, which alone has `gl_InstanceID`, to the stage `next` as the input
/// `$VertexInstance`. `next` must directly follow the vertex shader.
fn pass_instance(copy: &mut Instrumentation, next: Stage) {
    copy.declare(Stage::Vertex, "flat out int $VertexInstance;");
    copy.after_each_vertex(
        Stage::Vertex,
        "$VertexInstance = gl_InstanceID + $FirstInstance;",
    );
    copy.declare(
        next,
        if next == Stage::Fragment {
            "flat in int $VertexInstance;"
        } else {
            "flat in int $VertexInstance[];"
        },
    );
}

/// Defines the two variables that identify a geometry shader invocation in its `Header`.
/// `$primitive` holds the instance and the primitive; `$within` holds the tessellation coordinate,
/// the key and the invocation ID.
fn identify_geometry_invocations(copy: &mut Instrumentation, translation: &Translation) {
    let stage = Stage::Geometry;
    copy.declare(stage, "ivec2 $primitive; uvec4 $within;");
    if translation.tessellation.is_none() {
        pass_instance(copy, stage);
        copy.at_start(stage, "$primitive = ivec2($VertexInstance[0], gl_PrimitiveIDIn + $FirstPatch); $within = uvec4(0u, 0u, 0u, gl_InvocationID);");
        return;
    }

    // The evaluation shader outputs `$Coord`, its `gl_TessCoord`, and `$Patch`, its instance and patch indices.
    instruments::output_patch_ids(copy, translation);
    copy.declare(stage, "in vec3 $Coord[]; flat in ivec2 $Patch[];");
    // OpenGL does not number the primitives within a patch. So identify one by a hash of its
    // vertices' tessellation coordinates, with MurmurHash3's multipliers. `$middle` is their mean.
    let corners = translation.input_vertices(stage, 0);
    copy.at_start(stage, "uint $key = 0u; vec2 $middle = vec2(0);");
    for corner in 0..corners {
        let mixing = format!(
            "$key = ($key ^ $key >> 15) * 0x85ebca6bu + floatBitsToUint($Coord[{corner}].x); $key = ($key ^ $key >> 13) * 0xc2b2ae35u + floatBitsToUint($Coord[{corner}].y);"
        );
        copy.at_start(
            stage,
            &format!("{mixing} $middle += $Coord[{corner}].xy / {corners}.0;"),
        );
    }
    copy.at_start(
        stage,
        "$primitive = $Patch[0]; $within = uvec4(floatBitsToUint($middle), $key, gl_InvocationID);",
    );
}

/// Passes the identity of each fragment's primitive down to the fragment shader. Returns the GLSL
/// expressions for the `primitive` and `within` arguments of `$fillHeader`.
fn identify_fragments(
    copy: &mut Instrumentation,
    translation: &Translation,
) -> (&'static str, &'static str) {
    if translation.geometry.is_some() {
        identify_geometry_invocations(copy, translation);
        copy.declare(
            Stage::Geometry,
            "flat out ivec2 $Primitive; flat out uvec4 $Within;",
        );
        copy.after_each_vertex(
            Stage::Geometry,
            "$Primitive = $primitive; $Within = $within;",
        );
        copy.declare(
            Stage::Fragment,
            "flat in ivec2 $Primitive; flat in uvec4 $Within;",
        );
        ("$Primitive", "$Within")
    } else if translation.tessellation.is_some() {
        instruments::output_patch_ids(copy, translation);
        copy.declare(Stage::Fragment, "in vec3 $Coord; flat in ivec2 $Patch;");
        ("$Patch", "uvec4(floatBitsToUint($Coord.xy), 0u, 0u)")
    } else {
        pass_instance(copy, Stage::Fragment);
        (
            "ivec2($VertexInstance, gl_PrimitiveID + $FirstPatch)",
            "uvec4(0)",
        )
    }
}

/// Returns the plan for a full trace of a stage, which records its inputs and every assignment.
pub fn tracing_plan(draw: &DrawProbe<'_>, stage: Stage, slots: usize) -> RecordingPlan {
    let input_vertices = draw.translation().input_vertices(stage, draw.patch_size());
    RecordingPlan {
        stage,
        recording: Recording::Assignments { input_vertices },
        watch: None,
        slots,
    }
}
