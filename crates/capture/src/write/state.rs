//! Writes the state that a step needs, where it differs from what is in force.

use gl_types::{Blend, Multisample, PipelineState, Rect, StencilFace};

use super::text::{Text, float, floats, spaced};
use crate::frame::State;

/// Gives the lines that set one piece of state.
type Lines = fn(&State) -> String;

fn switch(command: &str, is_on: bool) -> String {
    format!("{command} {}", if is_on { "on" } else { "off" })
}

fn enabled(capability: &str, is_on: bool) -> String {
    format!("{} {capability}", if is_on { "Enable" } else { "Disable" })
}

/// Returns a command for the first of some indexed state, which sets all, and then an indexed one for each that differs.
fn indexed<T: PartialEq + Copy>(
    values: &[T],
    suffix: &str,
    line: impl Fn(T) -> (&'static str, String),
) -> String {
    let (command, arguments) = line(values[0]);
    let others = values
        .iter()
        .enumerate()
        .filter(|&(_, value)| *value != values[0])
        .map(|(index, &value)| {
            let (command, arguments) = line(value);
            format!("\n{command}{suffix} {index} {arguments}")
        });
    format!("{command} {arguments}") + &others.collect::<String>()
}

fn rectangle(rect: Option<Rect>) -> String {
    rect.map(|Rect { corner, size }| format!("{} {}", spaced(corner), spaced(size)))
        .unwrap_or_default()
}

fn stencil(state: &State, command: &str, arguments: fn(StencilFace) -> String) -> String {
    match state.pipeline.stencil.map(arguments) {
        [front, back] if front == back => format!("{command} {front}"),
        [front, back] => format!("{command}Separate front {front}\n{command}Separate back {back}"),
    }
}

/// The state that clears and blits obey too.
const MASKS: [Lines; 6] = [
    |state| switch("RasterizerDiscard", state.pipeline.rasterizer_discard),
    |state| {
        indexed(&state.pipeline.scissors, "Indexed", |scissor| {
            ("Scissor", rectangle(scissor))
        })
    },
    |state| {
        indexed(&state.pipeline.color_masks, "i", |mask| {
            ("ColorMask", spaced(mask.map(u8::from)))
        })
    },
    |state| switch("DepthMask", state.pipeline.depth_mask),
    |state| {
        stencil(state, "StencilMask", |face| {
            (face.write_mask as u8).to_string()
        })
    },
    |state| switch("FramebufferSRGB", state.pipeline.framebuffer_srgb),
];

const OF_EVERY_DRAW: [Lines; 21] = [
    |state| {
        indexed(&state.pipeline.viewports, "Indexed", |viewport| {
            ("Viewport", rectangle(viewport))
        })
    },
    |state| {
        indexed(&state.pipeline.depth_ranges, "Indexed", |range| {
            ("DepthRange", floats(range))
        })
    },
    |state| {
        format!(
            "ClipControl {} {}",
            state.pipeline.clip_origin.name(),
            state.pipeline.clip_depth.name()
        )
    },
    |state| switch("DepthClamp", state.pipeline.depth_clamp),
    |state| switch("DepthTest", state.pipeline.depth_test),
    |state| switch("StencilTest", state.pipeline.stencil_test),
    |state| blend_switches(&state.pipeline.blend),
    |state| {
        format!(
            "LogicOp {}",
            state
                .pipeline
                .logic_op
                .map_or("", |operation| operation.name())
        )
    },
    |state| format!("FrontFace {}", state.pipeline.front_face.name()),
    |state| format!("CullFace {}", state.pipeline.cull.name()),
    |state| format!("PolygonMode {}", state.pipeline.polygon_mode.name()),
    |state| {
        format!(
            "PolygonOffset {}",
            floats(
                state
                    .pipeline
                    .polygon_offset
                    .into_iter()
                    .flat_map(|offset| [offset.factor, offset.units])
            )
        )
    },
    |state| format!("ProvokingVertex {}", state.pipeline.provoking_vertex.name()),
    |state| format!("LineWidth {}", float(state.pipeline.line_width)),
    |state| format!("PointSize {}", float(state.pipeline.point_size)),
    |state| enabled("program_point_size", state.pipeline.shader_point_size),
    |state| {
        format!(
            "PointParameter point_sprite_coord_origin {}",
            state.pipeline.point_sprite_origin.name()
        )
    },
    |state| switch("TextureCubeMapSeamless", state.seamless_cube_maps),
    |state| if state.flat_shading { "Flat" } else { "Smooth" }.into(),
    |state| switch("Multisample", state.pipeline.multisample.enabled),
    |state| {
        switch(
            "SampleAlphaToCoverage",
            state.pipeline.multisample.alpha_to_coverage,
        )
    },
];

const OF_SAMPLES: [fn(&Multisample) -> String; 4] = [
    |state| switch("SampleAlphaToOne", state.alpha_to_one),
    |state| {
        format!(
            "SampleCoverage {}",
            state
                .coverage
                .map(|coverage| format!("{} {}", float(coverage.value), coverage.invert))
                .unwrap_or_default()
        )
    },
    |state| {
        format!(
            "SampleMaski {}",
            state
                .mask
                .map(|mask| format!("0 {mask:#x}"))
                .unwrap_or_default()
        )
    },
    |state| format!("MinSampleShading {}", floats(state.min_sample_shading)),
];

const OF_STENCIL_TEST: [Lines; 2] = [
    |state| {
        stencil(state, "StencilFunc", |face| {
            format!(
                "{} {} {}",
                face.func.name(),
                face.reference,
                face.value_mask as u8
            )
        })
    },
    |state| {
        stencil(state, "StencilOp", |face| {
            spaced(face.operations.map(|operation| operation.name()))
        })
    },
];

const OF_BLENDING: [Lines; 3] = [
    |state| {
        indexed(
            &state.pipeline.blend.map(|blend| blend.factors),
            "i",
            |factors| {
                one_or_separate(
                    ["BlendFunc", "BlendFuncSeparate"],
                    &factors.map(|factor| factor.name()),
                )
            },
        )
    },
    |state| {
        indexed(
            &state.pipeline.blend.map(|blend| blend.equations),
            "i",
            |equations| {
                one_or_separate(
                    ["BlendEquation", "BlendEquationSeparate"],
                    &equations.map(|equation| equation.name()),
                )
            },
        )
    },
    |state| format!("BlendColor {}", floats(state.pipeline.blend_color)),
];

/// Chooses the plain command if the arguments for the colour and for the alpha are the same.
fn one_or_separate(
    [plain, separate]: [&'static str; 2],
    arguments: &[&str],
) -> (&'static str, String) {
    let (color, alpha) = arguments.split_at(arguments.len() / 2);
    if color == alpha {
        (plain, spaced(color))
    } else {
        (separate, spaced(arguments))
    }
}

fn blend_switches(blends: &[Blend]) -> String {
    let others = blends
        .iter()
        .enumerate()
        .filter(|(_, blend)| blend.enabled != blends[0].enabled);
    switch("Blend", blends[0].enabled)
        + &others
            .map(|(index, blend)| {
                format!(
                    "\n{}i blend {index}",
                    if blend.enabled { "Enable" } else { "Disable" }
                )
            })
            .collect::<String>()
}

/// Writes one piece of state. Its line in the initial state serves as its key.
fn write(text: &mut Text, initial: &str, line: &str) {
    text.change(initial, initial.trim_end(), line.trim_end());
}

fn write_all(text: &mut Text, state: &State, pieces: &[Lines]) {
    pieces
        .iter()
        .for_each(|lines| write(text, &lines(&State::INITIAL), &lines(state)));
}

pub fn for_transfer(text: &mut Text, state: &State) {
    write_all(text, state, &MASKS);
}

pub fn for_draw(text: &mut Text, state: &State) {
    let pipeline = &state.pipeline;
    write_all(text, state, &MASKS);
    write_all(text, state, &OF_EVERY_DRAW);
    OF_SAMPLES.iter().for_each(|line| {
        write(
            text,
            &line(&PipelineState::DEFAULT.multisample),
            &line(&pipeline.multisample),
        )
    });
    if pipeline.depth_test {
        write_all(
            text,
            state,
            &[|state| format!("DepthFunc {}", state.pipeline.depth_func.name())],
        );
    }
    if pipeline.stencil_test {
        write_all(text, state, &OF_STENCIL_TEST);
    }
    if pipeline.blend.iter().any(|blend| blend.enabled) {
        write_all(text, state, &OF_BLENDING);
    }
    for (index, &is_on) in state.clip_distances.iter().flatten().enumerate() {
        let capability = format!("clip_distance{index}");
        write(
            text,
            &enabled(&capability, true),
            &enabled(&capability, is_on),
        );
    }
}

pub fn for_patches(text: &mut Text, state: &State, has_control_shader: bool) {
    text.set(
        "NumPatchVertices",
        &format!("NumPatchVertices {}", state.patch_size),
    );
    if !has_control_shader {
        write_all(
            text,
            state,
            &[
                |state| format!("OuterLevels {}", floats(state.default_levels.outer)),
                |state| format!("InnerLevels {}", floats(state.default_levels.inner)),
            ],
        );
    }
}
