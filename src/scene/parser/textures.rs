//! Commands that fill texture units and draw into them.

use std::sync::Arc;

use super::{line::Line, state::Parser, words::bad_argument};
use crate::{
    diagnostic::{Code, Diagnostic, Result},
    limits,
    scene::{Sampling, Step, Target, Texture, TextureId, TextureKind, lexer},
};

fn unit(word: Option<&str>) -> Result<u32> {
    match word.and_then(lexer::number_without_junk) {
        Some(unit) if unit >= 0.0 => Ok(unit as u32),
        _ => Err(bad_argument(
            "this needs a texture unit, a number from 0",
            "start with its number, as in `Texture2D 5 brick.bmp`",
        )),
    }
}

/// A texture with no files yet, on the unit that is taken from the front of the line.
fn texture_on_unit(line: &mut Line<'_>, kind: TextureKind) -> Result<Texture> {
    Ok(Texture {
        span: line.span.clone(),
        unit: unit(line.take_word())?,
        kind,
        files: Vec::new(),
        size: [0; 2],
        sampling: Sampling::default(),
    })
}

/// Adds a texture to the scene, and puts it on its unit in place of any other of its kind.
fn bind(parser: &mut Parser, texture: Texture) {
    let textures = &mut parser.scene.textures;
    let bound = Arc::make_mut(&mut parser.state.textures);
    bound.retain(|&other| !textures[other].is_at(texture.unit, texture.kind));
    bound.push(textures.alloc(texture));
}

/// From a file, or empty if a width and a height stand in the file's place.
pub fn texture_2d(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let mut texture = texture_on_unit(line, TextureKind::Texture2D)?;

    let numbers: Option<Vec<f64>> = line
        .words
        .iter()
        .map(|word| lexer::number_without_junk(word))
        .collect();
    if let Some(&[width, height]) = numbers.as_deref() {
        limits::check_picture(width, height)?;
        texture.size = [width as u32, height as u32];
    } else {
        texture.files.push(line.file()?);
    }

    bind(parser, texture);
    Ok(())
}

pub fn texture_3d(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let mut texture = texture_on_unit(line, TextureKind::Texture3D)?;
    texture.files.push(line.file()?);
    bind(parser, texture);
    Ok(())
}

pub fn cube_map(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let mut texture = texture_on_unit(line, TextureKind::CubeMap)?;
    if line.words.len() != 6 {
        let message = format!("a cube map needs 6 files, but has {}", line.words.len());
        let help = "name them in the order +x -x +y -y +z -z; quote a name with spaces";
        return Err(bad_argument(message, help));
    }

    for face in line.words {
        texture.files.push(line.reader.file_name(&[face]));
    }
    texture.sampling.clamp = true;
    bind(parser, texture);
    Ok(())
}

/// Changes how the last texture is sampled.
pub fn set_sampling(parser: &mut Parser, change: fn(&mut Sampling)) -> Result<()> {
    let Some(texture) = parser.scene.textures.values_mut().next_back() else {
        let problem = Diagnostic::new(
            Code::IgnoredText,
            "there is no texture yet for this to change",
        );
        return Err(problem.help("put it after the texture's own line"));
    };
    change(&mut texture.sampling);
    Ok(())
}

/// Sends later draws into the textures on some units, or with none back to the frame.
pub fn render_to_texture(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let mut textures = Vec::new();
    for word in lexer::without_brackets(line.words) {
        textures.push(texture_to_draw_into(parser, unit(Some(word))?)?);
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
