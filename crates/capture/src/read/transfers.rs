//! Reads clears, blits, and the copies between images.

use gl_types::{AttachmentPoint, Blit, ClearValues, PipelineState, TextureRegion, TextureTarget};
use recorder::constants::*;

use super::calls::Pending;
use super::formats::BaseFormat;
use super::framebuffers::{self, Target};
use super::mistakes;
use super::textures::{self, Access, Mirror, Named, Object};
use super::{Reader, Result, sampling, state, texels};
use crate::follow::observed::Observed;
use crate::frame::{Attachment, Step};

/// Reads what `glClear` or one of the `glClearBuffer…` functions writes.
fn clear_values(reader: &mut Reader<'_, '_>, call: &Observed) -> ClearValues {
    let gl = &mut *reader.gl;
    if let Some(mask) = call.try_uint("mask") {
        return ClearValues {
            color: (mask & COLOR_BUFFER_BIT != 0)
                .then(|| gl.floats(COLOR_CLEAR_VALUE).map(f64::from)),
            draw_buffer: None,
            depth: (mask & DEPTH_BUFFER_BIT != 0).then(|| gl.float(DEPTH_CLEAR_VALUE)),
            stencil: (mask & STENCIL_BUFFER_BIT != 0).then(|| gl.uint(STENCIL_CLEAR_VALUE) as i32),
        };
    }

    let count = if call.uint("buffer") == COLOR { 4 } else { 1 };
    let words: Vec<u32> = gl.read_values(call.wide("value"), count);
    let number = |index: usize| match words.get(index).copied().unwrap_or(0) {
        bits if call.name().ends_with("uiv") => f64::from(bits),
        bits if call.name().ends_with("iv") => f64::from(bits as i32),
        bits => f32::from_bits(bits).into(),
    };
    match call.uint("buffer") {
        COLOR => ClearValues {
            color: Some(std::array::from_fn(number)),
            draw_buffer: call.try_uint("drawbuffer"),
            ..ClearValues::default()
        },
        DEPTH => ClearValues {
            depth: Some(number(0) as f32),
            ..ClearValues::default()
        },
        STENCIL => ClearValues {
            stencil: Some(number(0) as i32),
            ..ClearValues::default()
        },
        _ => ClearValues {
            depth: Some(call.float("depth")),
            stencil: Some(call.int("stencil")),
            ..ClearValues::default()
        },
    }
}

fn is_unscissored(state: &PipelineState) -> bool {
    state.scissors[0].is_none()
}

fn write_or_overwrite(is_whole: bool) -> Access {
    if is_whole {
        Access::Overwrite
    } else {
        Access::Write
    }
}

pub fn clear(reader: &mut Reader<'_, '_>, call: &Observed) -> Result<Pending> {
    let target = framebuffers::with_bound(
        reader,
        DRAW_FRAMEBUFFER,
        call.try_uint("framebuffer"),
        |reader| framebuffers::bound(reader, DRAW_FRAMEBUFFER),
    )?;
    let state = state::for_transfer(reader, &target);
    let pipeline = &state.pipeline;

    let asked = clear_values(reader, call);
    let colors: Vec<AttachmentPoint> = target
        .color_points()
        .filter(|&point| asked.clears(point) && !target.lacks_color)
        .collect();
    let mut values = ClearValues {
        color: asked.color.filter(|_| !colors.is_empty()),
        depth: asked
            .depth
            .filter(|_| target.has_depth() && pipeline.depth_mask),
        stencil: asked.stencil.filter(|_| target.has_stencil()),
        ..asked
    };
    if pipeline.rasterizer_discard
        || (values.color, values.depth, values.stencil) == (None, None, None)
    {
        return Ok(Pending::Nothing);
    }
    if let Some([.., alpha]) = values.color.as_mut().filter(|_| target.lacks_alpha) {
        *alpha = 1.0;
    }

    let is_whole = is_unscissored(pipeline);
    for point in colors {
        let is_unmasked = matches!(point, AttachmentPoint::Color(index) if pipeline.color_masks[index as usize] == [true; 4]);
        target.note_access(
            reader.recording,
            point,
            write_or_overwrite(is_whole && is_unmasked),
        );
    }
    if values.depth.is_some() {
        mistakes::note_depth_reset(reader.recording, &target);
        target.note_access(
            reader.recording,
            AttachmentPoint::Depth,
            write_or_overwrite(is_whole),
        );
    }
    if values.stencil.is_some() {
        target.note_access(
            reader.recording,
            AttachmentPoint::Stencil,
            write_or_overwrite(is_whole && pipeline.stencil[0].write_mask as u8 == u8::MAX),
        );
    }
    Ok(Pending::Step(Step::Clear {
        target: target.id,
        state,
        values,
    }))
}

