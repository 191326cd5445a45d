//! Commands that create a texture on a texture unit, and bind textures to units.

use std::sync::Arc;

use diagnostics::finding::SceneText;
use diagnostics::{Result, limits};
use gl_types::{Feature, Sampling, TexelFormat, TextureKind, TextureTarget};
use texture::{RowOrder, StandIn};

use super::buffers::take_buffer;
use super::line::Line;
use super::state::Parser;
use super::words::bad_argument;
use crate::texture::{ImageBinding, TextureBinding};
use crate::{Texture, TextureContents, TextureId, lexer};

pub fn unit(word: Option<&str>) -> Result<u32> {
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
    parser.scene.texture_units.push((unit, line.span.clone()));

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

    let texture = create(
        parser,
        Texture {
            span: line.span.clone(),
            name: None,
            kind,
            contents,
            sampling,
        },
    );
    bind(parser, unit, texture, None);
    Ok(())
}

/// Adds a texture to the scene, with the features that its format needs.
pub fn create(parser: &mut Parser, texture: Texture) -> TextureId {
    match texture.format() {
        Some(TexelFormat::Stencil8) => parser.require(Feature::STENCIL_TEXTURES, &texture.span),
        Some(TexelFormat::Rgb565) => parser.require(Feature::RGB565, &texture.span),
        _ => {}
    }
    parser.scene.textures.alloc(texture)
}

/// Binds a texture to a texture unit, in place of any of the same kind there, or else to an image unit.
pub fn bind(parser: &mut Parser, unit: u32, texture: TextureId, image: Option<ImageBinding>) {
    let textures = &parser.scene.textures;
    let is_replaced = |earlier: &TextureBinding| {
        earlier.unit == unit
            && match (earlier.image, image) {
                (Some(_), Some(_)) => true,
                (None, None) => textures[earlier.texture].competes_with(&textures[texture]),
                _ => false,
            }
    };
    let bound = Arc::make_mut(&mut parser.state.textures);
    bound.retain(|earlier| !is_replaced(earlier));
    bound.push(TextureBinding {
        unit,
        texture,
        parameters: parser.texture_state.parameters_at(unit, texture),
        image,
    });
}

/// Consumes a texture's name, or the number of a unit that has a 2D texture.
pub fn take_texture(parser: &Parser, line: &mut Line<'_>) -> Result<TextureId> {
    let word = line
        .take_word()
        .ok_or_else(|| line.missing_argument("the texture's name"))?;
    if lexer::number_without_junk(word).is_some() {
        return texture_2d_on_unit(parser, unit(Some(word))?);
    }
    let name = lexer::unquoted(word);
    let textures = &parser.scene.textures;
    match textures
        .iter()
        .rfind(|(_, texture)| texture.name.as_deref() == Some(name))
    {
        Some((id, _)) => Ok(id),
        None => Err(line.unknown_name(
            "texture",
            name,
            &format!("TexStorage {name} 2d rgba8 512 512"),
            textures
                .values()
                .filter_map(|texture| texture.name.as_deref()),
        )),
    }
}

pub fn texture_2d_on_unit(parser: &Parser, unit: u32) -> Result<TextureId> {
    let found = parser
        .scene
        .binding_on_unit(&parser.state, unit, TextureTarget::D2);
    found.map(|bound| bound.texture).ok_or_else(|| {
        bad_argument(
            format!("unit {unit} has no 2D texture to draw into"),
            &format!("make one first: `Texture2D {unit} 512 512`"),
        )
    })
}

/// Parses `BindTexture`. With no texture, it empties the unit.
pub fn bind_texture(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let unit = unit(line.take_word())?;
    match line.unless_bare(|line| take_texture(parser, line))? {
        Some(texture) => bind(parser, unit, texture, None),
        None => Arc::make_mut(&mut parser.state.textures)
            .retain(|bound| bound.unit != unit || bound.image.is_some()),
    }
    Ok(())
}

/// Parses `BindImageTexture`. With no texture, it empties the image unit.
pub fn bind_image_texture(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let unit = unit(line.take_word())?;
    let Some(texture) = line.unless_bare(|line| take_texture(parser, line))? else {
        Arc::make_mut(&mut parser.state.textures)
            .retain(|bound| bound.unit != unit || bound.image.is_none());
        return Ok(());
    };
    let [level, layer] = line.options(["level", "layer"])?;
    line.finish();
    let image = ImageBinding {
        level: line.option("level", level)?.unwrap_or(0),
        layer: line.option("layer", layer)?,
    };
    parser.require(Feature::IMAGES, &line.span);
    parser
        .scene
        .image_bindings
        .push((texture, image, line.span.clone()));
    bind(parser, unit, texture, Some(image));
    Ok(())
}

fn one_file(line: &Line<'_>) -> Result<TextureContents> {
    Ok(TextureContents::Files(
        vec![line.file()?],
        RowOrder::default(),
    ))
}

pub fn take_format(line: &mut Line<'_>) -> Result<TexelFormat> {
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

        check_buffer_format(format)?;
        Ok(TextureContents::Buffer {
            buffer,
            format,
            range: None,
        })
    })
}

pub fn check_buffer_format(format: TexelFormat) -> Result<()> {
    if format.is_valid_for_buffer_textures() {
        return Ok(());
    }
    let message = format!("OpenGL has no buffer texture of `{}`", format.name());
    Err(bad_argument(
        message,
        "use a format such as r32f, rgb32f, rgba8 or r32ui",
    ))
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
