//! All that decides a frame, in a form that another thread can draw it from.

use std::sync::Arc;

use diagnostics::{Report, Result};
use files::Files;
use gpu::ContextFactory;
use render::{FrameStart, HomeCamera, LoadedScene, ResourceCache};
use scene::Values;
use session::Session;

/// What a scene was compiled from.
pub struct Build {
    pub loaded: Arc<LoadedScene>,
    /// The shaders' text as it was read. The files themselves may have changed since, or no longer compile.
    pub files: Files,
    /// Values that select the same macros.
    pub values: Values,
}

/// One frame. Two are the same frame only if they are the same allocation.
pub struct FrameCopy {
    pub build: Arc<Build>,
    pub values: Values,
    pub size: [u32; 2],
    pub home: HomeCamera,
    pub start: FrameStart,
}

/// A worker's own copy of the scene.
pub struct Replica {
    contexts: ContextFactory,
    gpu: Option<ResourceCache>,
    built: Option<(Arc<Build>, Session)>,
}

impl Replica {
    pub fn new(contexts: ContextFactory) -> Self {
        Self {
            contexts,
            gpu: None,
            built: None,
        }
    }

    /// Returns a session that is at `frame`. The scene is compiled again only if it is another build.
    pub fn at(&mut self, frame: &FrameCopy) -> Result<&Session> {
        let built = match self.built.take() {
            Some((build, session)) if Arc::ptr_eq(&build, &frame.build) => (build, session),
            _ => (frame.build.clone(), self.compile(frame)?),
        };
        let (_, session) = self.built.insert(built);
        session.values.clone_from(&frame.values);
        session.size = frame.size;
        session.renderer.home = frame.home;
        session.renderer.start_from(&frame.start);
        session.renderer.hide(&Default::default());
        Ok(session)
    }

    fn compile(&mut self, frame: &FrameCopy) -> Result<Session> {
        let gpu = match &mut self.gpu {
            Some(gpu) => gpu,
            none => none.insert(ResourceCache::new(self.contexts.create()?)),
        };
        let Build {
            loaded,
            files,
            values,
        } = &*frame.build;
        // The frame brings the state that earlier frames left, so none of them has to run.
        let values = Values {
            steps: 0,
            ..values.clone()
        };

        let mut report = Report::default();
        let session = Session::new(
            gpu,
            loaded,
            values,
            frame.size,
            &mut files.clone(),
            &mut report,
        );
        gpu.trim(0);
        session.map_err(|reported| report.into_first_error(reported))
    }

    /// Frees the scene's buffers and textures.
    pub fn release(&mut self) {
        self.built = None;
        if let Some(gpu) = &mut self.gpu {
            gpu.trim(0);
        }
    }
}
