//! A golden: a PNG whose text chunks hold its primitive count, its renderer and a format version.

use std::{
    io::{self, Cursor},
    path::{Path, PathBuf},
};

use image::RgbImage;

use crate::{
    diagnostic::{Code, Diagnostic, Result},
    files, limits, picture, texture,
};

const FORMAT: u32 = 1;
const KEYS: [&str; 3] = ["tesslab:format", "tesslab:primitives", "tesslab:renderer"];
/// The most bytes of a case's name that go in a file's.
const LONGEST_NAME: usize = 120;

pub struct Golden {
    pub picture: RgbImage,
    pub primitives: u64,
    pub renderer: String,
}

/// A hash that is the same on every machine and in every release: 64-bit FNV-1a.
pub(super) fn stable_hash(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// `goldens/SCENE.png` or `goldens/SCENE.CASE.png`. Whatever in a case's name could mean something
/// to a file system is written as `%2F` and the like, so that the file is always directly in that
/// folder.
pub fn path_for(scene: &Path, case: &str) -> PathBuf {
    let mut name = String::new();
    for character in case.chars() {
        if name.len() > LONGEST_NAME {
            name += &format!("%{:016x}", stable_hash(case));
            break;
        } else if character.is_control() || "/\\:*?\"<>|%".contains(character) {
            name += &format!("%{:02X}", u32::from(character));
        } else {
            name.push(character);
        }
    }
    let dot = if case.is_empty() { "" } else { "." };
    scene
        .with_file_name("goldens")
        .join(format!("{}{dot}{name}.png", files::stem(scene)))
}

impl Golden {
    pub fn encode(&self) -> io::Result<Vec<u8>> {
        let values = [
            FORMAT.to_string(),
            self.primitives.to_string(),
            self.renderer.clone(),
        ];
        picture::encode_png(
            &self.picture,
            png::Compression::Balanced,
            &KEYS.into_iter().zip(values).collect::<Vec<_>>(),
        )
    }

    pub fn read(path: &Path) -> Result<Self> {
        let bytes = files::read(path, limits::ASSET_BYTES)?;
        let unfit =
            |why: &str| Diagnostic::new(Code::Golden, format!("`{}` {why}", path.display()));
        if bytes.starts_with(b"version https://git-lfs") {
            return Err(unfit("is a Git LFS pointer, not a picture").help("run `git lfs pull`"));
        }
        let picture = texture::decode_picture(path, &bytes)?.into_rgb8();
        let reader = png::Decoder::new(Cursor::new(&bytes))
            .read_info()
            .map_err(|_| unfit("is not a PNG"))?;
        let [format, primitives, renderer] = KEYS.map(|key| {
            reader
                .info()
                .uncompressed_latin1_text
                .iter()
                .find(|chunk| chunk.keyword == key)
                .map(|chunk| chunk.text.as_str())
        });
        match (
            format.and_then(|text| text.parse::<u32>().ok()),
            primitives.and_then(|text| text.parse().ok()),
        ) {
            (Some(FORMAT), Some(primitives)) => Ok(Self {
                picture,
                primitives,
                renderer: renderer.unwrap_or_default().to_owned(),
            }),
            (Some(format), _) if format > FORMAT => {
                Err(unfit(&format!("has format {format}, from a later tesslab"))
                    .help("upgrade tesslab"))
            }
            _ => Err(
                unfit("has no primitive count; a PNG optimiser may have stripped its text")
                    .help("make it again with `--bless`"),
            ),
        }
    }
}
