//! Commands that bind textures to texture units and render into them.

use std::sync::Arc;

use diagnostics::finding::SceneText;
use diagnostics::{Result, limits};
use gl_types::{Sampling, TexelFormat, TextureKind};
use texture::{RowOrder, StandIn};

use super::buffers::take_buffer;
use super::line::Line;
use super::state::Parser;
use super::words::bad_argument;
use crate::Step;
use crate::Target;
use crate::Texture;
use crate::TextureContents;
use crate::TextureId;
use crate::lexer;

fn unit(word: Option<&str>) -> Result<u32> {
    match word.and_then(lexer::number_without_junk) {
        Some(unit) if unit >= 0.0 => Ok(unit as u32),
        _ => Err(bad_argument(
            "this needs a texture unit, a number from 0",
            "start with its number, as in `Texture2D 5 brick.bmp`",
        )),
    }
}

/// Adds a texture to the scene and binds it to a unit, replacing any texture of the same kind there. The unit
/// is the line's first word, and `read` parses the rest.
fn add(
    parser: &mut Parser,
    line: &mut Line<'_>,
    kind: TextureKind,
    read: impl FnOnce(&Parser, &mut Line<'_>) -> Result<TextureContents>,
) -> Result<()> {
    let unit = unit(line.take_word())?;
    // A name such as `@Heights` selects a generated placeholder in place of a file.
    let stand_in = match line.words {
        [word] if kind != TextureKind::Buffer => StandIn::named(word),
        _ => None,
    };
    let contents = match stand_in {
        Some(stand_in) => TextureContents::StandIn(stand_in),
        None => read(parser, line)?,
    };
    let sampling = Sampling {
        clamp: kind == TextureKind::CubeMap,
        ..Sampling::default()
    };

    let textures = &mut parser.scene.textures;
    let bound = Arc::make_mut(&mut parser.state.textures);
    bound.retain(|&other| !textures[other].is_at(unit, kind));
    bound.push(textures.alloc(Texture {
        span: line.span.clone(),
        unit,
        kind,
        contents,
        sampling,
    }));
    Ok(())
}

fn one_file(line: &Line<'_>) -> Result<TextureContents> {
    Ok(TextureContents::Files(
        vec![line.file()?],
        RowOrder::default(),
    ))
}

fn take_format(line: &mut Line<'_>) -> Result<TexelFormat> {
    let word = line
        .take_word()
        .ok_or_else(|| line.missing_argument("the format"))?;
    TexelFormat::named(word).ok_or_else(|| {
        let formats = TexelFormat::all();
        let help = "use one of GLSL's names for an image format, such as r8, r32f, rgba16f or r32ui; or depth24 or depth32f";
        let problem = bad_argument(format!("`{word}` is not a texture format"), help);
        problem.suggest(word, formats.iter().map(|(name, _)| name.as_str()))
    })
}

/// Parses `Texture2D`, which loads a file, or creates an empty texture if given a width and a height instead.
pub fn texture_2d(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    add(parser, line, TextureKind::Texture2D, |_, line| {
        let [width, height, rest @ ..] = line.words else {
            return one_file(line);
        };
        // A file's name may contain spaces and start with numbers, as in `256 256 bricks.png`.
        let is_file_name = rest.iter().any(|word| word.contains('.'));
        let (Some(width), Some(height), false) = (
            lexer::number_without_junk(width),
            lexer::number_without_junk(height),
            is_file_name,
        ) else {
            return one_file(line);
        };
        limits::check_picture(width, height)?;

        line.words = rest;
        let format = if rest.is_empty() {
            TexelFormat::RGBA8
        } else {
            take_format(line)?
        };
        line.finish();
        Ok(TextureContents::Empty {
            size: [width as u32, height as u32],
            format,
        })
    })
}

pub fn texture_3d(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    add(parser, line, TextureKind::Texture3D, |_, line| {
        one_file(line)
    })
}

pub fn cube_map(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    add(parser, line, TextureKind::CubeMap, |_, line| {
        // One file is a KTX or DDS container that holds all six faces.
        if !matches!(line.words.len(), 1 | 6) {
            let message = format!("a cube map needs 6 files, but has {}", line.words.len());
            let help = "name them in the order +x -x +y -y +z -z; quote a name with spaces";
            return Err(bad_argument(message, help));
        }
        Ok(TextureContents::Files(line.files(), RowOrder::default()))
    })
}

pub fn array(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    add(parser, line, TextureKind::Array, |_, line| {
        if line.words.is_empty() {
            return Err(line.missing_argument("a file name"));
        }
        Ok(TextureContents::Files(line.files(), RowOrder::default()))
    })
}

pub fn buffer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    add(parser, line, TextureKind::Buffer, |parser, line| {
        let buffer = take_buffer(parser, line)?;
        let format = take_format(line)?;
        line.finish();

        if !format.is_valid_for_buffer_textures() {
            let message = format!("OpenGL has no buffer texture of `{}`", format.name());
            return Err(bad_argument(
                message,
                "use a format such as r32f, rgb32f, rgba8 or r32ui",
            ));
        }
        Ok(TextureContents::Buffer { buffer, format })
    })
}

