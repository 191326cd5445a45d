//! Commands that switch a capability on or off: `Enable`, `Disable`, and those named after one, such as `DepthTest`.

use diagnostics::Result;
use gl_types::{CullFace, DRAW_BUFFERS};

use super::line::Line;
use super::raster::SWITCH;
use super::state::Parser;

/// Switches one capability on or off for later steps.
type Switch = fn(&mut Parser, bool);

#[rustfmt::skip]
const CAPABILITIES: &[(&str, Switch)] = &[
    ("blend", |parser, on| parser.pipeline().blend.iter_mut().for_each(|blend| blend.enabled = on)),
    ("cull_face", cull_face),
    ("depth_clamp", |parser, on| parser.pipeline().depth_clamp = on),
    ("depth_test", |parser, on| parser.pipeline().depth_test = on),
    ("framebuffer_srgb", |parser, on| parser.pipeline().framebuffer_srgb = on),
    ("multisample", |parser, on| parser.pipeline().multisample.enabled = on),
    ("program_point_size", |parser, on| parser.pipeline().shader_point_size = on),
    ("rasterizer_discard", |parser, on| parser.pipeline().rasterizer_discard = on),
    ("sample_alpha_to_coverage", |parser, on| parser.pipeline().multisample.alpha_to_coverage = on),
    ("sample_alpha_to_one", |parser, on| parser.pipeline().multisample.alpha_to_one = on),
    ("stencil_test", |parser, on| parser.pipeline().stencil_test = on),
    ("texture_cube_map_seamless", |parser, on| parser.state.seamless_cube_maps = on),
];

fn cull_face(parser: &mut Parser, on: bool) {
    let chosen = parser.chosen_cull_face.unwrap_or(CullFace::Back);
    parser.pipeline().cull = if on { chosen } else { CullFace::None };
}

/// Parses `Enable` or `Disable`.
pub fn enable(parser: &mut Parser, line: &mut Line<'_>, on: bool) -> Result<()> {
    let word = line
        .words
        .first()
        .map(|word| word.to_lowercase())
        .unwrap_or_default();
    if let Some(index @ 0..8) = word
        .trim_start_matches("gl_")
        .strip_prefix("clip_distance")
        .and_then(|digit| digit.parse::<u32>().ok())
    {
        parser.state.clip_distances =
            parser.state.clip_distances & !(1 << index) | u32::from(on) << index;
        return Ok(());
    }
    let switch = line.required_keyword("the capability", CAPABILITIES)?;
    switch(parser, on);
    Ok(())
}

/// Parses `Enablei` or `Disablei`.
pub fn enable_indexed(parser: &mut Parser, line: &mut Line<'_>, on: bool) -> Result<()> {
    line.required_keyword("the capability", &[("blend", ())])?;
    let buffer = line.required_index("draw buffer", DRAW_BUFFERS)?;
    parser.pipeline().blend[buffer].enabled = on;
    Ok(())
}

/// Parses a command whose name is a capability's without the underscores, and whose argument is `on` or `off`.
pub fn switch(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let on = line.keyword(SWITCH)?;
    let is_named =
        |(name, _): &&(&str, Switch)| name.replace('_', "").eq_ignore_ascii_case(line.name);
    for (_, switch) in CAPABILITIES.iter().filter(is_named) {
        switch(parser, on);
    }
    Ok(())
}
