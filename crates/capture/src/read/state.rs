//! Reads the state of the stages that run no shader.

use std::sync::Arc;

use gl_types::{
    Blend, BlendEquation, BlendFactor, ClipDepth, CompareFunc, CullFace, FrontFace, LogicOp,
    Multisample, Origin, PipelineState, PolygonMode, PolygonOffset, ProvokingVertex, Rect,
    SampleCoverage, StencilFace, StencilOp, TessLevels, VIEWPORTS,
};
use recorder::constants::*;
use recorder::functions::{glGetFloati_v, glGetIntegerv, glIsEnabledi};

use super::Reader;
use super::framebuffers::Target;
use super::programs::Current;
use crate::follow::contexts::Api;
use crate::frame::State;
use crate::remote::Gl;

/// The capabilities that a scene lacks, with their names.
const UNSAID: [(u32, &str); 8] = [
    (LINE_SMOOTH, "GL_LINE_SMOOTH"),
    (POINT_SMOOTH, "GL_POINT_SMOOTH"),
    (POLYGON_SMOOTH, "GL_POLYGON_SMOOTH"),
    (LINE_STIPPLE, "GL_LINE_STIPPLE"),
    (POLYGON_STIPPLE, "GL_POLYGON_STIPPLE"),
    (VERTEX_PROGRAM_TWO_SIDE, "GL_VERTEX_PROGRAM_TWO_SIDE"),
    (DEPTH_BOUNDS_TEST_EXT, "GL_DEPTH_BOUNDS_TEST_EXT"),
    (
        CONSERVATIVE_RASTERIZATION_NV,
        "GL_CONSERVATIVE_RASTERIZATION_NV",
    ),
];

/// Returns the state that a scene starts in.
pub fn initial() -> Arc<State> {
    Arc::new(State::INITIAL)
}

fn rectangle([x, y, width, height]: [i32; 4]) -> Rect {
    Rect {
        corner: [x, y],
        size: [width, height].map(|side| side.max(0) as u32),
    }
}

fn compare_func(gl: &mut Gl<'_>, name: u32) -> CompareFunc {
    CompareFunc::from_gl(gl.uint(name)).unwrap_or(CompareFunc::Always)
}

/// Reads a face's state. `names` are those of its function, reference, two masks and three operations.
fn stencil_face(
    gl: &mut Gl<'_>,
    [func, reference, value_mask, write_mask, operations @ ..]: [u32; 7],
) -> StencilFace {
    // Only eight bits count, and a mask of all ones then reads as a scene's default does.
    let mut mask = |name: u32| {
        Some(gl.uint(name) & 0xFF)
            .filter(|&mask| mask != 0xFF)
            .unwrap_or(u32::MAX)
    };
    StencilFace {
        value_mask: mask(value_mask),
        write_mask: mask(write_mask),
        func: compare_func(gl, func),
        reference: gl.uint(reference) as i32,
        operations: operations
            .map(|name| StencilOp::from_gl(gl.uint(name)).unwrap_or(StencilOp::Keep)),
    }
}

/// Reads one draw buffer's copy of some state. A context that has only one copy gives that.
fn of_draw_buffer(gl: &mut Gl<'_>, name: u32, index: u32) -> [u32; 4] {
    match gl.indexed(name, index) {
        reply if reply.is_ok && index > 0 => reply.values(),
        _ => gl.query(glGetIntegerv, &[name]).values(),
    }
}

fn blend(reader: &mut Reader<'_, '_>, index: u32, target: &Target) -> Blend {
    let gl = &mut *reader.gl;
    if of_draw_buffer(gl, BLEND, index)[0] == 0 {
        return Blend::OFF;
    }
    let factors = [
        BLEND_SRC_RGB,
        BLEND_DST_RGB,
        BLEND_SRC_ALPHA,
        BLEND_DST_ALPHA,
    ]
    .map(
        |name| match BlendFactor::from_gl(of_draw_buffer(gl, name, index)[0]) {
            Some(BlendFactor::DstAlpha) if target.lacks_alpha => BlendFactor::One,
            Some(BlendFactor::OneMinusDstAlpha) if target.lacks_alpha => BlendFactor::Zero,
            factor => factor.unwrap_or(BlendFactor::One),
        },
    );
    let equations = [BLEND_EQUATION_RGB, BLEND_EQUATION_ALPHA]
        .map(|name| BlendEquation::from_gl(of_draw_buffer(gl, name, index)[0]));
    if equations.contains(&None) {
        reader
            .recording
            .omit("glBlendEquation", "a scene has no advanced blend equations");
    }
    Blend {
        enabled: true,
        factors,
        equations: equations.map(|equation| equation.unwrap_or(BlendEquation::Add)),
    }
}