pub fn data(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    add(parser, line, TextureKind::Texture2D, |parser, line| {
        let buffer = take_buffer(parser, line)?;
        let format = take_format(line)?;
        let size = [
            line.required_number("width")? as u32,
            line.required_number("height")? as u32,
        ];
        line.finish();

        limits::check_picture(size[0].into(), size[1].into())?;
        Ok(TextureContents::Data {
            buffer,
            size,
            format,
        })
    })
}

/// Parses `TopFirst`, which uploads the most recent texture's images top row first, as most engines do.
pub fn top_first(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    if let TextureContents::Files(_, order) = &mut last_texture(parser)?.contents {
        *order = RowOrder::TopFirst;
    }
    Ok(())
}

fn last_texture(parser: &mut Parser) -> Result<&mut Texture> {
    parser
        .scene
        .textures
        .values_mut()
        .next_back()
        .ok_or(SceneText::NoTextureYet.into())
}

/// Changes the sampling parameters of the most recent texture.
pub fn set_sampling(parser: &mut Parser, change: fn(&mut Sampling)) -> Result<()> {
    change(&mut last_texture(parser)?.sampling);
    Ok(())
}

/// Parses `RenderToTexture`, which directs later draws to the textures on the given units, or back to the
/// frame if none are given.
pub fn render_to_texture(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let mut textures = Vec::new();
    for word in lexer::without_brackets(line.words) {
        textures.push(texture_to_draw_into(parser, unit(Some(word))?)?);
    }

    if textures
        .iter()
        .filter(|&&texture| parser.scene.textures[texture].is_depth())
        .count()
        > 1
    {
        return Err(bad_argument(
            "two of these textures have a depth format",
            "a framebuffer has one depth attachment; leave the other out",
        ));
    }

    parser.target = if textures.is_empty() {
        None
    } else {
        let span = line.span.clone();
        Some(parser.scene.targets.alloc(Target { span, textures }))
    };
    parser.scene.steps.push(Step::DrawInto(parser.target));
    Ok(())
}

fn texture_to_draw_into(parser: &Parser, unit: u32) -> Result<TextureId> {
    let mut bound = parser.state.textures.iter().copied();
    let found =
        bound.find(|&texture| parser.scene.textures[texture].is_at(unit, TextureKind::Texture2D));
    found.ok_or_else(|| {
        let help = format!("make one first: `Texture2D {unit} 512 512`");
        bad_argument(format!("unit {unit} has no 2D texture to draw into"), &help)
    })
}

pub fn noise_2d(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let side = line.positive()?.ceil();
    limits::check_picture(side.into(), side.into())?;
    parser.scene.noise_sides.in_2d = side as u32;
    Ok(())
}

pub fn noise_3d(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let side = line.positive()?.ceil();
    limits::NOISE_SIDE.check(side.into())?;
    parser.scene.noise_sides.in_3d = side as u32;
    Ok(())
}
