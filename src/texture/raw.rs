//! glman's raw textures: two or three little-endian 32-bit sizes, then RGBA texels as bytes or
//! floats.

use super::{Depth, Texels};
use crate::{
    diagnostic::{Code, Diagnostic, Result, counted},
    limits,
};

pub fn parse_raw(bytes: &[u8], dimensions: usize) -> Result<Texels> {
    let bad = |message: String| {
        let layout = format!(
            "a raw texture is {dimensions} little-endian 32-bit sizes, then RGBA bytes or floats"
        );
        Diagnostic::new(Code::BadFile, message).help(layout)
    };
    let (header, body) = bytes
        .split_at_checked(4 * dimensions)
        .ok_or_else(|| bad("too short for a texture".into()))?;
    let mut size = [1; 3];
    size.iter_mut()
        .zip(header.as_chunks().0)
        .for_each(|(side, word)| *side = u32::from_le_bytes(*word));
    let texels: f64 = size.into_iter().map(f64::from).product();
    if texels == 0.0 || texels * 4.0 > body.len() as f64 {
        let sides: Vec<String> = size[..dimensions].iter().map(u32::to_string).collect();
        let rest = counted(body.len() as u64, "byte");
        return Err(bad(format!(
            "the header says {} texels, but the rest of the file is {rest}",
            sides.join("x")
        )));
    }
    limits::TEXELS.check(texels)?;
    let channels = texels as usize * 4;
    Ok(match body.as_chunks::<4>().0.get(..channels) {
        Some(floats) => {
            let bytes = floats
                .iter()
                .flat_map(|word| f32::from_le_bytes(*word).to_ne_bytes())
                .collect();
            Texels {
                size,
                depth: Depth::Float,
                bytes,
            }
        }
        None => Texels {
            size,
            depth: Depth::Byte,
            bytes: body[..channels].to_vec(),
        },
    })
}
