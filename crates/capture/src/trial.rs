//! Draws versions of a frame's scene, to find the simplest that keeps the program's picture, and saves that one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::finding::NotCaptured;
use diagnostics::{Code, Diagnostic, Report, Result};
use image::RgbImage;
use session::{Headless, Request};

use crate::camera::Cameras;
use crate::frame::{Contents, Frame, TextureId};
use crate::mistake::Mistake;
use crate::own_files;
use crate::saved::Saved;
use crate::scratch::Scratch;
use crate::write::{self, Folder, Rewrites, Written};

pub const SCENE_NAME: &str = "frame.glib";
pub const PICTURE_NAME: &str = "program.png";

/// The most by which a channel may differ, in levels of 255, for a pixel to count as the same.
const TOLERANCE: u8 = 3;
/// The greatest share of the pixels that may differ in pictures that match.
const MAX_SHARE: f64 = 0.002;

/// How a scene's picture differs from the program's.
#[derive(Clone, Copy)]
pub struct Difference {
    pub pixels: u64,
    pub all_pixels: u64,
}

impl Difference {
    /// Compares the program's picture with the scene's, which is `None` if the scene could not be drawn.
    pub fn between(program: &RgbImage, scene: Option<&RgbImage>) -> Self {
        let all_pixels = program.pixels().len() as u64;
        let pairs = scene
            .filter(|scene| scene.dimensions() == program.dimensions())
            .map(|scene| program.pixels().zip(scene.pixels()));
        let pixels = pairs.map(|pairs| {
            pairs
                .filter(|(one, other)| {
                    (0..3).any(|channel| one[channel].abs_diff(other[channel]) > TOLERANCE)
                })
                .count()
        });
        Self {
            pixels: pixels.map_or(all_pixels, |pixels| pixels as u64),
            all_pixels,
        }
    }

    pub fn matches(self) -> bool {
        self.pixels as f64 <= MAX_SHARE * self.all_pixels as f64
    }
}

/// Writes versions of one frame's scene to a temporary folder, and draws them.
struct Trials<'a> {
    frame: &'a Frame,
    program_name: &'a str,
    headless: &'a mut Headless,
    folder: Folder,
    scratch: Scratch,
    on_disk: BTreeSet<String>,
    versions: u32,
}