/// Records what a blit reads and writes, and gives it no rectangles if it copies one whole framebuffer to the other.
fn blit_step(
    reader: &mut Reader<'_, '_>,
    from: &Target,
    to: &Target,
    state: std::sync::Arc<crate::frame::State>,
    mut blit: Blit,
) -> Step {
    let [source, destination] = Blit::default().rectangles_in(from.size, to.size);
    blit.rectangles
        .take_if(|rectangles| *rectangles == [source, destination]);
    let access = write_or_overwrite(blit.rectangles.is_none() && is_unscissored(&state.pipeline));

    if blit.depth {
        mistakes::note_depth_reset(reader.recording, to);
    }
    let copied = [
        (AttachmentPoint::Color(0), blit.color.is_some()),
        (AttachmentPoint::Depth, blit.depth),
        (AttachmentPoint::Stencil, blit.stencil),
    ];
    for (point, _) in copied.into_iter().filter(|&(_, is_copied)| is_copied) {
        from.note_access(reader.recording, point, Access::Read);
        let written: Vec<AttachmentPoint> = if point.is_color() {
            to.color_points().collect()
        } else {
            vec![point]
        };
        written
            .into_iter()
            .for_each(|point| to.note_access(reader.recording, point, access));
    }
    Step::Blit {
        from: from.id,
        to: to.id,
        state,
        blit,
    }
}

pub fn blit(reader: &mut Reader<'_, '_>, call: &Observed) -> Result<Pending> {
    let mut read = |target: u32, parameter: &str| {
        framebuffers::with_bound(reader, target, call.try_uint(parameter), |reader| {
            framebuffers::bound(reader, target)
        })
    };
    let (from, to) = (
        read(READ_FRAMEBUFFER, "readFramebuffer")?,
        read(DRAW_FRAMEBUFFER, "drawFramebuffer")?,
    );
    let mask = call.uint("mask");
    let has_color = |target: &Target| !target.lacks_color && target.color_points().next().is_some();
    let blit = Blit {
        rectangles: Some(
            [
                ["srcX0", "srcY0", "srcX1", "srcY1"],
                ["dstX0", "dstY0", "dstX1", "dstY1"],
            ]
            .map(|corners| corners.map(|name| call.int(name))),
        ),
        color: (mask & COLOR_BUFFER_BIT != 0 && has_color(&from) && has_color(&to)).then_some(0),
        depth: mask & DEPTH_BUFFER_BIT != 0 && from.has_depth() && to.has_depth(),
        stencil: mask & STENCIL_BUFFER_BIT != 0 && from.has_stencil() && to.has_stencil(),
        is_linear: call.uint("filter") != NEAREST,
    };
    if blit.color.is_none() && !blit.depth && !blit.stencil {
        return Ok(Pending::Nothing);
    }
    let state = state::for_transfer(
        reader,
        &Target {
            is_srgb: from.is_srgb || to.is_srgb,
            attachments: to.attachments.clone(),
            ..to
        },
    );
    Ok(Pending::Step(blit_step(reader, &from, &to, state, blit)))
}

/// Takes account of `glCopyTexSubImage2D` and its kin. Each becomes a blit if it can, and else an upload.
pub fn after_copy_to_texture(reader: &mut Reader<'_, '_>, call: &Observed) {
    match copy_as_blit(reader, call) {
        Some(step) => reader.recording.push(step),
        None => textures::after_write(reader, call),
    }
}

