//! The operating system's window: its events, its timers, and putting a frame and the panels on it.

use std::time::{Duration, Instant};

use egui_glow::EguiGlow;
use winit::{
    dpi::LogicalSize,
    event::{ElementState, WindowEvent},
    event_loop::{ActiveEventLoop, EventLoopProxy},
};

use super::{Launch, Signal, app::App, loader::Loader, panel};
use crate::{diagnostic::Result, gpu::Screen};

const USUAL_SAMPLES: u32 = 4;
/// A swap can fail for a while as the display changes, or a remote desktop connects again.
const MOST_FAILED_SWAPS: u32 = 20;
const SWAP_RETRY: Duration = Duration::from_millis(250);
/// The panel needs this much height even beside a small picture.
const LEAST_HEIGHT: u32 = 420;

pub(super) struct Window {
    app: App,
    egui: EguiGlow,
    screen: Screen,
    /// When to paint next, if nothing happens before.
    alarm: Option<Instant>,
    /// The time between two refreshes of the monitor. It paces animation where a swap does not
    /// wait.
    refresh: Duration,
    is_hidden: bool,
    /// In a row.
    failed_swaps: u32,
    title: String,
}

impl Window {
    pub fn open(
        events: &ActiveEventLoop,
        launch: Launch,
        [width, height]: [u32; 2],
        signals: &EventLoopProxy<Signal>,
    ) -> Result<Self> {
        let monitor = events
            .primary_monitor()
            .or_else(|| events.available_monitors().next());
        let room = monitor
            .as_ref()
            .map(|monitor| monitor.size().to_logical::<u32>(monitor.scale_factor()));
        let room = room
            .filter(|room| room.width > 0)
            .unwrap_or(LogicalSize::new(4096, 4096));
        let size = LogicalSize::new(
            (width + panel::WIDTH).min(room.width),
            height.max(LEAST_HEIGHT).min(room.height),
        );
        let screen = Screen::new(
            events,
            &winit::window::Window::default_attributes()
                .with_title("tesslab")
                .with_inner_size(size),
        )?;

        let most = screen.device.limits.samples;
        let samples = launch
            .samples
            .unwrap_or(USUAL_SAMPLES.min(most.most as u32));
        most.check(samples.into())?;

        let egui = EguiGlow::new(events, screen.device.shared(), None, None, false);
        panel::set_style(&egui.egui_ctx);
        let (repaints, loads) = (std::sync::Mutex::new(signals.clone()), signals.clone());
        egui.egui_ctx.set_request_repaint_callback(move |request| {
            if let (Some(when), Ok(repaints)) =
                (Instant::now().checked_add(request.delay), repaints.lock())
            {
                let _ = repaints.send_event(Signal::Repaint(when));
            }
        });
        let loader = Loader::start(launch.poll, move |delivery| {
            drop(loads.send_event(Signal::Loaded(Box::new(delivery))))
        });

        let millihertz = monitor
            .and_then(|monitor| monitor.refresh_rate_millihertz())
            .filter(|&rate| rate >= 20_000);
        let refresh = Duration::from_secs(1000) / millihertz.unwrap_or(60_000);
        let app = App::new(&screen.device, loader, launch, samples);
        Ok(Self {
            app,
            egui,
            screen,
            alarm: Some(Instant::now()),
            refresh,
            is_hidden: false,
            failed_swaps: 0,
            title: String::new(),
        })
    }

    pub fn id(&self) -> winit::window::WindowId {
        self.screen.window().id()
    }

    fn wake_at(&mut self, when: Instant) {
        self.alarm = Some(self.alarm.map_or(when, |other| other.min(when)));
    }

    pub fn signal(&mut self, signal: Signal) {
        match signal {
            Signal::Repaint(when) => self.wake_at(when),
            Signal::Loaded(delivery) => {
                self.app.receive(*delivery);
                self.screen.window().request_redraw();
            }
        }
    }

    /// Asks for a paint if one is due, and otherwise says when one will be.
    pub fn next_alarm(&mut self) -> Option<Instant> {
        if self.alarm.take_if(|when| *when <= Instant::now()).is_some() {
            self.screen.window().request_redraw();
        }
        self.alarm
    }

    /// Says whether the window stays open.
    pub fn event(&mut self, event: WindowEvent) -> Result<bool> {
        match &event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Ok(false),
            WindowEvent::RedrawRequested => {
                self.paint()?;
                self.app.tell_of_reload();
                return Ok(!self.app.quits);
            }
            WindowEvent::Resized(_) => self.screen.resize(),
            WindowEvent::Occluded(is_hidden) => self.is_hidden = *is_hidden,
            // egui misses a click or a drag that begins and ends within one frame, and frames can
            // be slow.
            WindowEvent::MouseInput {
                state: ElementState::Released,
                ..
            } => self.paint()?,
            WindowEvent::DroppedFile(path) => self.app.open_dropped(path),
            _ => {}
        }
        if self
            .egui
            .on_window_event(self.screen.window(), &event)
            .repaint
        {
            self.screen.window().request_redraw();
        }
        if matches!(
            event,
            WindowEvent::MouseInput {
                state: ElementState::Pressed,
                ..
            }
        ) {
            self.paint()?;
        }
        Ok(true)
    }

    fn paint(&mut self) -> Result<()> {
        let (started, window, device) = (Instant::now(), self.screen.window(), &self.screen.device);
        let size = window.inner_size();
        if size.width == 0 || size.height == 0 || self.is_hidden {
            return Ok(());
        }
        self.egui.run(window, |ui| self.app.show(ui));
        if self.title != self.app.title() {
            self.title = self.app.title();
            window.set_title(&self.title);
        }

        device.forget_state();
        device.clear_window(crate::scene::DEFAULT_BACKGROUND);
        if let Some((frame, [left, top])) = self.app.picture() {
            frame.show([left, size.height as i32 - top - frame.size[1] as i32]);
        }
        self.egui.paint(window);
        device.forget_state();
        window.pre_present_notify();
        match self.screen.present() {
            Ok(()) => self.failed_swaps = 0,
            Err(problem) if self.failed_swaps >= MOST_FAILED_SWAPS => return Err(problem),
            Err(_) => {
                self.failed_swaps += 1;
                self.wake_at(Instant::now() + SWAP_RETRY);
            }
        }

        let next_frame = self
            .app
            .is_playing()
            .then(|| started + self.refresh.mul_f32(0.9));
        next_frame
            .into_iter()
            .chain(self.app.next_chore())
            .for_each(|when| self.wake_at(when));
        Ok(())
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.egui.destroy();
    }
}
