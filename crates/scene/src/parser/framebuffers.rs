//! Commands that create framebuffers, choose the one that later draws go to, and blit between them.

use diagnostics::Result;
use gl_types::{AttachmentPoint, Blit, ClearValues, DRAW_BUFFERS, TexelFormat};

use super::line::Line;
use super::state::Parser;
use super::textures;
use super::words::bad_argument;
use crate::lexer;
use crate::step::Operation;
use crate::target::{Attachment, Target, TargetId};

/// A cube map's faces, in the order of their layer numbers.
const FACES: [&str; 6] = [
    "positive_x",
    "negative_x",
    "positive_y",
    "negative_y",
    "positive_z",
    "negative_z",
];

/// Parses `color0` or `color_attachment0` and so on. A bare `color` is the first.
fn color_attachment(word: &str) -> Option<u32> {
    let digits = word
        .strip_prefix("color")?
        .trim_start_matches("_attachment")
        .trim_end_matches("_buffer_bit");
    if digits.is_empty() {
        return Some(0);
    }
    digits
        .parse()
        .ok()
        .filter(|&index| (index as usize) < DRAW_BUFFERS)
}

fn attachment_point(word: &str) -> Option<AttachmentPoint> {
    let word = word.to_lowercase();
    match word
        .trim_start_matches("gl_")
        .trim_end_matches("_attachment")
        .trim_end_matches("_buffer_bit")
    {
        "depth" => Some(AttachmentPoint::Depth),
        "stencil" => Some(AttachmentPoint::Stencil),
        "depth_stencil" => Some(AttachmentPoint::DepthStencil),
        other => color_attachment(other).map(AttachmentPoint::Color),
    }
}

fn take_attachment(parser: &Parser, line: &mut Line<'_>) -> Result<Attachment> {
    let word = line
        .take_word()
        .ok_or_else(|| line.missing_argument("an attachment"))?;
    let Some(point) = attachment_point(word) else {
        return Err(bad_argument(
            format!("`{word}` is not an attachment point"),
            "use color0 to color7, depth, stencil or depth_stencil",
        )
        .at(&line.reader.source.span_of(word)));
    };
    let texture = textures::take_texture(parser, line)?;
    let [level, layer] = line.options(["level", "layer"])?;
    let face = layer.and_then(|word| {
        FACES
            .iter()
            .position(|face| face.eq_ignore_ascii_case(word))
    });
    let layer = match face {
        Some(face) => Some(face as u32),
        None => line.option("layer", layer)?,
    };
    Ok(Attachment {
        point,
        texture,
        level: line.option("level", level)?.unwrap_or(0),
        layer,
    })
}

pub fn framebuffer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("framebuffer")?;
    if name.eq_ignore_ascii_case("frame") {
        return Err(bad_argument(
            "`frame` is the name of the picture's own framebuffer",
            "choose another name",
        ));
    }
    let mut attachments = vec![take_attachment(parser, line)?];
    while !line.words.is_empty() {
        let attachment = take_attachment(parser, line)?;
        let point = attachment.point;
        let overlaps = |earlier: &Attachment| {
            earlier.point == point
                || (earlier.point.has_depth() && point.has_depth())
                || (earlier.point.has_stencil() && point.has_stencil())
        };
        if attachments.iter().any(overlaps) {
            return Err(bad_argument(
                "two textures are at one attachment point",
                "leave one of them out",
            ));
        }
        attachments.push(attachment);
    }
    parser.scene.targets.alloc(Target {
        span: line.span.clone(),
        name: Some(name.to_owned()),
        attachments,
        own_depth_stencil: None,
    });
    Ok(())
}

/// Consumes a framebuffer's name. Returns `None` for `frame`.
fn take_target(parser: &Parser, line: &mut Line<'_>) -> Result<Option<TargetId>> {
    if line.take_flag("frame") {
        return Ok(None);
    }
    let name = line.required_name("framebuffer")?;
    let targets = &parser.scene.targets;
    match targets
        .iter()
        .rfind(|(_, target)| target.name.as_deref() == Some(name))
    {
        Some((id, _)) => Ok(Some(id)),
        None => Err(line.unknown_name(
            "framebuffer",
            name,
            &format!("Framebuffer {name} color0 TEXTURE"),
            targets.values().filter_map(|target| target.name.as_deref()),
        )),
    }
}

/// Parses `BindFramebuffer`. With no name, later draws go to the frame.
pub fn bind_framebuffer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let target = line
        .unless_bare(|line| take_target(parser, line))?
        .flatten();
    switch_target(parser, target);
    Ok(())
}

/// Sends later draws to `target`. If they went to a `RenderToTexture` line's textures, those get new mipmaps.
fn switch_target(parser: &mut Parser, target: Option<TargetId>) {
    if let Some(earlier) = parser.target
        && parser.scene.targets[earlier].name.is_none()
    {
        let span = parser.scene.targets[earlier].span.clone();
        let refresh = parser.transfer(Operation::RefreshMipmaps(earlier), &span);
        // The draws before it may be outside the `Once` block that this line is in.
        parser.scene.transfers[refresh].is_once = false;
    }
    parser.target = target;
}

