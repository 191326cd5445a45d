//! The scene that the window is showing: its last good session, and its current frame.
//!
//! `refresh` redraws the frame whenever its values, its view or its size have changed.
//!
//! All work on the frame goes through a [`Probe`], which is the scene's renderer together with the values and the size of
//! one frame. It can draw that frame, and capture what any stage produces in it. Drawing never advances a scene that has
//! state, so a frame can be drawn any number of times; only `next_frame` moves on.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use check::FrameContent;
use diagnostics::{Report, Result, Severity, console};
use files::Files;
use gpu::{Framebuffer, Query, QueryTarget};
use inspect::Probe;
use inspect::buffer_table::{self, BufferTable};
use inspect::overlay::{self, OverlayOptions};
use inspect::text_renderer::TextRenderer;
use inspect::textures::Display;
use inspect::textures::{Image, ImagePart, ImageSource};
use inspect::trace::painting::Painting;
use render::FrameInputs;
use rustc_hash::FxHashSet;
use scene::{SettingId, Values};
use session::Session;
use texture::picture;

use super::background::{Build, FrameCopy};
use super::canvas::{Canvas, Quality};
use super::positions::{self, Position};
use super::view::{Picture, TextureView, ViewOptions};

/// A frame is tested for emptiness this long after it first changes, so that the test does not slow down every step of a drag.
const CLASSIFY_DELAY: Duration = Duration::from_millis(120);

/// The image of the texture that is shown.
pub struct ShownTexture {
    /// What was read, and before which step.
    origin: (ImageSource, ImagePart, usize),
    pub image: Image,
    /// The numbers that are shown as black and as white.
    pub range: [f64; 2],
}

/// The inputs of a drawn frame. While they stay the same, it need not be drawn again at the same quality.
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
    /// Whether the frame shows anything but background, as of the last test.
    pub content: FrameContent,
    /// When the next such test is due, if one is pending.
    pub classify_at: Option<Instant>,
    build: Arc<Build>,
    /// The frame that the canvas has a picture of, for the threads that inspect it.
    pub frame: Option<Arc<FrameCopy>>,
    /// The size of that picture, which is not the frame's if it shows a target or a texture.
    pub picture_size: [u32; 2],
    pub texture: Option<ShownTexture>,
}

