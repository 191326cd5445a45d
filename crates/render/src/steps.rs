//! Executes a frame's steps.

use diagnostics::{Locate, Result};
use gpu::{Framebuffer, Query, QueryTarget};
use scene::{QueryId, Step, TransferId};

use crate::dispatch::Work;
use crate::program_call::FrameInputs;
use crate::renderer::Renderer;
use crate::timeline::FeedbackCount;
use crate::transfer;

impl Renderer {
    /// Executes `steps`, passing each draw and dispatch to `do_work` with its render target bound. Errors go to the
    /// timeline.
    pub(super) fn run_steps<'a>(
        &'a self,
        frame: &Framebuffer,
        inputs: FrameInputs<'_>,
        steps: impl Iterator<Item = Step>,
        mut do_work: impl FnMut(Work<'a>),
    ) {
        let scene = self.scene();
        let timeline = &self.resources.timeline;
        // The render target that is known to be bound.
        let mut bound = None;

        for step in steps {
            match step {
                Step::Draw(draw) => {
                    let call = self.call(draw);
                    if !call.runs() {
                        continue;
                    }
                    let target = call.draw.target;
                    if bound.replace(target) != Some(target) {
                        target
                            .map(|target| self.resources.textures.target(target))
                            .as_deref()
                            .unwrap_or(frame)
                            .bind();
                    }
                    call.read_counts();
                    match call.draw.query {
                        Some(query) => {
                            timeline.record(self.run_in_query(query, || do_work(Work::Draw(call))))
                        }
                        None => do_work(Work::Draw(call)),
                    }
                }
                Step::Dispatch(dispatch) if self.runs(scene.dispatches[dispatch].state.is_once) => {
                    do_work(Work::Dispatch(self.dispatch(dispatch)));
                    self.agree_with_first_run(dispatch, inputs);
                }
                Step::Transfer(transfer) => {
                    self.run_transfer(frame, transfer);
                    bound = None;
                }
                Step::BeginFeedback(feedback) if self.runs(scene.feedbacks[feedback].is_once) => {
                    timeline.set_feedback_count(
                        scene.feedbacks[feedback].buffer,
                        FeedbackCount::default(),
                    );
                }
                Step::BeginQuery(query) if self.runs(scene.queries[query].is_once) => {
                    timeline.passed_queries.borrow_mut().remove(&query);
                }
                Step::Dispatch(_) | Step::BeginFeedback(_) | Step::BeginQuery(_) => {}
            }
        }
    }

    /// Whether a step runs in the current frame. One under `Once` runs only in the first.
    fn runs(&self, is_once: bool) -> bool {
        !is_once || self.frames_past() == 0
    }

    pub(super) fn run_transfer(&self, frame: &Framebuffer, id: TransferId) {
        let own = &self.scene().transfers[id];
        if self.runs(own.is_once) {
            self.resources
                .timeline
                .record(transfer::run(&self.resources, frame, &own.operation).at(&own.span));
        }
    }

    /// Runs `draw`, and notes for `query` whether any of its samples passed.
    fn run_in_query(&self, query: QueryId, draw: impl FnOnce()) -> Result<()> {
        if Query::new(self.device(), QueryTarget::SamplesPassed)?.count(draw) > 0 {
            self.resources
                .timeline
                .passed_queries
                .borrow_mut()
                .insert(query);
        }
        Ok(())
    }
}
