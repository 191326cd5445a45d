//! Reads and encodes goldens. A golden is a reference image: a PNG whose text chunks store the
//! primitive count, the renderer's name and a format version.

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use diagnostics::{Code, Diagnostic, DrawOrigin, Result, limits};
use image::RgbImage;
use session::Session;
use texture::picture;

const FORMAT: u32 = 1;
const FORMAT_KEY: &str = "tesslab:format";
const PRIMITIVES_KEY: &str = "tesslab:primitives";
/// Optional, since the first goldens lack it. Its value is the counts, separated by spaces.
const DRAWS_KEY: &str = "tesslab:draws";
const RENDERER_KEY: &str = "tesslab:renderer";

/// The length in bytes beyond which a case's name is truncated in its golden's file name.
const MAX_NAME_BYTES: usize = 120;

/// A rendered image with its primitive count and renderer: either a stored reference, or a new
/// frame to compare with one.
pub struct Golden {
    pub picture: RgbImage,
    /// The primitive count, summed over all the scene's draws.
    pub primitives: u64,
    pub renderer: String,
    /// The primitive count of each draw. A stored golden may have none.
    pub draws: Vec<u64>,
    /// Which draw each count is of. Only a new frame has these.
    pub origins: Vec<DrawOrigin>,
}

impl Golden {
    /// Renders the session's current frame.
    pub fn of(session: &Session) -> Result<Self> {
        let rendering = session.render()?;
        Ok(Self {
            picture: rendering.picture,
            primitives: rendering.primitives.values().sum(),
            renderer: session.device().full_name(),
            draws: rendering.primitives.values().copied().collect(),
            origins: rendering
                .primitives
                .iter()
                .map(|(draw, _)| session.scene().origin_of(draw))
                .collect(),
        })
    }

    pub fn encode(&self) -> io::Result<Vec<u8>> {
        let texts = [
            (FORMAT_KEY, FORMAT.to_string()),
            (PRIMITIVES_KEY, self.primitives.to_string()),
            (RENDERER_KEY, self.renderer.clone()),
            (
                DRAWS_KEY,
                self.draws
                    .iter()
                    .map(u64::to_string)
                    .collect::<Vec<_>>()
                    .join(" "),
            ),
        ];
        picture::encode_png(&self.picture, png::Compression::Balanced, &texts)
    }

    pub fn read(path: &Path) -> Result<Self> {
        let invalid_golden =
            |why: &str| Diagnostic::error(Code::Golden, format!("`{}` {why}", path.display()));

        let bytes = files::read(path, limits::ASSET_BYTES)?;
        if bytes.starts_with(b"version https://git-lfs") {
            return Err(
                invalid_golden("is a Git LFS pointer, not a picture").help("run `git lfs pull`")
            );
        }
        let picture = texture::decode_picture(path, &bytes)?.into_rgb8();

        let png = png::Decoder::new(Cursor::new(&bytes))
            .read_info()
            .map_err(|_| invalid_golden("is not a PNG"))?;
        let text_of = |key: &str| {
            let mut chunks = png.info().uncompressed_latin1_text.iter();
            chunks
                .find(|chunk| chunk.keyword == key)
                .map_or("", |chunk| chunk.text.as_str())
        };

        match (text_of(FORMAT_KEY).parse(), text_of(PRIMITIVES_KEY).parse()) {
            (Ok(FORMAT), Ok(primitives)) => Ok(Self {
                picture,
                primitives,
                renderer: text_of(RENDERER_KEY).to_owned(),
                draws: text_of(DRAWS_KEY)
                    .split(' ')
                    .map_while(|count| count.parse().ok())
                    .collect(),
                origins: Vec::new(),
            }),
            (Ok(format), _) if format > FORMAT => {
                let why = format!("has format {format}, from a later tesslab");
                Err(invalid_golden(&why).help("upgrade tesslab"))
            }
            _ => {
                let why = "has no primitive count; a PNG optimiser may have stripped its text";
                Err(invalid_golden(why).help("make it again with `--bless`"))
            }
        }
    }
}

/// Returns the path of a case's golden, beside the scene: `goldens/SCENE.CASE.png`, or
/// `goldens/SCENE.png` if `case` is empty.
pub fn path_for(scene: &Path, case: &str) -> PathBuf {
    let stem = files::stem(scene);
    let name = if case.is_empty() {
        format!("{stem}.png")
    } else {
        format!("{stem}.{}.png", escaped(case))
    };
    scene.with_file_name("goldens").join(name)
}

/// Percent-encodes the characters of a case's name that are special to a file system (`/` becomes
/// `%2F`), so that its golden is always directly inside the `goldens` folder. A long name is
/// truncated and ends in a hash.
fn escaped(case: &str) -> String {
    let mut name = String::new();
    for character in case.chars() {
        if name.len() > MAX_NAME_BYTES {
            return format!("{name}%{:016x}", stable_hash(case));
        }
        if character.is_control() || "/\\:*?\"<>|%".contains(character) {
            name += &format!("%{:02X}", u32::from(character));
        } else {
            name.push(character);
        }
    }
    name
}

/// A hash that is the same on every machine and in every release: 64-bit FNV-1a.
pub(super) fn stable_hash(text: &str) -> u64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for byte in text.bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    }
    hash
}
