//! Commands that fill texture units and draw into them.

use std::sync::Arc;

use super::{Parser, bad_argument};
use crate::{
    diagnostic::{Code, Diagnostic, Result, Span},
    limits,
    scene::{Sampling, Step, Texture, TextureKind, lexer},
};

impl Parser<'_> {
    fn unit(&mut self, word: Option<&&str>) -> Result<u32> {
        match word.and_then(|word| lexer::number(word)) {
            Some((unit, "")) if unit >= 0.0 => Ok(unit as u32),
            _ => Err(bad_argument(
                "this needs a texture unit, a number from 0",
                "start with its number, as in `Texture2D 5 brick.bmp`",
            )),
        }
    }

    fn add_texture(&mut self, kind: TextureKind, words: &[&str], span: &Span) -> Result<()> {
        let unit = self.unit(words.first())?;
        let is_size = |word: &str| matches!(lexer::number(word), Some((_, "")));
        let (mut files, mut size) = (Vec::new(), [0; 2]);
        match (kind, &words[1..]) {
            (TextureKind::Texture2D, sides @ [width, height])
                if is_size(width) && is_size(height) =>
            {
                let [width, height] = self.reader.floats(sides, [1.0; 2]);
                limits::check_picture(width.into(), height.into())?;
                size = [width as u32, height as u32];
            }
            (TextureKind::CubeMap, faces) if faces.len() != 6 => {
                let message = format!("a cube map needs 6 files, but has {}", faces.len());
                return Err(bad_argument(
                    message,
                    "name them in the order +x -x +y -y +z -z; quote a name with spaces",
                ));
            }
            (TextureKind::CubeMap, faces) => {
                files = faces
                    .chunks(1)
                    .map(|face| self.reader.file(face))
                    .collect::<Result<_>>()?
            }
            (_, name) => files.push(self.reader.file(name)?),
        }
        let (all, bound) = (
            &mut self.scene.textures,
            Arc::make_mut(&mut self.state.textures),
        );
        bound.retain(|&other| (all[other].unit, all[other].kind) != (unit, kind));
        bound.push(all.len());
        let sampling = Sampling {
            clamp: kind == TextureKind::CubeMap,
            ..Sampling::default()
        };
        all.push(Texture {
            span: span.clone(),
            unit,
            kind,
            files,
            size,
            sampling,
        });
        Ok(())
    }

    fn target(&mut self, word: &str) -> Result<usize> {
        let unit = self.unit(Some(&word))?;
        let holds =
            |texture: &Texture| texture.unit == unit && texture.kind == TextureKind::Texture2D;
        self.state
            .textures
            .iter()
            .copied()
            .find(|&index| holds(&self.scene.textures[index]))
            .ok_or_else(|| {
                let help = format!("make one first: `Texture2D {unit} 512 512`");
                bad_argument(format!("unit {unit} has no 2D texture to draw into"), &help)
            })
    }

    pub(super) fn textures(&mut self, name: &str, words: &[&str], span: &Span) -> Result<bool> {
        match name {
            "texture2d" | "texture" => self.add_texture(TextureKind::Texture2D, words, span)?,
            "texture3d" => self.add_texture(TextureKind::Texture3D, words, span)?,
            "cubemap" => self.add_texture(TextureKind::CubeMap, words, span)?,
            "clamp" | "repeat" | "linear" | "nearest" | "mipmap" => {
                let Some(Texture { sampling, .. }) = self.scene.textures.last_mut() else {
                    return Err(Diagnostic::new(
                        Code::IgnoredText,
                        "there is no texture yet for this to change",
                    )
                    .help("put it after the texture's own line"));
                };
                match name {
                    "clamp" | "repeat" => sampling.clamp = name == "clamp",
                    "linear" | "nearest" => sampling.nearest = name == "nearest",
                    _ => sampling.mipmap = true,
                }
            }
            "rendertotexture" => {
                let units = words.iter().filter(|word| !lexer::is_bracket(word));
                let targets: Vec<usize> =
                    units.map(|word| self.target(word)).collect::<Result<_>>()?;
                self.to_frame = targets.is_empty();
                self.scene.steps.push(Step::Target(targets, span.clone()));
            }
            "noise2d" | "noise3d" => {
                let side = self.positive(words, 64.0)?.ceil();
                if name == "noise2d" {
                    limits::check_picture(side.into(), side.into())?
                } else {
                    limits::NOISE_SIDE.check(side.into())?
                }
                self.scene.noise_sides[usize::from(name == "noise3d")] = side as u32;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
