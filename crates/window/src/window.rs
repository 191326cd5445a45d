//! The operating system's window: its events, its timers, and presenting the scene's frame and the panels.
//!
//! `event` passes input to egui, and `signal` receives messages from other threads. `paint` makes one frame:
//! it runs the user interface, which draws the scene off screen, then composes the two and swaps buffers.
//! Nothing paints continuously: `next_paint` says when the event loop should next wake.
//!
//! Work that may draw the scene runs inside `stall_guard.watch`, which restarts the process if a draw never
//! finishes.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use diagnostics::Result;
use egui_glow::EguiGlow;
use gl_types::Rect;
use gpu::Screen;
use winit::dpi::{LogicalSize, PhysicalPosition, PhysicalSize};
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::monitor::MonitorHandle;
use winit::window::{WindowAttributes, WindowId};

use super::Launch;
use super::app::{App, CloseAction};
use super::background::Workers;
use super::loader::{LoadResult, Loader, WatchMode};
use super::saved_state::{Panes, SavedState};
use super::stall::Placement;
use super::ui::{self, Layout, PicturePlace};

const DEFAULT_SAMPLES: u32 = 4;
/// How many consecutive buffer swaps may fail before the window gives up. Swaps can fail
/// temporarily while the display changes or a remote desktop reconnects.
const MAX_FAILED_SWAPS: u32 = 20;
const SWAP_RETRY: Duration = Duration::from_millis(250);
/// The minimum initial height, which the controls need even beside a small viewport.
const MIN_HEIGHT: u32 = 420;

/// A message from another thread to the window.
pub enum Signal {
    Loaded(Box<LoadResult>),
    Repaint(Instant),
}

pub struct Window {
    app: App,
    layout: Layout,
    egui: EguiGlow,
    screen: Screen,
    /// When to paint next, if no event comes first.
    next_paint: Option<Instant>,
    /// The monitor's refresh interval. It paces animation when a swap does not wait for vsync.
    refresh_interval: Duration,
    is_hidden: bool,
    /// The number of consecutive failed swaps.
    failed_swaps: u32,
    title: String,
}

impl Window {
    pub fn open(
        events: &ActiveEventLoop,
        launch: Launch,
        picture_size: [u32; 2],
        signals: &EventLoopProxy<Signal>,
    ) -> Result<Self> {
        let monitor = events
            .primary_monitor()
            .or_else(|| events.available_monitors().next());
        let panes = SavedState::load().panes;
        let attributes = winit::window::Window::default_attributes().with_title("tesslab");
        // After such a restart, open where the previous window was.
        let attributes = match &launch.restart_state {
            Some(restart_state) => in_place_of(restart_state.placement, attributes),
            None => attributes.with_inner_size(window_size(picture_size, panes, monitor.as_ref())),
        };
        let screen = Screen::new(events, &attributes)?;

        let sample_limit = screen.device.limits.samples;
        let samples = launch
            .samples
            .unwrap_or(DEFAULT_SAMPLES.min(sample_limit.max as u32));
        sample_limit.check(samples.into())?;

        let egui = EguiGlow::new(events, screen.device.shared(), None, None, false);
        ui::set_style(&egui.egui_ctx);
        ui::write_transcript_if_asked(&egui.egui_ctx);
        forward_repaints(&egui.egui_ctx, signals.clone());

        let loader = start_loader(&launch, signals.clone());
        let mut app = App::new(
            &screen.device,
            loader,
            launch,
            samples,
            panes,
            Workers::new(&egui.egui_ctx, &screen.context_factory()),
        );
        app.placement = placement_of(screen.window());
        app.stall_guard.start_watching();

        Ok(Self {
            app,
            layout: Layout::new(panes),
            egui,
            screen,
            next_paint: Some(Instant::now()),
            refresh_interval: refresh_interval(monitor.as_ref()),
            is_hidden: false,
            failed_swaps: 0,
            title: String::new(),
        })
    }

    pub fn id(&self) -> WindowId {
        self.screen.window().id()
    }