fn multisample(gl: &mut Gl<'_>, api: Api) -> Multisample {
    Multisample {
        enabled: api == Api::Es || gl.is_enabled(MULTISAMPLE),
        alpha_to_coverage: gl.is_enabled(SAMPLE_ALPHA_TO_COVERAGE),
        alpha_to_one: gl.is_enabled(SAMPLE_ALPHA_TO_ONE),
        coverage: gl.is_enabled(SAMPLE_COVERAGE).then(|| SampleCoverage {
            value: gl.float(SAMPLE_COVERAGE_VALUE),
            invert: gl.uint(SAMPLE_COVERAGE_INVERT) != 0,
        }),
        mask: gl
            .is_enabled(SAMPLE_MASK)
            .then(|| gl.indexed(SAMPLE_MASK_VALUE, 0).uint()),
        min_sample_shading: gl
            .is_enabled(SAMPLE_SHADING)
            .then(|| gl.float(MIN_SAMPLE_SHADING_VALUE)),
    }
}

/// Reads the state that applies to clears and blits too.
fn masks(reader: &mut Reader<'_, '_>, target: &Target) -> PipelineState {
    let gl = &mut *reader.gl;
    let mut state = PipelineState::DEFAULT;
    state.rasterizer_discard = gl.is_enabled(RASTERIZER_DISCARD);
    state.scissors =
        [gl.is_enabled(SCISSOR_TEST)
            .then(|| rectangle(gl.query(glGetIntegerv, &[SCISSOR_BOX]).values()))
            .filter(|scissor| !scissor.contains(Rect::of_size(target.size))); VIEWPORTS];
    state.depth_mask = gl.uint(DEPTH_WRITEMASK) != 0 || !target.has_depth();
    if target.has_stencil() {
        state.stencil = [
            stencil_face(
                gl,
                [
                    STENCIL_FUNC,
                    STENCIL_REF,
                    STENCIL_VALUE_MASK,
                    STENCIL_WRITEMASK,
                    STENCIL_FAIL,
                    STENCIL_PASS_DEPTH_FAIL,
                    STENCIL_PASS_DEPTH_PASS,
                ],
            ),
            stencil_face(
                gl,
                [
                    STENCIL_BACK_FUNC,
                    STENCIL_BACK_REF,
                    STENCIL_BACK_VALUE_MASK,
                    STENCIL_BACK_WRITEMASK,
                    STENCIL_BACK_FAIL,
                    STENCIL_BACK_PASS_DEPTH_FAIL,
                    STENCIL_BACK_PASS_DEPTH_PASS,
                ],
            ),
        ];
    }

    // OpenGL ES always converts, unless it has the extension that adds the switch.
    state.framebuffer_srgb = target.is_srgb && gl.try_uint(FRAMEBUFFER_SRGB) != Some(0);
    let mut mask_of = |index: u32| {
        of_draw_buffer(gl, COLOR_WRITEMASK, index)
            .map(|channel| channel != 0 && !target.lacks_color)
    };
    state.color_masks.fill(mask_of(0));
    for index in target.color_indices() {
        state.color_masks[index as usize] = mask_of(index);
    }
    state
}

pub fn for_transfer(reader: &mut Reader<'_, '_>, target: &Target) -> Arc<State> {
    Arc::new(State {
        pipeline: masks(reader, target),
        ..State::INITIAL
    })
}

fn read_viewports(
    reader: &mut Reader<'_, '_>,
    state: &mut PipelineState,
    target: &Target,
    has_array: bool,
) {
    let gl = &mut *reader.gl;
    let first: [f32; 4] = gl.floats(VIEWPORT);
    if first.iter().any(|number| number.fract() != 0.0) {
        reader.recording.doubt(
            "glViewportIndexedf",
            "a scene's viewports are in whole pixels",
        );
    }
    let viewport = |numbers: [f32; 4]| {
        Some(rectangle(numbers.map(|number| number.round() as i32)))
            .filter(|&viewport| viewport != Rect::of_size(target.size))
    };
    state.viewports.fill(viewport(first));
    state.depth_ranges.fill(gl.floats(DEPTH_RANGE));
    if has_array {
        for index in 0..VIEWPORTS {
            let number = index as u32;
            state.viewports[index] =
                viewport(gl.query(glGetFloati_v, &[VIEWPORT, number]).values())
                    .or(Some(Rect::of_size(target.size)));
            state.depth_ranges[index] = gl.query(glGetFloati_v, &[DEPTH_RANGE, number]).values();
            state.scissors[index] = gl
                .query(glIsEnabledi, &[SCISSOR_TEST, number])
                .is_true()
                .then(|| rectangle(gl.indexed(SCISSOR_BOX, number).values()));
        }
    }
}

