//! Commands that set how later draws are tessellated and rasterised.

use diagnostics::Result;
use gl_types::{
    CullFace, FrontFace, Origin, PolygonMode, PolygonOffset, ProvokingVertex, SampleCoverage,
};

use super::line::Line;
use super::pairs::{self, Pair};
use super::state::Parser;
use crate::{PatchSize, Setting, SettingId};

pub const SWITCH: &[(&str, bool)] = &[
    ("on", true),
    ("off", false),
    ("1", true),
    ("0", false),
    ("true", true),
    ("false", false),
];

const POLYGON_MODES: &[(&str, PolygonMode)] = &[
    ("fill", PolygonMode::Fill),
    ("line", PolygonMode::Line),
    ("point", PolygonMode::Point),
];

const CULL_FACES: &[(&str, CullFace)] = &[
    ("back", CullFace::Back),
    ("front", CullFace::Front),
    ("none", CullFace::None),
    ("front_and_back", CullFace::FrontAndBack),
];

pub fn patch_size(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.state.patch_size = Some(PatchSize {
        vertices: line.count()?,
        span: line.span.clone(),
    });
    Ok(())
}

pub fn instances(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.state.instances = line.count()?;
    if parser.has_instance_data() {
        parser.sources().counts_instances = false;
    }
    Ok(())
}

pub fn outer_levels(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.state.levels.outer = level_settings(parser, line, "Outer")?;
    Ok(())
}

pub fn inner_levels(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.state.levels.inner = level_settings(parser, line, "Inner")?;
    Ok(())
}

/// Creates a setting for each value on the line, named `Outer0` and so on. The last one is reused for any
/// levels that are omitted.
fn level_settings<const N: usize>(
    parser: &mut Parser,
    line: &mut Line<'_>,
    prefix: &str,
) -> Result<[Option<SettingId>; N]> {
    let mut words = match line.words {
        ["[", inside @ .., "]"] => inside,
        bare => bare,
    };
    let group = parser.new_group(&format!("{prefix}Levels"));

    let mut levels = [None; N];
    for index in 0..N {
        if words.is_empty() {
            break;
        }

        // The setting has no name in the scene, so its value's text serves as its span.
        let value = pairs::take_value(&mut line.reader, &mut words);
        let name = line.reader.text(value);
        let setting = Setting {
            group: group.clone(),
            name: format!("{prefix}{index}"),
            ..pairs::setting(&mut line.reader, Pair { name, value })?
        };
        levels[index..].fill(Some(parser.scene.settings.alloc(setting)));
    }
    line.reader
        .note_extra(words, &format!("there are {N} such levels"));
    Ok(levels)
}

pub fn line_width(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().line_width = line.positive()?;
    Ok(())
}

pub fn point_size(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().point_size = line.positive()?;
    Ok(())
}

pub fn point_size_mode(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [on] = line.numbers_or_defaults();
    parser.pipeline().shader_point_size = on != 0.0;
    Ok(())
}

pub fn flat(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.state.flat_shading = true;
    Ok(())
}

pub fn smooth(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.state.flat_shading = false;
    Ok(())
}

pub fn polygon_mode(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().polygon_mode = line.keyword(POLYGON_MODES)?;
    Ok(())
}

pub fn cull(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let face = line.keyword(CULL_FACES)?;
    parser.pipeline().cull = face;
    if face != CullFace::None {
        parser.chosen_cull_face = Some(face);
    }
    Ok(())
}

pub fn front_face(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().front_face = line.required_keyword("the winding", FrontFace::NAMED)?;
    Ok(())
}

pub fn provoking_vertex(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().provoking_vertex =
        line.required_keyword("the convention", ProvokingVertex::NAMED)?;
    Ok(())
}

pub fn point_parameter(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    line.required_keyword("the parameter", &[("point_sprite_coord_origin", ())])?;
    parser.pipeline().point_sprite_origin = line.required_keyword("the origin", Origin::NAMED)?;
    Ok(())
}

/// Parses `PolygonOffset`. With no arguments, it disables the offset.
pub fn polygon_offset(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let numbers = line.unless_bare(|line| line.required_floats(["factor", "units"]))?;
    parser.pipeline().polygon_offset =
        numbers.map(|[factor, units]| PolygonOffset { factor, units });
    Ok(())
}

/// Parses `SampleCoverage`. With no arguments, it disables that operation.
pub fn sample_coverage(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().multisample.coverage = line.unless_bare(|line| {
        let value = line.required_float("coverage")? as f32;
        let invert = !line.words.is_empty() && line.keyword(SWITCH)?;
        Ok(SampleCoverage { value, invert })
    })?;
    Ok(())
}

/// Parses `SampleMaski`. With no arguments, it disables the mask.
pub fn sample_mask(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().multisample.mask = line.unless_bare(|line| {
        line.required_index("mask word", 1)?;
        Ok(line.required_integer("mask")? as u32)
    })?;
    Ok(())
}

/// Parses `MinSampleShading`. With no argument, it disables sample shading.
pub fn min_sample_shading(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pipeline().multisample.min_sample_shading =
        line.unless_bare(|line| Ok(line.required_float("fraction")? as f32))?;
    Ok(())
}
