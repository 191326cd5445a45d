//! Reads DDS files, which store all the mipmap levels of one layer before the next layer.

use dds::{DataLayout, Decoder, TextureArrayKind};
use diagnostics::Result;
use gl_types::Texels;

use super::decoding::{Assembler, Encoding, damaged, unsupported};

pub fn read(bytes: &[u8]) -> Result<Texels> {
    let decoder = Decoder::new(bytes).map_err(|error| match error {
        dds::DecodingError::Format(error) => unsupported(format!("a format ({error})")),
        other => damaged(other),
    })?;

    let size = decoder.main_size();
    let (depth, layers) = match decoder.layout() {
        DataLayout::Texture(_) => (1, 1),
        DataLayout::Volume(volume) => (volume.main().depth(), 1),
        DataLayout::TextureArray(array)
            if matches!(array.kind(), TextureArrayKind::PartialCubeMap(_)) =>
        {
            return Err(damaged("it has only some of a cube's faces"));
        }
        DataLayout::TextureArray(array) => (1, array.len() as u64),
    };
    let levels = decoder.header().mipmap_count().get();
    let encoding = Encoding::Coded(decoder.format());
    let mut assembler = Assembler::new([size.width, size.height, depth], layers, levels, encoding)?;

    let mut rest = decoder.into_reader();
    for _ in 0..assembler.texels.layers {
        for level in 0..levels as usize {
            assembler.add_layer(level, &mut rest)?;
        }
    }
    Ok(assembler.texels)
}
