//! Declares each buffer, texture, sampler and framebuffer just before its first use, and binds them.

use gl_types::{
    DepthStencilMode, Filter, SamplerState, Sampling, ScalarType, TextureKind, TextureParameters,
    TextureStorage, TextureTarget,
};

use super::text::{float, floats, option, spaced};
use super::{Writer, folder};
use crate::frame::{BoundImage, BoundTexture, BufferId, Contents, FramebufferId, TextureId};

pub fn buffer(writer: &mut Writer<'_>, id: BufferId) -> String {
    if let Some(name) = writer.buffers.get(&id) {
        return name.clone();
    }
    let buffer = &writer.frame.buffers[id];
    let name = writer.names.unique(&buffer.label, "buffer");
    let contents = if buffer.bytes.iter().all(|&byte| byte == 0) {
        buffer.bytes.len().max(1).to_string()
    } else {
        let path = writer.folder.buffers.get(&id).cloned().unwrap_or_else(|| {
            writer
                .folder
                .add("buffers", &name, "bin", buffer.bytes[..].into())
        });
        writer.folder.buffers.insert(id, path.clone());
        writer.use_file(path)
    };
    writer.text.line(format!("Buffer {name} {contents}"));
    writer.buffers.insert(id, name.clone());
    name
}

fn storage_line(name: &str, storage: &TextureStorage) -> String {
    let dimensions = match storage.target {
        TextureTarget::D1 => 1,
        TextureTarget::D1Array | TextureTarget::Cube => 2,
        target => 2 + usize::from(target.is_layered()),
    };
    format!(
        "TexStorage {name} {} {} {}{}{}",
        storage.target.name(),
        storage.format.name(),
        spaced(&storage.size[..dimensions]),
        option("levels", storage.levels, 1),
        option("samples", storage.samples, 0)
    )
}

/// Returns the line that makes a texture with its texels.
fn filled_line(
    writer: &mut Writer<'_>,
    id: TextureId,
    name: &str,
    storage: &TextureStorage,
    texels: &[u8],
) -> String {
    let path =
        writer.folder.textures.get(&id).cloned().unwrap_or_else(|| {
            match folder::png_layout(&writer.frame.textures[id], storage)
                .and_then(|layout| folder::png(storage, texels, layout))
            {
                Some(png) => writer.folder.add("textures", name, "png", png.into()),
                None => {
                    writer
                        .folder
                        .add("textures", name, "ktx", folder::ktx(storage, texels).into())
                }
            }
        });
    writer.folder.textures.insert(id, path.clone());
    match writer.use_file(path) {
        path if path.ends_with("ktx") => format!("{} file={path}", storage_line(name, storage)),
        path if storage.format.is_srgb() => {
            format!("TexImage {name} 2d srgb {path}")
        }
        path => format!("TexImage {name} 2d {path}"),
    }
}

pub fn texture(writer: &mut Writer<'_>, id: TextureId) -> String {
    if let Some(name) = writer.textures.get(&id) {
        return name.clone();
    }
    let texture = &writer.frame.textures[id];
    let name = writer.names.unique(&texture.label, "texture");
    let line = match &texture.contents {
        Contents::Buffer {
            format,
            buffer: id,
            range,
        } => {
            let range = range
                .as_ref()
                .map(|range| format!("offset={} size={}", range.start, range.len()))
                .unwrap_or_default();
            format!(
                "TexBuffer {name} {} {} {range}",
                format.name(),
                buffer(writer, *id)
            )
        }
        Contents::Images { storage, .. } if !writer.keeps_texels(id) => {
            storage_line(&name, storage)
        }
        Contents::Images { storage, texels } => filled_line(writer, id, &name, storage, texels),
    };
    writer.text.line(line);
    writer.textures.insert(id, name.clone());
    name
}

pub fn framebuffer(writer: &mut Writer<'_>, id: FramebufferId) -> String {
    if Some(id) == writer.frame.window {
        return "frame".into();
    }
    declare_framebuffer(writer, id)
}

/// Declares a framebuffer of textures. For the window, those hold what it had before the frame.
pub fn declare_framebuffer(writer: &mut Writer<'_>, id: FramebufferId) -> String {
    if let Some(name) = writer.framebuffers.get(&id) {
        return name.clone();
    }
    let framebuffer = &writer.frame.framebuffers[id];
    let attachments: Vec<String> = framebuffer
        .attachments
        .iter()
        .map(|attachment| {
            let point = attachment.point.name();
            let layer = attachment
                .layer
                .map(|layer| format!(" layer={layer}"))
                .unwrap_or_default();
            format!(
                "{point} {}{}{layer}",
                texture(writer, attachment.texture),
                option("level", attachment.level, 0)
            )
        })
        .collect();
    let has_color = framebuffer
        .attachments
        .iter()
        .any(|attachment| attachment.point.is_color());
    let name = writer.names.unique(
        &framebuffer.label,
        if has_color { "target" } else { "depthTarget" },
    );
    writer
        .text
        .list(&format!("Framebuffer {name}"), attachments);
    writer.framebuffers.insert(id, name.clone());
    name
}