    pub fn is_inspecting(&self) -> bool {
        self.app.workers.are_busy()
    }

    fn wake_at(&mut self, when: Instant) {
        self.next_paint = Some(self.next_paint.map_or(when, |other| other.min(when)));
    }

    pub fn signal(&mut self, signal: Signal) {
        match signal {
            Signal::Repaint(when) => self.wake_at(when),
            Signal::Loaded(load_result) => {
                let guard = self.app.stall_guard.clone();
                guard.watch(|| self.app.receive(*load_result));
                self.screen.window().request_redraw();
            }
        }
    }

    /// Requests a redraw if one is due, and otherwise returns when the next will be.
    pub fn next_wake_up(&mut self) -> Option<Instant> {
        if self
            .next_paint
            .take_if(|when| *when <= Instant::now())
            .is_some()
        {
            self.screen.window().request_redraw();
        }
        self.next_paint
    }

    /// Handles a window event. Returns `Break` when the window should close.
    pub fn event(&mut self, event: WindowEvent) -> Result<ControlFlow<()>> {
        match &event {
            WindowEvent::Destroyed => return Ok(ControlFlow::Break(())),
            WindowEvent::CloseRequested => {
                // This quits only if nothing is unsaved. Otherwise the redraw asks the user what to do.
                self.app.leave(CloseAction::Quit);
                return self.redraw();
            }
            WindowEvent::RedrawRequested => return self.redraw(),
            WindowEvent::Resized(_) => {
                self.screen.resize();
                self.app.placement = placement_of(self.screen.window());
            }
            WindowEvent::Moved(_) => self.app.placement = placement_of(self.screen.window()),
            WindowEvent::Occluded(is_hidden) => self.is_hidden = *is_hidden,
            WindowEvent::DroppedFile(path) => self.app.dropped.push(path.clone()),
            _ => {}
        }

        // egui misses a click or a drag that begins and ends within one frame, and frames can be slow. So
        // paint a frame just after each press, and another just before each release.
        let button = match event {
            WindowEvent::MouseInput { state, .. } => Some(state),
            _ => None,
        };
        if button == Some(ElementState::Released) {
            self.paint()?;
        }
        let response = self.egui.on_window_event(self.screen.window(), &event);
        if response.repaint {
            self.screen.window().request_redraw();
        }
        if button == Some(ElementState::Pressed) {
            self.paint()?;
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Paints a frame, and logs the reload that it shows, if any. Returns `Break` if the user has quit.
    fn redraw(&mut self) -> Result<ControlFlow<()>> {
        self.paint()?;
        if let Some(document) = &mut self.app.document {
            document.log_reload(&self.app.gpu);
        }
        Ok(if self.app.quits {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    }

    /// Runs the user interface, presents the result, and schedules the next frame if one is needed. Does
    /// nothing while the window is hidden or has no area.
    fn paint(&mut self) -> Result<()> {
        let started = Instant::now();
        let window = self.screen.window();
        let size = window.inner_size();
        if size.width == 0 || size.height == 0 || self.is_hidden {
            return Ok(());
        }

        let guard = self.app.stall_guard.clone();
        guard.watch(|| {
            self.egui
                .run(window, |ui| self.layout.show(ui, &mut self.app))
        });
        let title = self.app.title();
        if self.title != title {
            self.title = title;
            window.set_title(&self.title);
        }

        self.compose(size.height);
        self.present()?;

        if self.app.is_playing() {
            // Wake a little early, so that vsync sets the pace where it is available.
            self.wake_at(started + self.refresh_interval.mul_f32(0.9));
        }
        if let Some(chore) = self.app.next_task() {
            self.wake_at(chore);
        }
        Ok(())
    }

    /// Draws the scene's frame into the window, and the panels over it.
    fn compose(&mut self, window_height: u32) {
        let device = &self.screen.device;
        device.reset_state();
        device.clear_window(scene::DEFAULT_BACKGROUND);

        if !self.app.shows_gallery
            && let Some(shown) = self.app.shown_mut()
            && let [width, _] = shown.picture_size
            && let Some(framebuffer) = shown.canvas.reduced_for(self.layout.place.picture.size[0])
        {
            // egui measures from the top of the window, and OpenGL from the bottom.
            let from_bottom = |Rect {
                                   corner: [left, top],
                                   size,
                               }| Rect {
                corner: [left, window_height as i32 - top - size[1] as i32],
                size,
            };
            let PicturePlace { picture, viewport } = self.layout.place;
            // A draft is smaller than the picture that it stands for, and is always smoothed.
            let is_sharp = framebuffer.size[0] == width && picture.size[0] >= 2 * width;
            framebuffer.show(from_bottom(picture), from_bottom(viewport), is_sharp);
        }

        self.egui.paint(self.screen.window());
        device.reset_state();
    }

    /// Swaps buffers. A failure schedules a retry, and is an error only after `MAX_FAILED_SWAPS` in a row.
    fn present(&mut self) -> Result<()> {
        self.screen.window().pre_present_notify();
        match self.screen.present() {
            Ok(()) => self.failed_swaps = 0,
            Err(problem) if self.failed_swaps >= MAX_FAILED_SWAPS => return Err(problem),
            Err(_) => {
                self.failed_swaps += 1;
                self.wake_at(Instant::now() + SWAP_RETRY);
            }
        }
        Ok(())
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.egui.destroy();
    }
}

fn placement_of(window: &winit::window::Window) -> Placement {
    Placement {
        position: window.outer_position().ok().map(Into::into),
        size: window.inner_size().into(),
    }
}

/// Returns attributes that put a restarted window where the earlier one was. It does not take the keyboard
/// focus, since the user is likely to be in their editor.
fn in_place_of(earlier: Placement, attributes: WindowAttributes) -> WindowAttributes {
    let size = PhysicalSize::<u32>::from(earlier.size.map(|side| side.max(1)));
    let attributes = attributes.with_inner_size(size).with_active(false);
    match earlier.position {
        Some(position) => attributes.with_position(PhysicalPosition::<i32>::from(position)),
        None => attributes,
    }
}

/// Returns a size that fits the viewport and the panes, limited to the monitor.
fn window_size(
    [width, height]: [u32; 2],
    panes: Panes,
    monitor: Option<&MonitorHandle>,
) -> LogicalSize<u32> {
    let room = monitor
        .map(|monitor| monitor.size().to_logical::<u32>(monitor.scale_factor()))
        .filter(|room| room.width > 0)
        .unwrap_or(LogicalSize::new(4096, 4096));

    let width = (width + panes.width()).min(room.width);
    let height = height.max(MIN_HEIGHT).min(room.height);
    LogicalSize::new(width, height)
}

/// Returns the monitor's refresh interval, assuming 60 Hz if it reports no plausible rate.
fn refresh_interval(monitor: Option<&MonitorHandle>) -> Duration {
    let millihertz = monitor
        .and_then(MonitorHandle::refresh_rate_millihertz)
        .filter(|&rate| rate >= 20_000);
    Duration::from_secs(1000) / millihertz.unwrap_or(60_000)
}

/// Makes egui's requests for a repaint wake the event loop.
fn forward_repaints(context: &egui::Context, signals: EventLoopProxy<Signal>) {
    // egui needs a `Sync` callback, and the proxy is not `Sync` on every platform.
    let signals = Mutex::new(signals);
    context.set_request_repaint_callback(move |request| {
        if let Some(when) = Instant::now().checked_add(request.delay)
            && let Ok(signals) = signals.lock()
        {
            let _ = signals.send_event(Signal::Repaint(when));
        }
    });
}

fn start_loader(launch: &Launch, signals: EventLoopProxy<Signal>) -> Loader {
    let watching = if launch.poll {
        WatchMode::PollingAlone
    } else {
        WatchMode::EventsAndPolling
    };
    Loader::start(watching, move |load_result| {
        let _ = signals.send_event(Signal::Loaded(Box::new(load_result)));
    })
}
