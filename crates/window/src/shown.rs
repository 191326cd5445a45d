//! The scene that the window is showing: its last good session, its current frame, and the results of
//! inspecting that frame.
//!
//! `refresh` redraws the frame whenever its values, its view or its size have changed. *Inspection* is the slower work of
//! finding faults, tracing a pixel and describing the selected patch. A redraw only schedules it, and `inspect_if_due`
//! does it a little later, so that dragging stays smooth.
//!
//! All work on the frame goes through a [`Probe`], which is the scene's renderer together with the values and the size of
//! one frame. It can draw that frame, and capture what any stage produces in it. Drawing never advances a scene that has
//! state, so a frame can be drawn any number of times; only `next_frame` moves on.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use check::FrameContent;
use diagnostics::{Report, Result, Severity, console};
use glam::{UVec2, Vec2};
use gpu::{Framebuffer, Query, QueryTarget};
use inspect::analysis::patch::PatchFacts;
use inspect::buffer_table::{self, BufferTable};
use inspect::overlay::{self, Overlay, OverlayOptions};
use inspect::trace::painting::{Painting, Show};
use inspect::trace::{self, Trace};
use inspect::{PatchId, Probe};
use render::FrameInputs;
use rustc_hash::FxHashSet;
use scene::{SettingId, Values};
use session::Session;
use texture::picture;

use super::canvas::{Canvas, Quality};
use super::positions::{self, Position};

/// A frame is inspected at least this long after it first changes, so that inspection does not slow down every step of a
/// drag.
const INSPECTION_DELAY: Duration = Duration::from_millis(120);

/// How the scene is shown, apart from its values.
#[derive(Clone, Default, PartialEq)]
pub struct ViewOptions {
    pub overlays: Vec<Overlay>,
    /// The user can freeze the tessellation, to look at it from elsewhere. These are then the values as they were at that
    /// moment, of which only the camera is used.
    pub frozen: Option<Values>,
    pub selected: Option<PatchId>,
    pub wants_findings: bool,
    /// The point whose shader invocations are traced. It is measured from the viewport's centre in viewport
    /// heights, so that it stays on the same surface when the viewport is resized.
    pub traced: Option<Vec2>,
    /// A shader expression whose value colours the surface, as with `--show`.
    pub painted_expression: Option<Show>,
    /// The name of the buffer whose table is shown.
    pub buffer: Option<String>,
}

impl ViewOptions {
    /// Whether the frame holds only the scene. Labels do not count, since they are composited later.
    fn is_plain(&self) -> bool {
        let has_only_labels = self
            .overlays
            .iter()
            .all(|overlay| *overlay == Overlay::Labels);
        has_only_labels
            && self.frozen.is_none()
            && self.selected.is_none()
            && self.painted_expression.is_none()
    }

    /// Returns the traced point as a pixel, counted from the top left of a viewport of this size.
    pub fn traced_pixel(&self, size: [u32; 2]) -> Option<[u32; 2]> {
        let size = UVec2::from(size).as_vec2();
        Some((size / 2.0 + self.traced? * size.y).as_uvec2().to_array())
    }
}

/// The results of the last inspection of the frame.
#[derive(Default)]
pub struct Inspection {
    pub findings: Report,
    pub has_looked_for_findings: bool,
    /// Whether the frame shows anything but background.
    pub content: FrameContent,
    /// The facts of the selected patch.
    pub patch: Option<PatchFacts>,
    /// The trace at the traced point.
    pub trace: Option<Result<Trace>>,
    took: Duration,
}

/// The inputs of a drawn frame. While they stay the same, it need not be drawn again at the same quality.
#[derive(PartialEq)]
struct FrameState {
    values: Values,
    view: ViewOptions,
    size: [u32; 2],
}

