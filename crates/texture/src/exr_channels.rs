//! Reads the OpenEXR files that the `image` crate refuses: those without all of red, green and blue, such as height
//! maps.

use std::collections::BTreeSet;
use std::io::Cursor;

use diagnostics::finding::{UnreadPart, UnreadParts};
use exr::prelude::{AnyChannel, FlatSamples, MetaData, ReadChannels, ReadLayers};
use image::Rgba32FImage;

type Result<T> = std::result::Result<T, exr::error::Error>;

/// Returns the greatest width, height and number of channels of any part of the file, without decoding it.
pub fn dimensions(bytes: &[u8]) -> Result<[usize; 3]> {
    let metadata = MetaData::read_from_buffered(bytes, false)?;
    Ok(metadata
        .headers
        .iter()
        .fold([0; 3], |[width, height, channels], header| {
            let size = header
                .layer_size
                .max(header.shared_attributes.display_window.size);
            [
                width.max(size.width()),
                height.max(size.height()),
                channels.max(header.channels.list.len()),
            ]
        }))
}

/// Splits a channel's name, such as `diffuse.R`, into that of its layer and its own, which is put in capitals.
fn split_name(channel: &AnyChannel<FlatSamples>) -> (String, String) {
    let name = channel.name.to_string();
    let (layer, own) = name.rsplit_once('.').unwrap_or(("", &name));
    (layer.to_owned(), own.to_uppercase())
}

/// Returns the name of the layer to read: the unnamed one if it has colours, and otherwise the first that does.
fn chosen_layer(channels: &[AnyChannel<FlatSamples>], unread: &mut UnreadParts) -> String {
    let names = channels.iter().map(split_name);
    let colors = names.filter(|(_, own)| matches!(own.as_str(), "R" | "G" | "B" | "Y"));
    let mut layers: BTreeSet<String> = colors.map(|(layer, _)| layer).collect();

    let kept = layers.pop_first().unwrap_or_default();
    if !kept.is_empty() && !layers.is_empty() {
        unread.insert(UnreadPart::ExrLayers { kept: kept.clone() });
    }
    kept
}

/// Decodes one layer, within the display window. A channel `Y`, or a lone channel that is no colour, is grey. Other missing channels are
/// those of (0, 0, 0, 1).
pub fn decode(bytes: &[u8], unread: &mut UnreadParts) -> Result<Rgba32FImage> {
    let reader = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels()
        .first_valid_layer();
    let image = reader
        .all_attributes()
        .non_parallel()
        .from_buffered(Cursor::new(bytes))?;
    let layer = image.layer_data;
    let channels = layer.channel_data.list.as_slice();

    let layer_name = chosen_layer(channels, unread);
    let named = |wanted: &str| {
        let wanted = (layer_name.clone(), wanted.to_owned());
        channels
            .iter()
            .find(|channel| split_name(channel) == wanted)
    };
    let [red, green, blue, alpha] = ["R", "G", "B", "A"].map(named);
    let sources: [Option<&AnyChannel<FlatSamples>>; 4] =
        match (red.or(green).or(blue), named("Y"), channels) {
            (Some(_), ..) => [red, green, blue, alpha],
            (None, _, [only]) if alpha.is_none() => [Some(only), Some(only), Some(only), None],
            (None, Some(grey), _) if named("RY").or(named("X")).is_none() => {
                [Some(grey), Some(grey), Some(grey), alpha]
            }
            _ => {
                return Err(exr::error::Error::NotSupported(
                    "channels that are neither RGBA nor grey".into(),
                ));
            }
        };

    let window = image.attributes.display_window;
    let [width, height] = [window.size.width(), window.size.height()].map(|side| side as u32);
    let mut picture = Rgba32FImage::from_pixel(width, height, [0.0, 0.0, 0.0, 1.0].into());
    let position = layer.attributes.layer_position;
    let in_window = |sample: usize| {
        let x = (sample % layer.size.width()) as i64 + i64::from(position.x())
            - i64::from(window.position.x());
        let y = (sample / layer.size.width()) as i64 + i64::from(position.y())
            - i64::from(window.position.y());
        u32::try_from(x).ok().zip(u32::try_from(y).ok())
    };

    for (index, source) in sources.into_iter().enumerate() {
        let values = source
            .into_iter()
            .flat_map(|channel| channel.sample_data.values_as_f32());
        for (sample, value) in values.enumerate() {
            if let Some(pixel) =
                in_window(sample).and_then(|(x, y)| picture.get_pixel_mut_checked(x, y))
            {
                pixel[index] = value;
            }
        }
    }
    Ok(picture)
}

#[cfg(test)]
mod tests {
    use exr::prelude::{AnyChannels, Image, WritableImage};

    use super::*;

    #[test]
    fn one_channel_is_grey_unless_it_is_named_for_a_colour() {
        for (name, expected) in [
            ("Y", [12.5, 12.5, 12.5, 1.0]),
            ("height", [12.5, 12.5, 12.5, 1.0]),
            ("R", [12.5, 0.0, 0.0, 1.0]),
        ] {
            let channel = AnyChannel::new(name, FlatSamples::F32(vec![0.0, 12.5]));
            let mut file = Cursor::new(Vec::new());
            let image = Image::from_channels((2, 1), AnyChannels::sort(vec![channel].into()));
            image.write().to_buffered(&mut file).unwrap();

            let picture = crate::decode_picture("a.exr".as_ref(), file.get_ref()).unwrap();
            assert_eq!(picture.into_rgba32f()[(1, 0)].0, expected, "{name}");
        }
    }

    #[test]
    fn the_channels_of_two_layers_are_not_mixed() {
        let channels = [("albedo.R", 0.5), ("final.R", 0.25), ("final.A", 0.0)]
            .map(|(name, value)| AnyChannel::new(name, FlatSamples::F32(vec![value])));
        let mut file = Cursor::new(Vec::new());
        let image = Image::from_channels((1, 1), AnyChannels::sort(channels.to_vec().into()));
        image.write().to_buffered(&mut file).unwrap();

        let mut unread = UnreadParts::new();
        assert_eq!(
            decode(file.get_ref(), &mut unread).unwrap()[(0, 0)].0,
            [0.5, 0.0, 0.0, 1.0]
        );
        assert_eq!(
            unread,
            [UnreadPart::ExrLayers {
                kept: "albedo".into()
            }]
            .into()
        );
    }
}