fn read_rasterization(reader: &mut Reader<'_, '_>, state: &mut PipelineState) {
    let gl = &mut *reader.gl;
    state.provoking_vertex =
        ProvokingVertex::from_gl(gl.uint(PROVOKING_VERTEX)).unwrap_or(ProvokingVertex::Last);
    state.clip_origin = Origin::from_gl(gl.uint(CLIP_ORIGIN)).unwrap_or(Origin::LowerLeft);
    state.clip_depth =
        ClipDepth::from_gl(gl.uint(CLIP_DEPTH_MODE)).unwrap_or(ClipDepth::NegativeOneToOne);
    state.depth_clamp = gl.is_enabled(DEPTH_CLAMP);
    state.front_face = FrontFace::from_gl(gl.uint(FRONT_FACE)).unwrap_or(FrontFace::Ccw);
    state.cull = match gl.uint(CULL_FACE_MODE) {
        _ if !gl.is_enabled(CULL_FACE) => CullFace::None,
        FRONT => CullFace::Front,
        BACK => CullFace::Back,
        _ => CullFace::FrontAndBack,
    };

    let [front, back]: [u32; 2] = gl.query(glGetIntegerv, &[POLYGON_MODE]).values();
    let (mode, offset) = match if state.cull == CullFace::Front && back != 0 {
        back
    } else {
        front
    } {
        LINE => (PolygonMode::Line, POLYGON_OFFSET_LINE),
        POINT => (PolygonMode::Point, POLYGON_OFFSET_POINT),
        _ => (PolygonMode::Fill, POLYGON_OFFSET_FILL),
    };
    if back != 0 && back != front && state.cull == CullFace::None {
        reader
            .recording
            .doubt("glPolygonMode", "a scene has one mode for both faces");
    }
    state.polygon_mode = mode;
    state.polygon_offset = gl.is_enabled(offset).then(|| PolygonOffset {
        factor: gl.float(POLYGON_OFFSET_FACTOR),
        units: gl.float(POLYGON_OFFSET_UNITS),
    });

    state.line_width = gl.float(LINE_WIDTH).max(f32::EPSILON);
    state.point_size = Some(gl.float(POINT_SIZE))
        .filter(|&size| size > 0.0)
        .unwrap_or(1.0);
    state.shader_point_size = gl.is_enabled(PROGRAM_POINT_SIZE);
    state.point_sprite_origin =
        Origin::from_gl(gl.uint(POINT_SPRITE_COORD_ORIGIN)).unwrap_or(Origin::UpperLeft);
}

pub fn for_draw(reader: &mut Reader<'_, '_>, target: &Target, program: &Current) -> Arc<State> {
    let mut pipeline = masks(reader, target);
    read_viewports(
        reader,
        &mut pipeline,
        target,
        program.mentions("gl_ViewportIndex"),
    );
    read_rasterization(reader, &mut pipeline);
    pipeline.blend.fill(blend(reader, 0, target));
    for index in target.color_indices() {
        pipeline.blend[index as usize] = blend(reader, index, target);
    }

    let gl = &mut *reader.gl;
    if target.samples > 0 {
        pipeline.multisample = multisample(gl, reader.api);
    }
    pipeline.stencil_test = gl.is_enabled(STENCIL_TEST) && target.has_stencil();
    pipeline.depth_test = gl.is_enabled(DEPTH_TEST) && target.has_depth();
    pipeline.depth_func = compare_func(gl, DEPTH_FUNC);
    pipeline.blend_color = gl.floats(BLEND_COLOR);
    pipeline.logic_op =
        LogicOp::from_gl(gl.uint(LOGIC_OP_MODE)).filter(|_| gl.is_enabled(COLOR_LOGIC_OP));

    for (_, name) in UNSAID
        .into_iter()
        .filter(|&(capability, _)| gl.is_enabled(capability))
    {
        reader
            .recording
            .doubt("glEnable", format!("a scene has no `{name}`"));
    }
    let writes_clip_distances = program.mentions("gl_ClipDistance");
    if !writes_clip_distances
        && reader.api == Api::Compatibility
        && (0..8).any(|plane| gl.is_enabled(CLIP_PLANE0 + plane))
    {
        reader.recording.doubt(
            "glClipPlane",
            "its shaders write neither `gl_ClipVertex` nor `gl_ClipDistance`",
        );
    }

    let levels = TessLevels {
        outer: gl.floats(PATCH_DEFAULT_OUTER_LEVEL),
        inner: gl.floats(PATCH_DEFAULT_INNER_LEVEL),
    };
    Arc::new(State {
        pipeline,
        patch_size: gl.uint(PATCH_VERTICES).max(1),
        default_levels: if reader.api == Api::Es {
            TessLevels::uniform(1.0)
        } else {
            levels
        },
        clip_distances: writes_clip_distances
            .then(|| std::array::from_fn(|index| gl.is_enabled(CLIP_DISTANCE0 + index as u32))),
        seamless_cube_maps: reader.api == Api::Es || gl.is_enabled(TEXTURE_CUBE_MAP_SEAMLESS),
        flat_shading: gl.uint(SHADE_MODEL) == FLAT,
    })
}
