//! Commands that create a texture with a name, apart from any texture unit.

use diagnostics::{Result, limits};
use gl_types::{Feature, Sampling, TextureKind, TextureStorage, TextureTarget};
use texture::RowOrder;

use super::buffers::{self, take_buffer};
use super::line::Line;
use super::state::Parser;
use super::textures::{self, take_format, take_texture};
use super::words::bad_argument;
use crate::texture::{Texture, TextureContents};

const FILE_KINDS: &[(&str, TextureKind)] = &[
    ("2d", TextureKind::Texture2D),
    ("3d", TextureKind::Texture3D),
    ("2d_array", TextureKind::Array),
    ("cube_map", TextureKind::CubeMap),
    ("cube_map_array", TextureKind::CubeMap),
];

fn add(
    parser: &mut Parser,
    line: &Line<'_>,
    name: &str,
    kind: TextureKind,
    contents: TextureContents,
    srgb: bool,
) {
    let sampling = Sampling {
        clamp: kind == TextureKind::CubeMap,
        srgb,
        ..Sampling::default()
    };
    textures::create(
        parser,
        Texture {
            span: line.span.clone(),
            name: Some(name.to_owned()),
            kind,
            contents,
            sampling,
        },
    );
}

pub fn tex_image(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("texture")?;
    let kind = line.required_keyword("the target", FILE_KINDS)?;
    let srgb = line.take_flag("srgb");
    let one_file = line.file()?;
    let files = if matches!(kind, TextureKind::Array | TextureKind::CubeMap) {
        line.files()
    } else {
        vec![one_file]
    };
    let stand_in = match line.words {
        [word] => texture::StandIn::named(word),
        _ => None,
    };
    let contents = stand_in.map_or(
        TextureContents::Files(files, RowOrder::default()),
        TextureContents::StandIn,
    );
    add(parser, line, name, kind, contents, srgb);
    Ok(())
}

pub fn tex_buffer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("texture")?;
    let format = take_format(line)?;
    textures::check_buffer_format(format)?;
    let buffer = take_buffer(parser, line)?;
    let range = line.unless_bare(buffers::take_range)?;
    line.finish();
    if range.is_some() {
        parser.require(Feature::TEXTURE_BUFFER_RANGE, &line.span);
    }
    add(
        parser,
        line,
        name,
        TextureKind::Buffer,
        TextureContents::Buffer {
            buffer,
            format,
            range,
        },
        false,
    );
    Ok(())
}

fn take_target(line: &mut Line<'_>) -> Result<TextureTarget> {
    match line.required_keyword("the target", TextureTarget::NAMED)? {
        TextureTarget::Buffer => Err(bad_argument(
            "a buffer texture has no storage of its own",
            "use `TexBuffer`",
        )),
        target => Ok(target),
    }
}

/// Consumes `frame` or `frame/N`, and returns the divisor.
fn take_frame_divisor(line: &mut Line<'_>) -> Result<Option<u32>> {
    if line.take_flag("frame") {
        return Ok(Some(1));
    }
    let Some(divisor) = line
        .words
        .first()
        .and_then(|word| word.strip_prefix("frame/"))
    else {
        return Ok(None);
    };
    line.take_word();
    match line.option("divisor", Some(divisor))? {
        Some(0) => Err(bad_argument(
            "the frame cannot be divided by 0",
            "write `frame/2` for half its size",
        )),
        divisor => Ok(divisor),
    }
}

pub fn tex_storage(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    use TextureTarget::{Cube, CubeArray, D1, D1Array};

    let name = line.required_name("texture")?;
    let target = take_target(line)?;
    let format = take_format(line)?;
    let frame_divisor = if matches!(target, D1 | D1Array | Cube | CubeArray) {
        None
    } else {
        take_frame_divisor(line)?
    };
    let [width, height] = match (frame_divisor, target) {
        (Some(_), _) => [limits::SIDE.max as u32; 2],
        (None, D1) => [line.required_number("width")? as u32, 1],
        (None, _) => line.required_numbers(["width", "height"])?,
    };
    let depth = match target {
        Cube => 6,
        D1Array => 1,
        _ if target.is_layered() => line.required_number("depth")? as u32,
        _ => 1,
    };

    let [levels, samples, data, file] = line.options(["levels", "samples", "data", "file"])?;
    let file = file.map(|name| line.reader.file_name(&[name]));
    line.finish();
    let mut storage = TextureStorage {
        target,
        format,
        size: [width, height, depth],
        levels: 1,
        samples: line.option("number of samples", samples)?.unwrap_or(0),
    };
    storage.levels = match levels {
        Some("all") => storage.full_levels(),
        _ => line.option("number of levels", levels)?.unwrap_or(1),
    };
    check_storage(&storage)?;

    let data = data
        .map(|name| buffers::buffer_named(parser, line, name))
        .transpose()?;
    if data.is_some() && file.is_some() {
        return Err(bad_argument(
            "this texture has both `data` and `file`",
            "leave one of them out",
        ));
    }
    if (data.is_some() || file.is_some()) && (frame_divisor.is_some() || target.is_multisample()) {
        return Err(bad_argument(
            "this texture cannot start with data",
            "give it a fixed size and one sample per texel",
        ));
    }
    add(
        parser,
        line,
        name,
        target.kind(),
        TextureContents::Storage {
            storage,
            frame_divisor,
            data,
            file,
        },
        false,
    );
    Ok(())
}

