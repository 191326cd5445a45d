//! What is known about the shown frame beyond its picture: findings, times, and all that concerns what the user has picked.
//!
//! `Document::inspect` asks only the questions whose panes are in view. A pane shows the latest answer, and greys it if it is
//! about an earlier frame.

mod picking;
mod questions;

use std::sync::Arc;

use check::FrameContent;
use diagnostics::{Report, Severity, console};

pub use self::questions::{
    Click, Findings, History, Locate, Measure, Picked, Primitives, Selection, Timing, Tracing,
};
use crate::background::{FrameCopy, Inquiry, Question, Reading, Workers};
use crate::document::Document;
use crate::panes::Pane;
use crate::shown::DragState;

#[derive(Default)]
pub struct Inspection {
    pub picked: Option<Picked>,
    /// A click that has not been put to a worker yet, with the frame that it was made on.
    next_click: Option<(Click, Arc<FrameCopy>)>,
    click: Inquiry<Click>,
    pub findings: Inquiry<Findings>,
    pub figures: Inquiry<Measure>,
    pub primitives: Inquiry<Primitives>,
    pub times: Inquiry<Timing>,
    pub location: Inquiry<Locate>,
    pub history: Inquiry<History>,
    pub trace: Inquiry<Tracing>,
    /// Whether the terminal has been told why the frame is empty, since it last showed something.
    has_explained_emptiness: bool,
}

impl Inspection {
    pub fn is_picking(&self) -> bool {
        self.next_click.is_some() || self.click.is_waiting()
    }
}

impl Document {
    /// Returns the frame on screen, unless the scene is stalled or has not been drawn yet.
    pub fn frame(&self) -> Option<&Arc<FrameCopy>> {
        self.shown
            .as_ref()
            .filter(|_| self.stall.is_none())?
            .frame
            .as_ref()
    }

    pub fn selection(&self) -> Option<Selection> {
        let picture = self.view.picture(self.shown.as_ref()?.session.scene());
        Some(Selection {
            picked: self.inspection.picked.clone()?,
            picture,
        })
    }

    /// Returns the latest answer that `inquiry` has to `question`.
    pub fn reading<'a, Q: Question>(
        &self,
        inquiry: &'a Inquiry<Q>,
        question: &Q,
    ) -> Option<Reading<'a, Q>> {
        inquiry.reading(question, self.frame()?)
    }

    /// Returns the latest findings in the scene as it is now compiled, and whether they are of the frame on screen.
    pub fn findings(&self) -> Option<(&Report, bool)> {
        let reading = self.reading(&self.inspection.findings, &Findings)?;
        let report = reading.answer.as_ref().ok()?;
        Arc::ptr_eq(&reading.frame.build, &self.frame()?.build)
            .then_some((report, reading.is_current))
    }

    /// Takes the answers that have come.
    pub fn receive_answers(&mut self, workers: &Workers) {
        let inspection = &mut self.inspection;
        inspection.figures.receive();
        inspection.primitives.receive();
        inspection.times.receive();
        inspection.location.receive();
        inspection.history.receive();
        inspection.trace.receive();

        let needs_scene = [Pane::Findings, Pane::Figures, Pane::Draws]
            .iter()
            .any(|&pane| self.panes.is_open(pane));
        if inspection.findings.receive() && !needs_scene {
            workers.thorough.release();
        }
        // A later click overtakes the one that has just been answered.
        if inspection.click.receive()
            && let Some((click, answer)) = inspection
                .click
                .take()
                .filter(|_| inspection.next_click.is_none())
        {
            self.pick(answer.unwrap_or(Picked::Pixel(click.fallback, click.pixel)));
        }
        self.explain_emptiness();
    }

    fn is_empty(&self) -> bool {
        self.shown
            .as_ref()
            .is_some_and(|shown| shown.content == FrameContent::Empty)
    }

    fn explain_emptiness(&mut self) {
        if !self.is_empty() {
            self.inspection.has_explained_emptiness = false;
        } else if let Some((report, true)) = self
            .findings()
            .filter(|_| !self.inspection.has_explained_emptiness)
        {
            console::show(report, Severity::Warning);
            self.inspection.has_explained_emptiness = true;
        }
    }

    /// Asks what the panes in view need to know about the frame on screen. Nothing is asked during a drag, so that the drag has
    /// the driver to itself.
    pub fn inspect(&mut self, workers: &Workers, drag_state: DragState) {
        let Some(frame) = self
            .frame()
            .cloned()
            .filter(|_| drag_state == DragState::Still)
        else {
            return;
        };
        // The count of warnings needs one search in each build of the scene, even while the findings are closed.
        let is_unchecked = self
            .reading(&self.inspection.findings, &Findings)
            .is_none_or(|reading| !Arc::ptr_eq(&reading.frame.build, &frame.build));
        let is_settled = self
            .shown
            .as_ref()
            .is_some_and(|shown| shown.classify_at.is_none());
        let wants_findings = is_settled && (is_unchecked || self.is_empty())
            || self.panes.is_in_view(Pane::Findings);
        let (selection, is_playing) = (self.selection(), self.is_playing());
        let (inspection, panes) = (&mut self.inspection, &self.panes);

        if !inspection.click.is_waiting()
            && let Some((click, clicked_frame)) = inspection.next_click.take()
        {
            inspection.click.ask(&workers.quick, &click, &clicked_frame);
        }
        if let Some(selection) = selection.filter(|_| !inspection.click.is_waiting()) {
            inspection
                .location
                .ask(&workers.quick, &Locate(selection.clone()), &frame);
            if panes.is_in_view(Pane::Pixel) {
                inspection
                    .history
                    .ask(&workers.quick, &History(selection.clone()), &frame);
            }
            if panes.is_in_view(Pane::Source) && selection.picked.draw().is_some() {
                inspection
                    .trace
                    .ask(&workers.quick, &Tracing(selection), &frame);
            }
        }
        // Times that are taken while the scene plays would include the window's own drawing, and keep reordering the list.
        if panes.is_in_view(Pane::Draws)
            && (!is_playing || inspection.times.reading(&Timing, &frame).is_none())
        {
            inspection
                .primitives
                .ask(&workers.quick, &Primitives, &frame);
            inspection.times.ask(&workers.thorough, &Timing, &frame);
        }
        if panes.is_in_view(Pane::Figures) {
            inspection.figures.ask(&workers.thorough, &Measure, &frame);
        }
        if wants_findings {
            inspection
                .findings
                .ask(&workers.thorough, &Findings, &frame);
        }
    }
}