impl FrameState {
    fn differs_only_in_time(&self, other: &Self) -> bool {
        let at_same_time = Values {
            time: other.values.time,
            delta_time: other.values.delta_time,
            frame: other.values.frame,
            ..self.values.clone()
        };
        at_same_time == other.values && self.view == other.view && self.size == other.size
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Playback {
    Playing,
    Stopped,
}

/// Whether the user is dragging or scrolling.
#[derive(Clone, Copy, PartialEq)]
pub enum DragState {
    Dragging,
    Still,
}

/// A compiled scene, with its current frame and what is known about that frame.
pub struct ShownScene {
    pub session: Session,
    /// The settings that take integers.
    pub integer_settings: FxHashSet<SettingId>,
    /// The settings that give a sampler its texture unit.
    pub texture_unit_settings: FxHashSet<SettingId>,
    /// The settings that hold positions, such as lights, which the user can drag in the picture.
    pub positions: Vec<Position>,
    /// Whether the scene depends on the time.
    pub is_animated: bool,
    /// Whether the last frame changed the scene's own buffers or textures.
    pub state_is_changing: bool,
    /// The table of the buffer that `ViewOptions::buffer` names.
    pub table: Option<Result<BufferTable>>,
    /// `ViewOptions::painted_expression`, located in the shaders and with its range of values measured.
    pub painting: Option<Painting>,
    primitives_query: Query,
    pub canvas: Canvas,
    /// The state that the canvas was last drawn with, at the quality in `quality`.
    drawn: Option<FrameState>,
    pub quality: Quality,
    /// The number of primitives in the last frame, not counting overlays.
    pub primitives: u64,
    pub frame_time: Duration,
    /// The errors from drawing the last frame, if it failed.
    pub failure: Report,
    pub inspection: Inspection,
    /// When the next inspection is due, if one is pending.
    pub inspect_at: Option<Instant>,
    /// The slow work that was requested as of the last frame. New requests wait a frame; see `inspect_if_due`.
    requested_last_frame: SlowWork,
}

/// The parts of an inspection that can block the window for seconds.
#[derive(Clone, Copy, Default, PartialEq)]
struct SlowWork {
    findings: bool,
    trace: bool,
}

impl ShownScene {
    pub fn new(session: Session, samples: u32) -> Result<Self> {
        Ok(Self {
            integer_settings: session.renderer.integer_settings(),
            texture_unit_settings: session.renderer.texture_unit_settings(),
            positions: positions::find(&session.renderer),
            is_animated: session.renderer.is_animated(),
            state_is_changing: false,
            table: None,
            painting: None,
            primitives_query: Query::new(session.device(), QueryTarget::PrimitivesGenerated)?,
            canvas: Canvas::new(samples),
            quality: Quality::Full,
            drawn: None,
            primitives: 0,
            frame_time: Duration::ZERO,
            failure: Report::default(),
            inspection: Inspection::default(),
            inspect_at: None,
            requested_last_frame: SlowWork::default(),
            session,
        })
    }

    /// Calls `work` with a probe of the current frame, and the options for drawing its overlays.
    ///
    /// While tessellation is frozen there are two cameras. The shaders keep getting the frozen one, so their levels do
    /// not change, and the overlays show the result from the one that the user is moving.
    pub fn with_probe<T>(
        &self,
        view: &ViewOptions,
        size: [u32; 2],
        work: impl FnOnce(&Probe<'_>, OverlayOptions<'_>) -> T,
    ) -> T {
        let viewer_values = &self.session.values;
        let with_frozen_camera = view
            .frozen
            .as_ref()
            .map(|frozen| viewer_values.with_camera_of(frozen));
        let shader_values = with_frozen_camera.as_ref().unwrap_or(viewer_values);
        let probe = self.session.probe_of(FrameInputs {
            values: shader_values,
            size,
        });

        let options = OverlayOptions {
            until: None,
            overlays: &view.overlays,
            seen_from: view.frozen.is_some().then_some(viewer_values),
            selected: view.selected,
            painting: self.painting.as_ref(),
        };
        work(&probe, options)
    }

    /// Whether the current frame differs from the background at a pixel, counted from the top left.
    pub fn shows_something_at(&self, [x, y]: [u32; 2]) -> bool {
        let pixel = self
            .canvas
            .framebuffer()
            .and_then(|frame| frame.read().get_pixel_checked(x, y).copied());
        pixel.is_some_and(|pixel| {
            !self
                .session
                .is_empty(&image::RgbImage::from_pixel(1, 1, pixel))
        })
    }

    /// Advances to the next frame, `seconds` later.
    pub fn next_frame(&mut self, view: &ViewOptions, seconds: f64) {
        self.with_probe(view, self.session.size, |probe, _| {
            probe.renderer.advance(probe.inputs)
        });

        let values = &mut self.session.values;
        values.delta_time = seconds;
        values.time += seconds;
        values.frame = values.frame.wrapping_add(1);
    }

    /// Resets the buffers and textures to their initial contents.
    pub fn restart(&mut self) {
        self.failure = Report::default();
        self.failure.recover(self.session.restart());
        self.drawn = None;
    }

    /// Redraws the frame if it is out of date, and schedules its inspection.
    pub fn refresh(
        &mut self,
        view: &ViewOptions,
        size: [u32; 2],
        playback: Playback,
        drag_state: DragState,
    ) {
        let wanted = FrameState {
            values: self.session.values.clone(),
            view: view.clone(),
            size,
        };
        let is_fine_enough = self.quality == Quality::Full || drag_state == DragState::Dragging;
        if self.drawn.as_ref() == Some(&wanted) && is_fine_enough {
            return;
        }

        self.schedule_inspection(&wanted, playback);
        self.drawn = Some(wanted);
        self.session.size = size;
        self.quality = match drag_state {
            DragState::Dragging => self.canvas.interactive_quality(&self.session.renderer),
            DragState::Still => Quality::Full,
        };
        let mut failure = Report::default();
        failure.recover(self.draw(view));
        // Only the first of several failing frames in a row is printed.
        if !self.failure.has_errors() {
            console::show(&failure, Severity::Error);
        }
        self.failure = failure;
    }

    /// Schedules the inspection of the frame `wanted`, which is about to replace the one that is drawn.
    fn schedule_inspection(&mut self, wanted: &FrameState, playback: Playback) {
        let view = &wanted.view;
        // Frames that differ only by playback time are inspected only while the user is inspecting something.
        let is_just_playing = playback == Playback::Playing
            && self
                .drawn
                .as_ref()
                .is_some_and(|drawn| drawn.differs_only_in_time(wanted));
        // An empty frame is always inspected, so that its explanation goes away as soon as something shows.
        let is_inspecting = view.wants_findings
            || view.selected.is_some()
            || view.traced.is_some()
            || self.inspection.content == FrameContent::Empty;
        // After a stall no draw reaches the driver, so there is nothing to inspect.
        let is_stalled = self.session.device().suppresses_draws.get();
        if (is_inspecting || !is_just_playing) && !is_stalled {
            // A slow inspection is run less often, so that it takes at most a quarter of the time.
            let delay = INSPECTION_DELAY.max(3 * self.inspection.took);
            self.inspect_at.get_or_insert(Instant::now() + delay);
        }
    }

    /// Draws the scene and its overlays into the canvas, and updates the counts and the buffer table.
    fn draw(&mut self, view: &ViewOptions) -> Result<()> {
        let size = self.session.size;
        let framebuffer = self
            .canvas
            .take(&self.session.renderer, size, self.quality)?;

        let started = Instant::now();
        self.primitives = self.with_probe(view, size, |probe, _| {
            self.draw_counting(probe, &framebuffer)
        })?;
        framebuffer.resolve();
        self.session.device().finish();
        self.frame_time = started.elapsed();

        self.state_is_changing = self.with_probe(view, size, |probe, _| {
            !probe.renderer.is_at_rest(probe.inputs)
        });
        self.table = view.buffer.as_ref().map(|name| {
            self.with_probe(view, size, |probe, _| {
                BufferTable::of(
                    probe.renderer,
                    buffer_table::find(probe.scene(), name)?,
                    probe.inputs,
                )
            })
        });

        // The canvas gets its framebuffer back even if the overlays fail, so that the scene still shows.
        let overlay_result = self.draw_overlays(view, &framebuffer);
        self.canvas
            .put_back(framebuffer, self.quality, started.elapsed());
        overlay_result?;
        self.session.renderer.check_frame()
    }

    /// Draws whatever the view adds to the plain scene: overlays, the selection and a painted expression.
    fn draw_overlays(&mut self, view: &ViewOptions, framebuffer: &Framebuffer) -> Result<()> {
        let size = self.session.size;
        self.painting = None;
        if let Some(expression) = &view.painted_expression {
            let painting = self.with_probe(view, size, |probe, _| {
                Painting::new(probe, expression, None)
            })?;
            self.painting = Some(painting);
        }
        if view.is_plain() {
            return Ok(());
        }

        self.with_probe(view, size, |probe, options| {
            overlay::draw(probe, framebuffer, options)
        })?;
        framebuffer.resolve();
        self.session.device().finish();
        Ok(())
    }

    /// Draws the scene without overlays, and returns the number of primitives generated.
    fn draw_counting(&self, probe: &Probe<'_>, framebuffer: &Framebuffer) -> Result<u64> {
        // A draw with transform feedback runs a query of its own, and queries cannot nest. Only a stateful scene can
        // have one, so there each draw is counted by itself.
        if probe.renderer.has_state() {
            return Ok(self
                .session
                .draw_counted_with(framebuffer, probe.inputs)?
                .values()
                .sum());
        }
        Ok(self
            .primitives_query
            .count(|| probe.renderer.draw_with_inputs(framebuffer, probe.inputs)))
    }

    /// Delays a pending inspection, which would otherwise interrupt a drag.
    pub fn postpone_inspection(&mut self) {
        if let Some(due) = &mut self.inspect_at {
            *due = (*due).max(Instant::now() + INSPECTION_DELAY);
        }
    }

    /// Inspects the frame if an inspection is due. Newly requested slow work waits one frame, so that a
    /// progress message can be shown first.
    pub fn inspect_if_due(&mut self, view: &ViewOptions) {
        let requested = SlowWork {
            findings: view.wants_findings,
            trace: view.traced.is_some(),
        };
        if requested != self.requested_last_frame {
            self.requested_last_frame = requested;
            return;
        }

        let started = Instant::now();
        if self.inspect_at.take_if(|due| *due <= started).is_none() {
            return;
        }

        let inspected = self.with_probe(view, self.session.size, |probe, _| {
            self.inspect(view, probe)
        });
        let mut inspection = inspected.unwrap_or_else(|problem| Inspection {
            findings: problem.into(),
            ..Inspection::default()
        });
        inspection.took = started.elapsed();

        let has_become_empty = inspection.content == FrameContent::Empty
            && self.inspection.content != FrameContent::Empty;
        if has_become_empty {
            console::show(&inspection.findings, Severity::Warning);
        }
        self.inspection = inspection;
    }

    fn inspect(&self, view: &ViewOptions, probe: &Probe<'_>) -> Result<Inspection> {
        let mut inspection = Inspection {
            content: self.classify_picture(view, probe)?,
            has_looked_for_findings: view.wants_findings,
            ..Inspection::default()
        };
        if view.wants_findings {
            check::find_all(probe, inspection.content, &mut inspection.findings);
        } else if inspection.content == FrameContent::Empty {
            check::explain_empty(probe, &mut inspection.findings);
        }
        inspection.trace = view.traced_pixel(probe.inputs.size).map(|pixel| {
            trace::trace(
                probe,
                &trace::Query {
                    pixel: Some(pixel),
                    ..trace::Query::default()
                },
            )
        });
        if let Some(patch) = view.selected {
            inspection.patch = inspection
                .findings
                .recover(PatchFacts::of(probe, patch))
                .flatten();
        }
        Ok(inspection)
    }

    /// Decides whether the frame is empty. Emptiness is diagnosed with no overlays and no multisampling, so
    /// it is confirmed on a frame drawn that way.
    fn classify_picture(&self, view: &ViewOptions, probe: &Probe<'_>) -> Result<FrameContent> {
        if view.is_plain()
            && let Some(current) = self.canvas.framebuffer()
            && !self.session.is_empty(&current.read())
        {
            return Ok(FrameContent::ShowsSomething);
        }

        let plain = self.session.new_frame(None)?;
        probe.renderer.draw(&plain, probe.inputs.values);
        Ok(check::FrameContent::of(&self.session, &plain.read()))
    }

    /// Saves a screenshot under the first unused name in the current folder, and returns its path.
    pub fn screenshot(&self, view: &ViewOptions, size: [u32; 2]) -> Result<PathBuf> {
        // A large screenshot may not fit in memory with multisampling, so fall back to none.
        let renderer = &self.session.renderer;
        let framebuffer = renderer
            .new_frame(size, self.canvas.samples_for(renderer))
            .or_else(|_| renderer.new_frame(size, Some(0)))?;
        let picture = self.with_probe(view, size, |probe, options| {
            overlay::picture(probe, &framebuffer, options)
        })?;

        let stem = files::stem(&self.session.scene().source.path);
        let mut paths = (1..).map(|number| PathBuf::from(format!("{stem}-{number}.png")));
        let path = paths
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default();
        picture::save(&picture, &path)?;
        Ok(path)
    }
}