fn copy_as_blit(reader: &mut Reader<'_, '_>, call: &Observed) -> Option<Step> {
    let Named {
        target,
        name,
        object,
        face,
    } = textures::named_by(reader.gl, call);
    textures::recheck_shape(reader, object);
    textures::forget_other_views(reader, name);
    let Mirror { id, description } =
        textures::mirror_texture(reader, target, name, "copy").ok()??;
    let from = framebuffers::bound(reader, READ_FRAMEBUFFER).ok()?;

    let (storage, level) = (description.storage, call.uint("level"));
    let point = AttachmentPoint::natural_for(storage.format);
    let has_same_format = |attachment: &Attachment| {
        reader.recording.frame.textures[attachment.texture]
            .storage()
            .is_some_and(|own| own.format == storage.format)
    };
    let is_plain = matches!(description.format.base, BaseFormat::Color { .. })
        && description.format.is_own
        && !matches!(storage.target, TextureTarget::D1 | TextureTarget::D1Array);
    if !is_plain
        || from.samples > 0
        || from.lacks_alpha
            && matches!(
                description.format.base,
                BaseFormat::Color { has_alpha: true }
            )
        || level >= storage.levels
        || !(point.is_color() || from.attachments.iter().any(has_same_format))
    {
        return None;
    }

    let layer = storage
        .target
        .is_layered()
        .then_some(face.saturating_add(call.uint("zoffset")));
    let to = framebuffers::intern(
        reader.recording,
        vec![Attachment {
            point,
            texture: id,
            level,
            layer,
        }],
        || "copy".into(),
    );
    let corners = |x: i32, y: i32| {
        [
            x,
            y,
            x.saturating_add(call.int("width")),
            y.saturating_add(call.int("height")),
        ]
    };
    let rectangles = Some([
        corners(call.int("x"), call.int("y")),
        corners(call.int("xoffset"), call.int("yoffset")),
    ]);
    let blit = Blit {
        rectangles,
        color: point.is_color().then_some(0),
        depth: point.has_depth(),
        stencil: point.has_stencil(),
        is_linear: false,
    };
    Some(blit_step(reader, &from, &to, state::initial(), blit))
}

/// Reads `glCopyImageSubData`. It is a step only if its source was drawn in this frame.
pub fn copy_image(reader: &mut Reader<'_, '_>, call: &Observed) -> Result<Pending> {
    let size = ["srcWidth", "srcHeight", "srcDepth"].map(|name| call.uint(name));
    let [(source, from_region), (destination, to_region)] = ["src", "dst"].map(|end| {
        let argument = |name: &str| call.uint(&format!("{end}{name}"));
        let object = if argument("Target") == RENDERBUFFER {
            Object::Renderbuffer(argument("Name"))
        } else {
            Object::Texture(argument("Name"))
        };
        (
            object,
            TextureRegion {
                level: argument("Level"),
                offset: ["X", "Y", "Z"].map(argument),
                size,
            },
        )
    });
    textures::forget_other_views(reader, call.uint("dstName"));
    reader.recording.depth_uses.has_other_reset = true;

    let is_drawn = textures::known(reader, source)
        .is_some_and(|mirror| reader.recording.frame.textures[mirror.id].is_written);
    let mut mirror = |object: Object| match object {
        Object::Texture(name) => textures::mirror_texture(reader, None, name, "copy"),
        _ => textures::mirror(reader, object, "copy", |gl| {
            texels::describe_renderbuffer(
                gl,
                call.uint(if object == source {
                    "srcName"
                } else {
                    "dstName"
                }),
            )
        }),
    };
    if is_drawn
        && let (Some(from), Some(to)) = (mirror(source)?, mirror(destination)?)
        && from.description.format.is_own
        && to.description.format.is_own
        && from
            .description
            .storage
            .format
            .is_compatible_with(to.description.storage.format)
    {
        let point = AttachmentPoint::natural_for(to.description.storage.format);
        textures::note_access(reader.recording, from.id, point, Access::Read);
        textures::note_access(
            reader.recording,
            to.id,
            point,
            write_or_overwrite(to_region == to.description.storage.whole_level(0)),
        );
        return Ok(Pending::Step(Step::CopyImage {
            from: from.id,
            from_region,
            to: to.id,
            to_region,
        }));
    }
    textures::forget(reader, destination);
    Ok(Pending::Nothing)
}

/// Takes account of `glGenerateMipmap`. It is a step only if the texture was drawn in this frame.
pub fn after_generate_mipmap(reader: &mut Reader<'_, '_>, call: &Observed) {
    let Named {
        target,
        name,
        object,
        ..
    } = textures::named_by(reader.gl, call);
    textures::forget_other_views(reader, name);
    let Some(earlier) = textures::known(reader, object)
        .filter(|mirror| reader.recording.frame.textures[mirror.id].is_written)
    else {
        return textures::forget(reader, object);
    };
    textures::recheck_shape(reader, object);
    if let Ok(Some(mirror)) = textures::mirror_texture(reader, target, name, "mipmaps")
        && mirror.id == earlier.id
    {
        let target = mirror.description.storage.target;
        let parameters = texels::with_bound(reader.gl, target, name, |gl| {
            sampling::of_bound_texture(gl, target)
        });
        reader.recording.push(Step::GenerateMipmap {
            texture: mirror.id,
            parameters: parameters.unwrap_or_default(),
        });
    }
}