/// Parses `RenderToTexture`, which directs later draws to the textures on the given units, or back to the frame if none
/// are given. The depth is cleared, but the colours are kept, so that they can accumulate from frame to frame.
pub fn render_to_texture(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let mut attachments: Vec<Attachment> = Vec::new();
    let mut colors = 0;
    for word in lexer::without_brackets(line.words) {
        let texture = textures::texture_2d_on_unit(parser, textures::unit(Some(word))?)?;
        let format = parser.scene.textures[texture]
            .format()
            .unwrap_or(TexelFormat::RGBA8);
        let mut point = AttachmentPoint::natural_for(format);
        if point.is_color() {
            point = AttachmentPoint::Color(colors);
            colors += 1;
        } else if attachments.iter().any(|earlier| !earlier.point.is_color()) {
            return Err(bad_argument(
                "two of these textures have a depth format",
                "a framebuffer has one depth attachment; leave the other out",
            ));
        }
        attachments.push(Attachment {
            point,
            texture,
            level: 0,
            layer: None,
        });
    }
    if attachments.is_empty() {
        switch_target(parser, None);
        return Ok(());
    }

    let own_depth_stencil = attachments
        .iter()
        .all(|attachment| attachment.point.is_color())
        .then_some(TexelFormat::Depth24);
    let target = Some(parser.scene.targets.alloc(Target {
        span: line.span.clone(),
        name: None,
        attachments,
        own_depth_stencil,
    }));
    switch_target(parser, target);
    let values = ClearValues {
        depth: Some(parser.clear.depth),
        stencil: Some(parser.clear.stencil),
        ..ClearValues::default()
    };
    parser.transfer(
        Operation::Clear {
            target,
            values,
            state: Default::default(),
        },
        &line.span,
    );
    Ok(())
}

pub fn blit(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let from = take_target(parser, line)?;
    let to = take_target(parser, line)?;
    let mut blit = Blit::default();
    if line
        .words
        .first()
        .is_some_and(|word| lexer::number(word).is_some())
    {
        let mut rectangles = [[0; 4]; 2];
        for place in rectangles.as_flattened_mut() {
            *place = line
                .required_integer("next coordinate")?
                .clamp(-(1 << 24), 1 << 24) as i32;
        }
        blit.rectangles = Some(rectangles);
    }

    while let Some(&word) = line.words.first() {
        let Some(point) = attachment_point(word) else {
            blit.is_linear = line.keyword(&[("nearest", false), ("linear", true)])?;
            continue;
        };
        line.take_word();
        blit.depth |= point.has_depth();
        blit.stencil |= point.has_stencil();
        if let AttachmentPoint::Color(index) = point {
            blit.color = Some(index);
        }
    }
    if !blit.depth && !blit.stencil {
        blit.color.get_or_insert(0);
    } else if blit.is_linear {
        return Err(bad_argument(
            "depth and stencil values cannot be filtered",
            "use `nearest`",
        ));
    }

    let state = parser.state.pipeline.clone();
    parser.transfer(
        Operation::Blit {
            from,
            to,
            blit,
            state,
        },
        &line.span,
    );
    Ok(())
}

/// After the whole scene is parsed, leaves the last target, and gives each framebuffer whose formats tesslab chooses
/// those that its draws and blits need.
pub fn finish(parser: &mut Parser) {
    switch_target(parser, None);
    let scene = &mut parser.scene;

    for draw in scene.draws.values() {
        let state = &draw.state.pipeline;
        if draw.target.is_none() && state.framebuffer_srgb {
            scene.frame_format.color = TexelFormat::Srgb8Alpha8;
        }
        let own_format = match draw.target {
            None => Some(&mut scene.frame_format.depth_stencil),
            Some(target) => scene.targets[target].own_depth_stencil.as_mut(),
        };
        if state.stencil_test
            && let Some(format) = own_format
        {
            *format = TexelFormat::Depth24Stencil8;
        }
    }

    for transfer in scene.transfers.values() {
        if let Operation::Clear {
            target: None,
            state,
            ..
        }
        | Operation::Blit {
            to: None, state, ..
        } = &transfer.operation
            && state.framebuffer_srgb
        {
            scene.frame_format.color = TexelFormat::Srgb8Alpha8;
        }

        // OpenGL blits depth and stencil only between equal formats.
        let (Operation::Blit {
            from: Some(other),
            to: None,
            blit,
            ..
        }
        | Operation::Blit {
            from: None,
            to: Some(other),
            blit,
            ..
        }) = transfer.operation
        else {
            continue;
        };
        let format = scene.targets[other]
            .depth_texture()
            .and_then(|texture| scene.textures[texture].format());
        let own = &mut scene.frame_format.depth_stencil;
        if (blit.depth || blit.stencil)
            && let Some(format) = format
            && (format.has_stencil() || !own.has_stencil())
        {
            *own = format;
        }
    }
}
