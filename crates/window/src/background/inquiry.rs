//! One kind of question, asked again as the frame changes.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError};

use diagnostics::{Code, Diagnostic, Result};
use scene::Scene;
use session::Session;

use super::{FrameCopy, Worker};

pub trait Question: Clone + PartialEq + Send + 'static {
    type Answer: Send + 'static;

    fn answer(&self, session: &Session) -> Result<Self::Answer>;
}

/// A question, and the frame that it is about.
struct Asked<Q> {
    question: Q,
    frame: Arc<FrameCopy>,
}

/// The latest answer to a question.
pub struct Reading<'a, Q: Question> {
    pub answer: &'a Result<Q::Answer>,
    /// The frame that the answer is about. Handles in the answer belong to its scene, which may be older than the shown one.
    pub frame: &'a Arc<FrameCopy>,
    /// Whether that is the frame on screen.
    pub is_current: bool,
}

impl<'a, Q: Question> Reading<'a, Q> {
    pub fn scene(&self) -> &'a Scene {
        &self.frame.build.loaded.scene
    }
}

/// The channel on which the worker will answer.
type Awaited<Q> = Receiver<Result<<Q as Question>::Answer>>;

/// Keeps the latest answer to a question. Only one is asked at a time, so a frame that is replaced while the worker is busy is
/// never inspected.
pub struct Inquiry<Q: Question> {
    pending: Option<(Asked<Q>, Awaited<Q>)>,
    latest: Option<(Asked<Q>, Result<Q::Answer>)>,
}

impl<Q: Question> Default for Inquiry<Q> {
    fn default() -> Self {
        Self {
            pending: None,
            latest: None,
        }
    }
}

impl<Q: Question> Inquiry<Q> {
    /// Takes the worker's answer if it has come, and returns whether it has.
    pub fn receive(&mut self) -> bool {
        let answer = match self
            .pending
            .as_ref()
            .map(|(_, receiver)| receiver.try_recv())
        {
            None | Some(Err(TryRecvError::Empty)) => return false,
            Some(Ok(answer)) => answer,
            Some(Err(TryRecvError::Disconnected)) => Err(Diagnostic::error(
                Code::Driver,
                "the thread that inspects the frame has stopped",
            )),
        };
        self.latest = self.pending.take().map(|(asked, _)| (asked, answer));
        true
    }

    /// Asks `question` about `frame`, unless that has been answered or an earlier question is still being answered.
    pub fn ask(&mut self, worker: &Worker, question: &Q, frame: &Arc<FrameCopy>) {
        if self.is_waiting()
            || self
                .reading(question, frame)
                .is_some_and(|reading| reading.is_current)
        {
            return;
        }
        let (own_question, own_frame) = (question.clone(), frame.clone());
        let receiver = worker.run(move |replica| own_question.answer(replica.at(&own_frame)?));
        self.pending = Some((
            Asked {
                question: question.clone(),
                frame: frame.clone(),
            },
            receiver,
        ));
    }

    pub fn is_waiting(&self) -> bool {
        self.pending.is_some()
    }

    /// Returns the latest answer to `question`, which may be about an earlier frame than `frame`.
    pub fn reading(&self, question: &Q, frame: &Arc<FrameCopy>) -> Option<Reading<'_, Q>> {
        let (asked, answer) = self
            .latest
            .as_ref()
            .filter(|(asked, _)| asked.question == *question)?;
        Some(Reading {
            answer,
            frame: &asked.frame,
            is_current: Arc::ptr_eq(&asked.frame, frame),
        })
    }

    /// Removes the latest answer, and returns it with its question.
    pub fn take(&mut self) -> Option<(Q, Result<Q::Answer>)> {
        self.latest
            .take()
            .map(|(asked, answer)| (asked.question, answer))
    }
}
