//! Draws the frames of one `tesslab render` command, one at a time, and records what to report
//! about them.

use std::time::{Duration, Instant};

use diagnostics::{Report, console};
use glam::Vec2;
use gpu::Framebuffer;
use image::RgbImage;
use indicatif::ProgressBar;
use inspect::overlay::{self, Overlay, OverlayOptions};
use inspect::text_renderer::{Anchor, TextRenderer};
use inspect::trace::painting::{Painting, Show};
use serde::Serialize;
use session::sequence::Sequence;
use session::{Headless, Session};

use super::counts::FrameCounts;
use super::progress;

/// How often a progress line is printed when there is no terminal to show a progress bar.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(2);

/// What to do with each frame besides drawing the scene.
pub struct FrameExtras<'a> {
    pub overlays: &'a [Overlay],
    pub show: Option<Show>,
    /// Whether to write each frame's label in its corner.
    pub labels: bool,
    /// Whether to count each frame's primitives, which means waiting for the driver.
    pub counts: bool,
    /// The draw after which to stop.
    pub until: Option<usize>,
    /// The framebuffer in which to show that draw's target, if it is a texture.
    pub target_frame: Option<Framebuffer>,
}

#[derive(Serialize)]
pub struct FrameRecord {
    label: String,
    primitives: u64,
}

/// What has been recorded about the frames drawn so far.
#[derive(Default)]
pub struct Log {
    /// The first frame's detailed counts. This and `frames` are filled only if counts were
    /// requested.
    pub first_counts: Option<FrameCounts>,
    pub frames: Vec<FrameRecord>,
    /// Diagnostics that explain why the first empty frame is empty.
    pub explanation: Option<Report>,
    /// The `--show` colour mapping, set up on the first frame. Later frames keep its range, so that
    /// their colours are comparable.
    pub painting: Option<Painting>,
}

/// Draws the frames of a `Sequence` on demand, and shows progress.
pub struct FrameMaker<'a> {
    headless: &'a mut Headless,
    session: Session,
    sequence: Sequence,
    extras: FrameExtras<'a>,
    framebuffer: Framebuffer,
    progress: ProgressBar,
    last_progress_line: Instant,
    log: Log,
}

impl<'a> FrameMaker<'a> {
    pub fn new(
        headless: &'a mut Headless,
        session: Session,
        sequence: Sequence,
        framebuffer: Framebuffer,
        extras: FrameExtras<'a>,
    ) -> Self {
        let progress = match sequence.count() {
            1 => ProgressBar::hidden(),
            count => progress::bar("Rendering", count),
        };
        Self {
            headless,
            session,
            sequence,
            extras,
            framebuffer,
            progress,
            last_progress_line: Instant::now(),
            log: Log::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.sequence.count()
    }

    /// Returns the size of each frame in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.extras
            .target_frame
            .as_ref()
            .map_or(self.session.size, |frame| frame.size)
    }

    /// Draws frame `index` of the sequence, with its overlays and label, and returns the image.
    pub fn make(&mut self, index: usize) -> Result<RgbImage, Report> {
        let frame = self.sequence.frame(self.session.scene(), index)?;
        let mut report = Report::default();
        if self
            .headless
            .set_values(&mut self.session, frame.values, &mut report)
            .is_err()
        {
            return Err(report);
        }

        let mut picture = self.draw_plain(&frame.label)?;
        if let (Some(show), None) = (&self.extras.show, &self.log.painting) {
            self.log.painting = Some(Painting::new(
                &self.session.probe(),
                show,
                self.extras.until,
            )?);
        }
        if !self.extras.overlays.is_empty()
            || self.log.painting.is_some()
            || self.extras.until.is_some()
        {
            let options = OverlayOptions {
                painting: self.log.painting.as_ref(),
                until: self.extras.until,
                ..OverlayOptions::of(self.extras.overlays)
            };
            let framebuffer = self
                .extras
                .target_frame
                .as_ref()
                .unwrap_or(&self.framebuffer);
            picture = overlay::picture(&self.session.probe(), framebuffer, options)?;
        }
        if self.extras.labels && !frame.label.is_empty() {
            write_in_corner(&mut picture, &frame.label);
        }

        self.show_progress(index + 1);
        Ok(picture)
    }

    pub fn finish(self) -> Log {
        self.progress.finish_and_clear();
        self.log
    }

    /// Draws the scene without overlays, and logs its counts and, if it is empty, the reason.
    fn draw_plain(&mut self, label: &str) -> Result<RgbImage, Report> {
        let session = &self.session;
        if self.extras.counts {
            let counts = FrameCounts::new(session, &session.draw_counted(&self.framebuffer)?);
            self.log.frames.push(FrameRecord {
                label: label.to_owned(),
                primitives: counts.primitives,
            });
            self.log.first_counts.get_or_insert(counts);
        } else {
            session.renderer.draw(&self.framebuffer, &session.values);
            session.renderer.check_frame()?;
        }

        let picture = self.framebuffer.read();
        if self.log.explanation.is_none()
            && self.extras.until.is_none()
            && session.is_empty(&picture)
        {
            let explanation = self.log.explanation.insert(Report::default());
            check::explain_empty(&session.probe(), explanation);
        }
        Ok(picture)
    }

    fn show_progress(&mut self, done: usize) {
        self.progress.inc(1);

        let needs_lines = self.progress.is_hidden() && self.count() > 1;
        if needs_lines && self.last_progress_line.elapsed() > PROGRESS_INTERVAL {
            console::note(format_args!("rendered {done} of {}", self.count()));
            self.last_progress_line = Instant::now();
        }
    }
}

fn write_in_corner(picture: &mut RgbImage, label: &str) {
    let size = [picture.width(), picture.height()];
    let text_renderer = TextRenderer::for_picture(size);
    let corner = Vec2::from(size.map(|side| side as f32)) - text_renderer.pixels(6.0);
    text_renderer
        .plate(label)
        .placed(Anchor::BOTTOM_RIGHT, corner)
        .paste_on(picture);
}
