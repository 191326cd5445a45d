//! Finds a displacement texture that does not tile but is sampled across its border with repeat wrapping. The surface
//! is evaluated again with the texture clamped, and the two results are compared.

use diagnostics::finding::Surface;
use diagnostics::{Diagnostic, Report, Result};
use gl_types::{Stage, TexelFormat, Texels, TextureKind, Wrap};
use glsl::queries::places;
use inspect::analysis::lattice;
use inspect::probe::DrawProbe;
use render::SampledTexture;

use super::commands;

/// Whether a texture tiles: its opposite borders differ little more than adjacent rows or columns do.
fn tiles(texels: &Texels) -> bool {
    /// How many times more the opposite borders may differ than the most different of three adjacent pairs.
    const SLACK: f64 = 4.0;
    // A format whose texels cannot be read here is assumed to tile, so it is never reported.
    let TexelFormat::Plain { channels, element } = texels.format else {
        return true;
    };
    let [width, height] = [0, 1].map(|axis| texels.size[axis] as usize);
    let value = |x: usize, y: usize| {
        let texel = &texels.levels[0][(y * width + x) * texels.format.bytes()..]
            [..usize::from(channels) * element.bytes()];
        texel
            .chunks(element.bytes())
            .map(|channel| element.read(channel))
            .sum::<f64>()
    };

    let between_columns = |one: usize, other: usize| {
        (0..height)
            .map(|y| (value(one, y) - value(other, y)).abs())
            .sum::<f64>()
    };
    let between_rows = |one: usize, other: usize| {
        (0..width)
            .map(|x| (value(x, one) - value(x, other)).abs())
            .sum::<f64>()
    };
    let is_smooth = |count: usize, between: &dyn Fn(usize, usize) -> f64| {
        let inner = [1, count / 2, count - 1]
            .map(|place| between(place.saturating_sub(1), place.min(count - 1)));
        between(0, count - 1) <= SLACK * inner.into_iter().fold(0.0, f64::max)
    };
    is_smooth(width, &between_columns) && is_smooth(height, &between_rows)
}

/// Reports each repeating texture that does not tile, if clamping it moves some point of a patch by
/// more than 5% of that patch's diagonal.
pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let shaping = || {
        draw.translation()
            .shaders
            .iter()
            .filter(|shader| shader.stage <= Stage::Evaluation)
    };

    for SampledTexture {
        sampler: name,
        bound,
        texture,
    } in draw.call.program().sampled(draw.probe.inputs.values)
    {
        let id = bound.texture;
        let declared = &draw.probe.scene().textures[id];
        let repeats = bound.parameters.sampler.wrap_modes(declared.sampling)[..2]
            .contains(&Wrap::Repeat)
            && declared.kind == TextureKind::Texture2D
            && !declared.files().is_empty();
        if !repeats || draw.patch_size() == 0 {
            continue;
        }
        let Some(read) = shaping().find_map(|shader| places::uniform(shader, &name)) else {
            continue;
        };
        if draw.probe.renderer.loaded().texels[id]
            .iter()
            .all(|part| tiles(part))
        {
            continue;
        }

        // A lattice samples a patch on a 4 by 4 grid. A patch counts as moved if any sample shifts by over 5% of its
        // diagonal.
        let repeated = lattice::of_draw(draw)?;
        let clamped = texture.while_clamped(|| lattice::measure(draw))?;
        let mut moves = Vec::new();
        for (one, other) in repeated.iter().zip(&clamped) {
            let pairs = one
                .points
                .as_flattened()
                .iter()
                .zip(other.points.as_flattened());
            let farthest = pairs
                .map(|(one, other)| one.distance(*other))
                .fold(0.0, f32::max);
            moves.extend(
                (farthest > 0.05 * one.at(3, 0).distance(one.at(0, 3))).then_some(farthest),
            );
        }

        // If the interiors of patches move too, the texture is repeated on purpose.
        let is_at_border_only = repeated.iter().zip(&clamped).all(|(one, other)| {
            one.at(1, 1).distance(other.at(1, 1)) <= 0.05 * one.at(3, 0).distance(one.at(0, 3))
        });
        if moves.is_empty() {
            continue;
        }
        let finding = Surface::TextureWrap {
            sampler: name,
            read_at: read,
            moved_patches: moves.len() as u64,
            distance: moves.iter().copied().fold(0.0, f32::max),
            is_at_border_only,
        };
        let command = commands::trace(draw)
            .with("--coord", "0,0")
            .with("--stage", "tes");
        report.push(Diagnostic::new(finding, &declared.span).shown_by(command));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use image::{GrayImage, Luma};
    use testing::Folder;
    use testing::samples::HILLS;

    #[test]
    fn a_ramp_that_repeats_wraps_at_its_border() {
        let folder = Folder::with(HILLS);
        let ramp = GrayImage::from_fn(16, 16, |x, _| Luma([16 * x as u8]));
        ramp.save(folder.path("ramp.png")).unwrap();
        folder.edit(
            "s.glib",
            "Shaders s.vert",
            "Texture2D 1 ramp.png\nClamp\nShaders s.vert",
        );
        folder.edit("s.glib", "rise 0.2", "rise 0.2 relief 1");
        folder.edit(
            "s.tese",
            "uniform float rise;",
            "uniform float rise;\nuniform sampler2D relief;",
        );
        folder.edit(
            "s.tese",
            "sin(2.0 * p.x) * cos(2.0 * p.y)",
            "textureLod(relief, 0.5 * p + 0.5, 0.0).r",
        );
        folder.edit("s.glib", "rise 0.2", "rise 0.6");
        folder.assert_sound();

        folder.edit("s.glib", "Clamp\n", "");
        folder.assert_leads_with("texture-wrap");
    }
}
