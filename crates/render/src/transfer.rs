//! Executes the steps that run no shader: clears, blits, copies and uploads.

use diagnostics::Result;
use gpu::Framebuffer;
use scene::{Operation, TargetId};

use crate::buffer_checks::check_range;
use crate::resources::Resources;
use crate::transfer_checks;

/// Checks an operation and then executes it. It may leave any framebuffer bound.
pub fn run(resources: &Resources, frame: &Framebuffer, operation: &Operation) -> Result<()> {
    let Resources {
        textures,
        buffers,
        loaded,
        ..
    } = resources;
    let framebuffer = |target: Option<TargetId>| target.map(|target| textures.target(target));

    match *operation {
        Operation::Clear {
            target,
            ref values,
            ref state,
        } => {
            framebuffer(target)
                .as_deref()
                .unwrap_or(frame)
                .clear_with(values, state);
        }
        Operation::Blit {
            from,
            to,
            ref blit,
            ref state,
        } => {
            let ends = [from, to].map(framebuffer);
            let [source, destination] = ends.each_ref().map(|end| end.as_deref().unwrap_or(frame));
            transfer_checks::check_blit(source, destination, blit)?;
            source.blit_to(destination, blit, state);
        }
        Operation::GenerateMipmap(texture) => {
            let texture = textures.get(texture);
            transfer_checks::check_mipmaps(&texture.storage)?;
            texture.generate_mipmaps();
        }
        Operation::RefreshMipmaps(target) => {
            for attachment in &loaded.scene.targets[target].attachments {
                textures.get(attachment.texture).refresh_mipmaps();
            }
        }
        Operation::CopyImage {
            from,
            from_region,
            to,
            to_region,
        } => {
            let [source, destination] = [from, to].map(|texture| textures.get(texture));
            transfer_checks::check_region(&source.storage, from_region)?;
            transfer_checks::check_region(&destination.storage, to_region)?;
            transfer_checks::check_copy(&source.storage, &destination.storage)?;
            source.copy_to(from_region, &destination, to_region);
        }
        Operation::TexSubImage {
            texture,
            region,
            buffer,
            offset,
        } => {
            let texture = textures.get(texture);
            transfer_checks::check_upload(&texture.storage, region)?;
            let format = texture.storage.format;
            let range = offset..offset + region.bytes(format);
            check_range(loaded, buffer, &range, 1)?;
            texture.upload(region, format, &buffers[buffer].read(range));
        }
        Operation::BufferSubData {
            buffer,
            offset,
            ref bytes,
        } => {
            check_range(loaded, buffer, &(offset..offset + bytes.len()), 1)?;
            buffers[buffer].write_at(offset, bytes);
        }
        Operation::CopyBuffer {
            from,
            read_offset,
            to,
            write_offset,
            size,
        } => {
            let [read, written] = [read_offset, write_offset].map(|offset| offset..offset + size);
            check_range(loaded, from, &read, 1)?;
            check_range(loaded, to, &written, 1)?;
            if from == to {
                transfer_checks::check_apart(&read, &written)?;
            }
            buffers[from].copy_to(read, &buffers[to], write_offset);
        }
    }
    Ok(())
}
