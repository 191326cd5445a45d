//! Commands that set how later draws are tessellated and rasterised.

use diagnostics::Result;
use gl_types::{CullFace, PolygonMode};

use super::line::Line;
use super::pairs::{self, Pair};
use super::state::Parser;
use crate::PatchSize;
use crate::Setting;
use crate::SettingId;

const SWITCH: &[(&str, bool)] = &[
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
    parser.state.raster.line_width = line.positive()?;
    Ok(())
}

pub fn point_size(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.state.raster.point_size = line.positive()?;
    Ok(())
}

pub fn point_size_mode(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [on] = line.numbers_or_defaults();
    parser.state.raster.shader_point_size = on != 0.0;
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
    parser.state.raster.polygon_mode = line.keyword(POLYGON_MODES)?;
    Ok(())
}

pub fn cull(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.state.raster.cull = line.keyword(CULL_FACES)?;
    Ok(())
}

pub fn depth_test(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.state.raster.depth_test = line.keyword(SWITCH)?;
    Ok(())
}

pub fn blend(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.state.raster.blend = line.keyword(SWITCH)?;
    Ok(())
}