/// Returns each of a sampler's parameters with its value. `own` fills those that are left to the texture.
fn sampler_parameters(state: &SamplerState, own: Sampling) -> Vec<String> {
    let [min_filter, mag_filter] = state.filters(own).map(Filter::name);
    let [s, t, r] = state.wrap_modes(own).map(|mode| mode.name());
    vec![
        format!("min_filter {min_filter}"),
        format!("mag_filter {mag_filter}"),
        format!("wrap_s {s}"),
        format!("wrap_t {t}"),
        format!("wrap_r {r}"),
        format!("compare_func {}", state.compare_func.name()),
        format!("border_color {}", floats(state.border_color)),
        format!("min_lod {}", float(state.min_lod)),
        format!("max_lod {}", float(state.max_lod)),
        format!("lod_bias {}", float(state.lod_bias)),
        format!("max_anisotropy {}", float(state.max_anisotropy)),
    ]
}

fn texture_parameters(parameters: &TextureParameters, storage: &TextureStorage) -> Vec<String> {
    let own = Sampling {
        clamp: storage.target.kind() == TextureKind::CubeMap
            || storage.target == TextureTarget::Rectangle,
        nearest: storage.format.base() != ScalarType::Float,
        mipmap: storage.levels > 1,
        srgb: false,
    };
    let selection = parameters.selection;
    let mode = if storage.format.is_depth() {
        selection.depth_stencil_mode
    } else {
        DepthStencilMode::Depth
    };
    let mut all = sampler_parameters(&parameters.sampler, own);
    all.extend([
        format!(
            "base_level {}",
            selection.base_level.min(storage.levels - 1)
        ),
        format!("max_level {}", selection.max_level.min(storage.levels - 1)),
        format!(
            "swizzle_rgba {}",
            spaced(selection.swizzle.map(|source| source.name()))
        ),
        format!("depth_stencil_mode {}", mode.name()),
    ]);
    all
}

fn changed(earlier: &[String], later: &[String]) -> Vec<String> {
    earlier
        .iter()
        .zip(later)
        .filter(|(earlier, later)| earlier != later)
        .map(|(_, later)| later.clone())
        .collect()
}

/// Declares a texture if need be, and gives it these parameters.
pub fn texture_with(
    writer: &mut Writer<'_>,
    id: TextureId,
    parameters: &TextureParameters,
) -> String {
    let name = texture(writer, id);
    let earlier = writer
        .parameters
        .insert(id, *parameters)
        .unwrap_or_default();
    if let Some(storage) = writer.frame.textures[id]
        .storage()
        .filter(|_| earlier != *parameters)
    {
        let changes = changed(
            &texture_parameters(&earlier, &storage),
            &texture_parameters(parameters, &storage),
        );
        if !changes.is_empty() {
            writer.text.list(&format!("TexParameter {name}"), changes);
        }
    }
    name
}

fn sampler(writer: &mut Writer<'_>, state: &SamplerState) -> String {
    if let Some((_, name)) = writer.samplers.iter().find(|(known, _)| known == state) {
        return name.clone();
    }
    let name = writer.names.unique("", "sampler");
    // Unless they are given, the filters and the wrap modes would follow each texture's kind.
    const ALWAYS_GIVEN: usize = 5;
    let [usual, own] = [&SamplerState::default(), state]
        .map(|state| sampler_parameters(state, Sampling::default()));
    writer.text.list(
        &format!("SamplerParameter {name}"),
        [
            own[..ALWAYS_GIVEN].to_vec(),
            changed(&usual[ALWAYS_GIVEN..], &own[ALWAYS_GIVEN..]),
        ]
        .concat(),
    );
    writer.samplers.push((*state, name.clone()));
    name
}

pub fn bind_texture(writer: &mut Writer<'_>, bound: &BoundTexture) {
    let mut parameters = bound.parameters;
    if bound.sampler.is_some() {
        parameters.sampler = writer
            .parameters
            .get(&bound.texture)
            .copied()
            .unwrap_or_default()
            .sampler;
    }
    let texture = texture_with(writer, bound.texture, &parameters);
    let sampler = bound
        .sampler
        .map(|state| format!(" {}", sampler(writer, &state)))
        .unwrap_or_default();
    let [bind_texture, bind_sampler] =
        ["BindTexture", "BindSampler"].map(|command| format!("{command} {}", bound.unit));
    writer
        .text
        .set(&bind_texture, &format!("{bind_texture} {texture}"));
    writer.text.change(
        &bind_sampler,
        &bind_sampler,
        &format!("{bind_sampler}{sampler}"),
    );
}

pub fn bind_image(writer: &mut Writer<'_>, bound: &BoundImage) {
    let command = format!("BindImageTexture {}", bound.unit);
    let layer = bound
        .layer
        .map(|layer| format!(" layer={layer}"))
        .unwrap_or_default();
    let line = format!(
        "{command} {}{}{layer}",
        texture(writer, bound.texture),
        option("level", bound.level, 0)
    );
    writer.text.set(&command, &line);
}
