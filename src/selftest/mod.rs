//! The self-test of `tesslab info --test`: verifies that the current driver does what tesslab
//! relies on. Its scenes come from the `selftest` folder and are embedded in the binary.

mod captures;
mod check;
mod counts;
pub mod runner;

use diagnostics::{Code, Report};
use files::gallery;
use gl_types::Quirks;
use image::Rgb;
use session::{Headless, Request};

use check::{Failure, Verdict, open_selftest_scene, why_not_open};

pub use check::{Check, Group};

const GALLERY_SIZE: [u32; 2] = [160, 120];
const GREEN: Rgb<u8> = Rgb([0, 255, 0]);

/// Returns every check. The order is the same in every process, so a check can be identified by its
/// index.
pub fn checks() -> Vec<Check> {
    let green = |group: Group, name: &'static str| {
        Check::new(group, name, move |headless| is_green(headless, name))
    };

    let mut checks = counts::checks();
    checks.extend(["uniform-block", "clip-distance"].map(|name| green(Group::Features, name)));
    checks.extend(captures::checks());
    for scene in gallery::scenes() {
        checks.push(Check::new(Group::Gallery, scene.name, move |headless| {
            draws(headless, scene.name)
        }));
    }
    checks.extend(
        Quirks::default()
            .list()
            .map(|workaround| green(Group::Bugs, workaround.name)),
    );
    checks
}

/// Draws a self-test scene and passes if every pixel is pure green, which is how such a scene
/// signals success.
fn is_green(headless: &mut Headless, scene: &str) -> Verdict {
    let picture = open_selftest_scene(headless, scene, &[])?.render()?.picture;
    match picture.pixels().filter(|&&pixel| pixel != GREEN).count() {
        0 => Ok(String::new()),
        wrong => Err(Failure(format!(
            "{wrong} of {} pixels are wrong",
            picture.pixels().len()
        ))),
    }
}

/// Draws a gallery scene and passes if the image is not blank. A scene that needs a newer OpenGL
/// version is skipped.
fn draws(headless: &mut Headless, scene: &str) -> Verdict {
    let request = Request {
        size: Some(GALLERY_SIZE),
        ..Request::default()
    };
    let mut report = Report::default();
    let session = headless.open(&gallery::scene_path(scene), &request, &mut report);
    if let Some(lack) = report
        .iter()
        .find(|problem| problem.code() == Code::OldOpenGl)
    {
        return Ok(format!("skipped: {}", lack.message()));
    }

    let session = session.map_err(|_| why_not_open(&report))?;

    let rendering = session.render()?;
    if session.is_empty(&rendering.picture) {
        return Err(Failure("the picture is blank".into()));
    }
    let primitives: u64 = rendering.primitives.values().sum();
    Ok(format!("{primitives} primitives"))
}
