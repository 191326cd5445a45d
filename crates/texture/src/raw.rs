//! glman's raw textures: two or three little-endian 32-bit sizes, then RGBA texels as bytes or
//! floats.
//!
//! glman is the program whose `.glib` scenes tesslab reads.

use diagnostics::finding::{UnreadPart, UnreadParts};
use diagnostics::{Code, Diagnostic, Result, counted, limits};
use gl_types::{ElementType, TexelFormat, Texels};

fn malformed(message: String, dimensions: usize) -> Diagnostic {
    let layout = format!(
        "a raw texture is {dimensions} little-endian 32-bit sizes, then RGBA bytes or floats"
    );
    Diagnostic::error(Code::BadFile, message).help(layout)
}

pub fn parse_raw(bytes: &[u8], dimensions: usize, unread: &mut UnreadParts) -> Result<Texels> {
    let Some((header, body)) = bytes.split_at_checked(4 * dimensions) else {
        return Err(malformed("too short for a texture".into(), dimensions));
    };

    let mut size = [1; 3];
    let (header_words, _) = header.as_chunks();
    for (side, &word) in size.iter_mut().zip(header_words) {
        *side = u32::from_le_bytes(word);
    }

    let texels: f64 = size.into_iter().map(f64::from).product();
    if texels == 0.0 || texels * 4.0 > body.len() as f64 {
        let sides: Vec<String> = size[..dimensions].iter().map(u32::to_string).collect();
        let rest = counted(body.len() as u64, "byte");
        let message = format!(
            "the header says {} texels, but the rest of the file is {rest}",
            sides.join("x")
        );
        return Err(malformed(message, dimensions));
    }
    limits::TEXELS.check(texels)?;

    // Only the file's length indicates whether the channels are floats or bytes.
    let channels = 4 * texels as usize;
    let channel_bytes = if body.len() >= 4 * channels { 4 } else { 1 };
    // A whole row too many means that the header or the layout is not what the writer used.
    let trailing_bytes = body.len() - channels * channel_bytes;
    if trailing_bytes >= 4 * size[0] as usize * channel_bytes {
        unread.insert(UnreadPart::TrailingData {
            bytes: trailing_bytes as u64,
        });
    }
    let (words, _) = body.as_chunks::<4>();
    let Some(floats) = words.get(..channels) else {
        return Ok(Texels::new(
            size,
            TexelFormat::RGBA8,
            body[..channels].to_vec(),
        ));
    };
    let bytes = floats
        .iter()
        .flat_map(|&word| f32::from_le_bytes(word).to_ne_bytes())
        .collect();
    Ok(Texels::new(
        size,
        TexelFormat::rgba(ElementType::F32),
        bytes,
    ))
}