impl Trials<'_> {
    fn write(&mut self, rewrites: &Rewrites, destination: Option<&Path>) -> Written {
        write::scene(
            self.frame,
            self.program_name,
            rewrites,
            &mut self.folder,
            destination,
        )
    }

    fn put_on_disk(&mut self, written: &Written) -> std::io::Result<PathBuf> {
        for name in &written.files {
            let path = self.scratch.path().join(name);
            if self.on_disk.insert(name.clone()) {
                fs::create_dir_all(files::folder_of(&path))?;
                fs::write(path, self.folder.bytes(name))?;
            }
        }
        self.versions += 1;
        let scene = self.scratch.path().join(format!("{}.glib", self.versions));
        fs::write(&scene, &written.text)?;
        Ok(scene)
    }

    /// Draws a version. Returns `None` if that fails for any reason.
    fn draw(&mut self, rewrites: &Rewrites) -> Option<RgbImage> {
        let written = self.write(rewrites, None);
        let scene = self.put_on_disk(&written).ok()?;
        let session = self
            .headless
            .open(&scene, &Request::default(), &mut Report::default())
            .ok()?;
        Some(session.render().ok()?.picture)
    }

    fn difference(&mut self, rewrites: &Rewrites) -> Difference {
        Difference::between(&self.frame.picture, self.draw(rewrites).as_ref())
    }

    /// Takes the first of some versions that matches the program's picture, or is no further from it than the plain one.
    /// Returns whether there was one.
    fn adopt(
        &mut self,
        rewrites: &mut Rewrites,
        plain: Difference,
        versions: impl IntoIterator<Item = Rewrites>,
    ) -> bool {
        let is_as_good = |difference: Difference| {
            difference.matches() || difference.pixels <= plain.pixels + plain.pixels / 100
        };
        versions
            .into_iter()
            .find(|version| is_as_good(self.difference(version)))
            .map(|version| *rewrites = version)
            .is_some()
    }

    /// Makes the scene as easy to work with as its picture allows. Returns a note for each rewrite that had to be given up.
    fn rewrite(&mut self, rewrites: &mut Rewrites, source_folders: &[PathBuf]) -> Vec<NotCaptured> {
        let plain = self.difference(rewrites);
        if plain.pixels == plain.all_pixels {
            return Vec::new();
        }
        let mut failures = Vec::new();
        let has_blocks = self
            .frame
            .bindings()
            .flat_map(|bindings| &bindings.blocks)
            .any(|block| block.members.is_some());
        if has_blocks
            && !self.adopt(
                rewrites,
                plain,
                [Rewrites {
                    decodes_blocks: true,
                    ..rewrites.clone()
                }],
            )
        {
            failures.push("the bytes of its uniform blocks");
        }

        let own_files = own_files::find(self.frame, source_folders);
        if !own_files.is_empty()
            && !self.adopt(
                rewrites,
                plain,
                [Rewrites {
                    own_files,
                    ..rewrites.clone()
                }],
            )
        {
            failures.push("copies of the shaders' texts");
        }

        if let Some(cameras) = Cameras::find(self.frame) {
            let only_main = (cameras.all.len() > 1).then(|| cameras.only_main());
            let versions: Vec<Rewrites> = [Some(cameras), only_main]
                .into_iter()
                .filter(Option::is_some)
                .map(|cameras| Rewrites {
                    cameras,
                    ..rewrites.clone()
                })
                .collect();
            if !self.adopt(rewrites, plain, versions) {
                failures.push("the numbers of its camera");
            }
        }
        failures
            .into_iter()
            .map(|what| NotCaptured::NotRewritten { what })
            .collect()
    }

    /// Returns the frame's mistakes, without the suspicions that the picture does not bear out.
    fn confirmed_mistakes(&mut self, rewrites: &Rewrites) -> Vec<Mistake> {
        const MAX_EXPERIMENTS: usize = 40;

        let (mut suspected, mut mistakes): (Vec<Mistake>, Vec<Mistake>) = self
            .frame
            .mistakes
            .iter()
            .cloned()
            .partition(|mistake| mistake.experiment.is_some());
        suspected.sort_by_key(|mistake| Diagnostic::from(mistake.facts.clone()).severity());
        suspected.truncate(MAX_EXPERIMENTS);
        if let Some(usual) = suspected.first().and_then(|_| self.draw(rewrites)) {
            mistakes.extend(suspected.into_iter().filter(|mistake| {
                self.draw(&Rewrites {
                    experiment: mistake.experiment.clone(),
                    ..rewrites.clone()
                })
                .is_none_or(|changed| changed != usual)
            }));
        }
        mistakes
    }

    /// Starts each render target empty, unless the picture needs what the frame before left in it.
    fn empty_targets(&mut self, rewrites: &mut Rewrites) {
        const MAX_TRIALS: usize = 12;

        let has_old_contents = |texture: &crate::frame::Texture| {
            texture.starts_as_target
                && matches!(&texture.contents, Contents::Images { texels, .. } if !texels.is_empty())
        };
        let targets: Vec<TextureId> = self
            .frame
            .textures
            .iter()
            .filter(|(_, texture)| has_old_contents(texture))
            .map(|(id, _)| id)
            .collect();
        if targets.is_empty() {
            return;
        }
        let plain = self.difference(rewrites);
        let mut groups = vec![&targets[..]];
        for _ in 0..MAX_TRIALS {
            let Some(group) = groups.pop().filter(|_| plain.pixels < plain.all_pixels) else {
                return;
            };
            let tried = Rewrites {
                emptied: [&rewrites.emptied, group].concat(),
                ..rewrites.clone()
            };
            if self.difference(&tried).pixels <= plain.pixels {
                *rewrites = tried;
            } else if group.len() > 1 {
                groups.extend(<[_; 2]>::from(group.split_at(group.len() / 2)));
            }
        }
    }
}

/// Writes a frame's scene, its files and the program's picture into `folder`, all or none. The user's own shader files are
/// looked for under `source_folders`.
pub fn save(
    frame: &Frame,
    program_name: &str,
    source_folders: &[PathBuf],
    folder: &Path,
    headless: &mut Headless,
) -> Result<Saved> {
    let cannot_write = |error: std::io::Error| {
        Diagnostic::error(
            Code::CannotWrite,
            format!("cannot write the capture: {error}"),
        )
        .help("free some space, or set TMPDIR to another folder")
    };
    let mut trials = Trials {
        frame,
        program_name,
        headless,
        folder: Folder::default(),
        scratch: Scratch::new().map_err(cannot_write)?,
        on_disk: BTreeSet::new(),
        versions: 0,
    };
    let mut rewrites = Rewrites::default();
    trials.empty_targets(&mut rewrites);

    let notes = trials.rewrite(&mut rewrites, source_folders);
    let mistakes = trials.confirmed_mistakes(&rewrites);

    let written = trials.write(&rewrites, Some(folder));
    let picture = texture::picture::encode_png(&frame.picture, Default::default(), &[])
        .map_err(cannot_write)?;
    let own = written
        .files
        .iter()
        .map(|name| (name.as_str(), trials.folder.bytes(name)));
    let all: Vec<(PathBuf, &[u8])> = own
        .chain([
            (PICTURE_NAME, &picture[..]),
            (SCENE_NAME, written.text.as_bytes()),
        ])
        .map(|(name, bytes)| (folder.join(name), bytes))
        .collect();
    if let Some((taken, _)) = all.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Diagnostic::error(
            Code::CannotWrite,
            format!("`{}` already exists", taken.display()),
        )
        .help("choose another folder with `-o`"));
    }
    files::write_all(all)?;
    let patch_sites = frame.patch_sites.iter().filter_map(|(program, site)| {
        Some((written.programs.get(&program)?.clone(), site.clone()?))
    });
    Ok(Saved {
        mistakes,
        notes,
        omissions: frame.omissions.clone(),
        doubts: frame.doubts.clone(),
        patch_sites: patch_sites.collect(),
    })
}