impl ShownScene {
    /// `files` must hold the text that the session was compiled from.
    pub fn new(session: Session, files: &Files, samples: u32) -> Result<Self> {
        let build = Build {
            loaded: session.renderer.loaded().clone(),
            files: files.clone(),
            values: session.values.clone(),
        };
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
            content: FrameContent::default(),
            classify_at: None,
            build: Arc::new(build),
            frame: None,
            picture_size: session.size,
            texture: None,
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

        let scene = self.session.scene();
        let options = OverlayOptions {
            until: view.picture(scene).until,
            highlighted: view
                .chosen_draw(scene)
                .filter(|_| view.is_highlighted && view.texture.is_none()),
            backdrop: None,
            overlays: &view.overlays,
            seen_from: view.frozen.is_some().then_some(viewer_values),
            selected: view.selected,
            painting: self.painting.as_ref(),
        };
        work(&probe, options)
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

    /// Redraws the frame if it is out of date.
    pub fn refresh(
        &mut self,
        view: &ViewOptions,
        size: [u32; 2],
        playback: Playback,
        drag_state: DragState,
    ) {
        let is_same_frame = self.drawn.as_ref().is_some_and(|drawn| {
            drawn.values == self.session.values
                && drawn.size == size
                && drawn.view.frozen == view.frozen
        });
        let is_same_view = self.drawn.as_ref().is_some_and(|drawn| drawn.view == *view);
        if is_same_frame
            && is_same_view
            && (self.quality == Quality::Full || drag_state == DragState::Dragging)
        {
            return;
        }

        let wanted = FrameState {
            values: self.session.values.clone(),
            view: view.clone(),
            size,
        };
        let scene = self.session.scene();
        let picture = view.picture(scene);
        let has_same_draws = self
            .drawn
            .as_ref()
            .is_some_and(|drawn| drawn.view.picture(scene).hidden == picture.hidden);
        self.session.size = size;
        if !is_same_frame {
            self.note_new_frame(&wanted, playback);
        }
        if !is_same_frame || !has_same_draws {
            self.texture = None;
        }
        self.drawn = Some(wanted);
        self.quality = match drag_state {
            DragState::Dragging if !view.shows_other_target(self.session.scene()) => {
                self.canvas.interactive_quality(&self.session.renderer)
            }
            _ => Quality::Full,
        };

        let mut failure = Report::default();
        failure.recover(self.draw(view, &picture));
        // Only the first of several failing frames in a row is printed.
        if !self.failure.has_errors() {
            console::show(&failure, Severity::Error);
        }
        self.failure = failure;
    }

    /// Copies the frame `wanted`, which is about to replace the one that is drawn, and schedules its test for emptiness.
    fn note_new_frame(&mut self, wanted: &FrameState, playback: Playback) {
        let renderer = &self.session.renderer;
        let values = self.with_probe(&wanted.view, wanted.size, |probe, _| {
            probe.inputs.values.clone()
        });
        let is_unchanged = self.drawn.is_some()
            && self
                .frame
                .as_ref()
                .is_some_and(|frame| frame.values == values && frame.size == wanted.size);
        // While the tessellation is frozen, the camera that the user moves is no part of the frame.
        if is_unchanged {
            return;
        }
        let start = renderer.share_frame(FrameInputs {
            values: &values,
            size: wanted.size,
        });
        self.frame = Some(Arc::new(FrameCopy {
            build: self.build.clone(),
            values,
            size: wanted.size,
            home: renderer.home,
            start,
        }));

        let is_just_playing = playback == Playback::Playing
            && self
                .drawn
                .as_ref()
                .is_some_and(|drawn| drawn.differs_only_in_time(wanted));
        // An empty frame is always tested, so that its explanation goes away as soon as something shows. After a stall no draw
        // reaches the driver, so there is nothing to test.
        if (!is_just_playing || self.content == FrameContent::Empty)
            && !self.session.device().suppresses_draws.get()
        {
            self.classify_at
                .get_or_insert(Instant::now() + CLASSIFY_DELAY);
        }
    }

    /// Draws the picture into the canvas, and updates the counts and the buffer table.
    fn draw(&mut self, view: &ViewOptions, picture: &Picture) -> Result<()> {
        let size = self.session.size;
        self.session.renderer.hide(&picture.hidden);
        let started = Instant::now();
        // A change of a texture's range or channel leaves the frame as it is.
        if view.texture.is_none() || self.texture.is_none() {
            self.draw_whole_frame(view)?;
        }
        self.table = view.buffer.as_ref().map(|name| {
            self.with_probe(view, size, |probe, _| {
                BufferTable::typed(
                    probe.renderer,
                    buffer_table::find(probe.scene(), name)?,
                    probe.inputs,
                )
            })
        });

        self.painting = None;
        if let Some(expression) = &view.painted_expression {
            let painting = self.with_probe(view, size, |probe, _| {
                Painting::new(probe, expression, picture.until)
            })?;
            self.painting = Some(painting);
        }
        if let Some(texture) = view.texture {
            self.read_texture(view, texture)?;
        }
        if view.shows_other_target(self.session.scene()) {
            let framebuffer = self.new_picture(view, size, None)?;
            self.picture_size = framebuffer.size;
            self.canvas.replace(framebuffer);
        }
        if let Some(framebuffer) = self.canvas.framebuffer().filter(|_| !view.is_plain()) {
            self.draw_view(view, size, framebuffer)?;
            framebuffer.resolve();
            self.session.device().finish();
        }
        self.canvas.note_time(started.elapsed());
        self.session.renderer.check_frame()
    }

    /// Draws the plain frame into the canvas, and times it.
    fn draw_whole_frame(&mut self, view: &ViewOptions) -> Result<()> {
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

        self.canvas.put_back(framebuffer, self.quality);
        self.picture_size = size;
        self.state_is_changing = self.with_probe(view, size, |probe, _| {
            !probe.renderer.is_at_rest(probe.inputs)
        });
        Ok(())
    }

    /// Reads the image that `texture` selects, unless it has been read already.
    fn read_texture(&mut self, view: &ViewOptions, texture: TextureView) -> Result<()> {
        let origin @ (source, part, step) = (
            texture.source,
            texture.part,
            view.texture_step(self.session.scene()),
        );
        let image = match self.texture.take() {
            Some(earlier) if earlier.origin == origin => earlier.image,
            _ => self.with_probe(view, self.session.size, |probe, _| {
                Image::read(probe, source, part, step)
            })?,
        };
        self.texture = Some(ShownTexture {
            origin,
            range: image.range(texture.display),
            image,
        });
        Ok(())
    }

    /// Creates a framebuffer for the view's picture of a frame of `size`. `samples` applies only to the frame itself.
    fn new_picture(
        &self,
        view: &ViewOptions,
        size: [u32; 2],
        samples: Option<u32>,
    ) -> Result<Framebuffer> {
        let size = match &self.texture {
            Some(texture) if view.texture.is_some() => texture.image.size,
            _ if view.shows_other_target(self.session.scene()) => {
                self.with_probe(view, size, |probe, options| {
                    probe.picture_size(options.until)
                })
            }
            _ => return self.session.renderer.new_frame(size, samples),
        };
        Framebuffer::frame(self.session.device(), size, 0)
    }

    /// Draws all that the view shows of a frame of `size`: the frame, a target or a texture, and the overlays.
    fn draw_view(
        &self,
        view: &ViewOptions,
        size: [u32; 2],
        framebuffer: &Framebuffer,
    ) -> Result<()> {
        self.with_probe(view, size, |probe, options| {
            let (Some(texture), Some(shown)) = (view.texture, &self.texture) else {
                return overlay::draw(probe, framebuffer, options);
            };
            let colors = shown.image.colors(Display {
                range: Some(shown.range),
                ..texture.display
            });
            let backdrop = overlay::upload(probe, shown.image.size, colors.into_flattened())?;
            if options.until.is_some() && probe.picture_size(options.until) == backdrop.size {
                overlay::draw(
                    probe,
                    framebuffer,
                    OverlayOptions {
                        backdrop: Some(&backdrop),
                        ..options
                    },
                )
            } else {
                overlay::copy(&backdrop, framebuffer);
                Ok(())
            }
        })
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

    /// Delays a pending test for emptiness, which would otherwise interrupt a drag.
    pub fn postpone_classifying(&mut self) {
        if let Some(due) = &mut self.classify_at {
            *due = (*due).max(Instant::now() + CLASSIFY_DELAY);
        }
    }

    /// Tests whether the frame is empty, if that is due.
    pub fn classify_if_due(&mut self, view: &ViewOptions) {
        if self
            .classify_at
            .take_if(|due| *due <= Instant::now())
            .is_some()
        {
            let content = self.with_probe(view, self.session.size, |probe, _| {
                self.classify_picture(view, probe)
            });
            self.content = content.unwrap_or_default();
        }
    }

    /// Decides whether the frame is empty. Emptiness is diagnosed with no overlays and no multisampling, so
    /// it is confirmed on a frame drawn that way.
    fn classify_picture(&self, view: &ViewOptions, probe: &Probe<'_>) -> Result<FrameContent> {
        // The user knows why a frame with hidden draws lacks them.
        if !view.picture(probe.scene()).hidden.is_empty() {
            return Ok(FrameContent::ShowsSomething);
        }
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
        let framebuffer = self
            .new_picture(view, size, self.canvas.samples_for(renderer))
            .or_else(|_| self.new_picture(view, size, Some(0)))?;
        self.draw_view(view, size, &framebuffer)?;
        renderer.check_frame()?;
        let mut picture = framebuffer.read();
        let text_renderer = TextRenderer::for_picture(framebuffer.size);
        for label in self.with_probe(view, size, |probe, options| {
            overlay::captions(probe, options, text_renderer)
        }) {
            label.paste_on(&mut picture);
        }

        let stem = files::stem(&self.session.scene().source.path);
        let mut paths = (1..).map(|number| PathBuf::from(format!("{stem}-{number}.png")));
        let path = paths
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default();
        picture::save(&picture, &path)?;
        Ok(path)
    }
}
