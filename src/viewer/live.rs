//! A scene that is on show: its last good session, its frame, and what has been learnt about that
//! frame.

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use crate::{
    console,
    diagnostic::{Report, Result, Severity},
    files,
    gpu::{Counted, Framebuffer, Query},
    inspect::{
        PatchFacts, Probe,
        overlay::{Look, Overlay},
    },
    picture,
    render::FrameInputs,
    scene::Values,
    session::Session,
};

/// A frame is looked at this long after it changes, so that dragging a slider is not held up at
/// every step.
const REVIEW_DELAY: Duration = Duration::from_millis(120);

/// How the scene is shown, beyond its values.
#[derive(Clone, Default, PartialEq)]
pub struct Showing {
    pub overlays: Vec<Overlay>,
    /// The values whose camera the shaders go on seeing.
    pub frozen: Option<Values>,
    /// A draw and one of its patches.
    pub selected: Option<(usize, usize)>,
    pub wants_findings: bool,
}

#[derive(Default)]
pub struct Review {
    pub findings: Report,
    pub is_empty: bool,
    pub patch: Option<PatchFacts>,
    took: Duration,
}

pub struct Live {
    pub session: Session,
    /// For each setting, whether it takes whole numbers.
    pub whole: Vec<bool>,
    pub is_animated: bool,
    samples: u32,
    query: Query,
    pub frame: Option<Framebuffer>,
    /// What `frame` shows.
    drawn: Option<(Values, Showing)>,
    pub primitives: u64,
    pub frame_time: Duration,
    pub failure: Report,
    pub review: Review,
    pub review_at: Option<Instant>,
}

impl Live {
    pub fn new(session: Session, samples: u32, earlier: Option<&mut Self>) -> Result<Self> {
        let renderer = &session.renderer;
        Ok(Self {
            whole: renderer.whole_settings(),
            is_animated: renderer.is_animated(),
            samples,
            query: Query::new(&renderer.device, Counted::Primitives)?,
            frame: earlier.and_then(|earlier| earlier.frame.take()),
            drawn: None,
            primitives: 0,
            frame_time: Duration::ZERO,
            failure: Report::default(),
            review: Review::default(),
            review_at: None,
            session,
        })
    }

    /// Calls `work` with what the shaders see and the way that it is looked at.
    pub fn probing<T>(
        &self,
        showing: &Showing,
        size: [u32; 2],
        work: impl FnOnce(&Probe<'_>, Look<'_>) -> T,
    ) -> T {
        let own = &self.session.values;
        let frozen = showing.frozen.as_ref().map(|camera| own.seen_as(camera));
        let look = Look {
            overlays: &showing.overlays,
            seen_from: frozen.as_ref().map(|_| own),
            selected: showing.selected,
        };
        work(
            &self.session.probe_of(FrameInputs {
                values: frozen.as_ref().unwrap_or(own),
                size,
            }),
            look,
        )
    }

    fn draw(&mut self, showing: &Showing) -> Result<()> {
        let frame = self
            .frame
            .take()
            .filter(|frame| frame.size == self.session.size);
        let frame = frame.map_or_else(|| self.session.new_frame(self.samples), Ok)?;
        let (renderer, started) = (&self.session.renderer, Instant::now());
        self.primitives = self.probing(showing, frame.size, |probe, _| {
            self.query
                .count(|| renderer.draw(&frame, probe.shot.values))
        });
        frame.resolve();
        renderer.device.finish();
        self.frame_time = started.elapsed();
        let overlaid = self.probing(showing, frame.size, |probe, look| {
            if look.is_plain() {
                Ok(())
            } else {
                probe.draw(&frame, look).map(|()| frame.resolve())
            }
        });
        self.frame = Some(frame);
        overlaid.and_then(|()| renderer.device.check("drawing"))
    }

    /// Brings the frame up to date, if it is not.
    pub fn refresh(&mut self, showing: &Showing, size: [u32; 2], is_playing: bool) {
        let (values, resized) = (&self.session.values, self.session.size != size);
        let earlier = self
            .drawn
            .as_ref()
            .filter(|(_, earlier)| earlier == showing && !resized)
            .map(|drawn| &drawn.0);
        if earlier == Some(values) {
            return;
        }
        // Time that passes by itself is followed only for someone who is inspecting.
        let only_time = is_playing
            && earlier.is_some_and(|earlier| {
                *earlier
                    == Values {
                        time: earlier.time,
                        frame: earlier.frame,
                        ..values.clone()
                    }
            });
        if !only_time
            || showing.wants_findings
            || showing.selected.is_some()
            || self.review.is_empty
        {
            self.review_at
                .get_or_insert(Instant::now() + REVIEW_DELAY.max(3 * self.review.took));
        }
        (self.drawn, self.session.size) = (Some((values.clone(), showing.clone())), size);
        let failure = self
            .draw(showing)
            .err()
            .map(Report::from)
            .unwrap_or_default();
        if !self.failure.has_errors() {
            console::show(&failure, Severity::Error);
        }
        self.failure = failure;
    }

    fn look_into(&self, showing: &Showing, probe: &Probe<'_>, look: Look<'_>) -> Result<Review> {
        // The explanation is of a frame with no overlay and no multisampling, so only such a frame
        // can count as empty.
        let shows_something = self
            .frame
            .as_ref()
            .is_some_and(|frame| look.is_plain() && !self.session.is_empty(&frame.read()));
        let mut review = Review::default();
        if !shows_something {
            let frame = self.session.new_frame(0)?;
            probe.renderer.draw(&frame, probe.shot.values);
            review.is_empty = self.session.is_empty(&frame.read());
        }
        if showing.wants_findings {
            probe.findings(review.is_empty, &mut review.findings);
        } else if review.is_empty {
            probe.explain_empty(&mut review.findings);
        }
        review.patch = showing
            .selected
            .map(|(draw, patch)| probe.patch_facts(draw, patch))
            .transpose()?
            .flatten();
        Ok(review)
    }

    /// Looks at the frame, if the time for that has come.
    pub fn review_if_due(&mut self, showing: &Showing) {
        let started = Instant::now();
        if self.review_at.take_if(|when| *when <= started).is_none() {
            return;
        }
        let review = self.probing(showing, self.session.size, |probe, look| {
            self.look_into(showing, probe, look)
        });
        let review = review.unwrap_or_else(|problem| Review {
            findings: problem.into(),
            ..Review::default()
        });
        if review.is_empty && !self.review.is_empty {
            console::show(&review.findings, Severity::Warning);
        }
        self.review = Review {
            took: started.elapsed(),
            ..review
        };
    }

    /// Saves the picture under the first free name in the current folder, and gives that.
    pub fn screenshot(&self, showing: &Showing, size: [u32; 2]) -> Result<PathBuf> {
        let device = &self.session.renderer.device;
        let frame = Framebuffer::frame(device, size, self.samples)
            .or_else(|_| Framebuffer::frame(device, size, 0))?;
        self.probing(showing, size, |probe, look| {
            probe.draw_captioned(&frame, look, &mut None)
        })?;
        let stem = files::stem(&self.session.scene().source.path);
        let mut names = (1..).map(|number| PathBuf::from(format!("{stem}-{number}.png")));
        let path = names
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default();
        picture::save(&frame.read(), &path).map(|()| path)
    }
}