/// Fails if OpenGL has no texture of this shape.
fn check_storage(storage: &TextureStorage) -> Result<()> {
    let TextureStorage {
        target,
        format,
        size: [width, height, depth],
        levels,
        samples,
    } = *storage;
    let (message, help) = if storage.size.contains(&0) {
        (
            "this texture has no texels".into(),
            "give sizes of at least 1".into(),
        )
    } else if target.kind() == TextureKind::CubeMap && (width != height || !depth.is_multiple_of(6))
    {
        (
            "a cube map is made of six squares".into(),
            "make the width and the height equal, and an array's depth a multiple of 6".into(),
        )
    } else if !(1..=storage.full_levels()).contains(&levels) {
        (
            format!("this texture cannot have {levels} levels"),
            format!("give at most {}, or `levels=all`", storage.full_levels()),
        )
    } else if target.is_multisample() && samples == 0 {
        (
            "a multisample texture needs a number of samples".into(),
            "add `samples=4`".into(),
        )
    } else if !target.is_multisample() && samples > 0 {
        (
            format!("a `{}` texture has no samples", target.name()),
            "use the target `2d_multisample`".into(),
        )
    } else if target == TextureTarget::D3 && (format.is_depth() || format.has_stencil()) {
        (
            format!("a 3D texture cannot hold `{}`", format.name()),
            String::from("use the target `2d_array`"),
        )
    } else {
        return Ok(());
    };
    Err(bad_argument(message, &help))
}

/// Whether OpenGL lets a texture with the target `original` be viewed through `view`.
fn can_view(original: TextureTarget, view: TextureTarget) -> bool {
    use TextureTarget::{Cube, CubeArray, D1, D1Array, D2, D2Array};

    match original {
        D1 | D1Array => matches!(view, D1 | D1Array),
        D2 => matches!(view, D2 | D2Array),
        D2Array | Cube | CubeArray => matches!(view, D2 | D2Array | Cube | CubeArray),
        _ => view == original,
    }
}

pub fn texture_view(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("texture")?;
    let target = take_target(line)?;
    let original = take_texture(parser, line)?;
    let format = take_format(line)?;
    let [min_level, levels, min_layer, layers] =
        line.required_numbers(["minlevel", "numlevels", "minlayer", "numlayers"])?;
    line.finish();

    let whole = match parser.scene.textures[original].contents {
        TextureContents::Storage {
            storage,
            frame_divisor: None,
            ..
        }
        | TextureContents::View { storage, .. }
            if storage.samples == 0 =>
        {
            storage
        }
        _ => {
            return Err(bad_argument(
                "this texture cannot have a view",
                "make it with `TexStorage`, with a fixed size and one sample per texel",
            ));
        }
    };
    if !can_view(whole.target, target) || !whole.format.is_compatible_with(format) {
        let message = format!(
            "a `{}` texture of `{}` cannot be viewed as a `{}` texture of `{}`",
            whole.target.name(),
            whole.format.name(),
            target.name(),
            format.name()
        );
        return Err(bad_argument(
            message,
            "use a format with as many bytes per texel, and a target with as many dimensions",
        ));
    }
    let whole_layers = if whole.target == TextureTarget::D3 {
        1
    } else {
        whole.layers(0)
    };
    if min_level >= whole.levels || min_layer >= whole_layers {
        return Err(bad_argument(
            "this view starts past the end of its texture",
            &format!(
                "its last level is {}, and its last layer {}",
                whole.levels - 1,
                whole_layers - 1
            ),
        ));
    }

    // As in OpenGL, a view ends where its texture does.
    let layers = layers.min(whole_layers - min_layer);
    let [width, height] = whole.image_size(min_level);
    let (size, fits) = match target {
        TextureTarget::D3 => (whole.level_size(min_level), true),
        TextureTarget::D1Array => ([width, layers, 1], true),
        TextureTarget::Cube => ([width, height, layers], layers == 6),
        _ => ([width, height, layers], target.is_layered() || layers == 1),
    };
    if !fits {
        return Err(bad_argument(
            format!("a `{}` view cannot have {layers} layers", target.name()),
            "give 6 for a cube map, and 1 for a texture that is no array",
        ));
    }
    let storage = TextureStorage {
        target,
        format,
        size,
        levels: levels.min(whole.levels - min_level),
        samples: 0,
    };
    check_storage(&storage)?;

    parser.require(Feature::TEXTURE_VIEW, &line.span);
    add(
        parser,
        line,
        name,
        target.kind(),
        TextureContents::View {
            original,
            storage,
            min_level,
            min_layer,
        },
        false,
    );
    Ok(())
}
