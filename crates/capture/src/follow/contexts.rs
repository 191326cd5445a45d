//! A process's contexts, which of them share objects, and which is current on each thread.

use std::cell::RefCell;
use std::rc::Rc;

use recorder::constants::*;
use rustc_hash::FxHashMap;
use rustc_hash::FxHashSet;

use super::lists::{Compiling, List};
use super::observed::Observed;
use super::sources::Sources;
use crate::mistake::Mistake;
use crate::remote::{Gl, Out, call};

/// The objects that some contexts share, as far as tesslab must remember them.
#[derive(Default)]
pub struct ShareGroup {
    /// A number that no other group of the process has.
    pub id: u32,
    pub sources: Sources,
    pub lists: FxHashMap<u32, Rc<List>>,
    /// For each texture view, the texture that owns its storage.
    pub views: FxHashMap<u32, u32>,
    /// The mistakes in calls that came before the captured frame, and whose effects last.
    pub mistakes: Vec<Mistake>,
    /// Whether the program has other ways of learning a location than `glGetUniformLocation`.
    pub has_other_lookups: bool,
    /// Whether some uniform has been set without tesslab knowing in which program.
    pub has_unseen_uniform_calls: bool,
    /// The generic attributes that have been given a current value.
    pub constant_attributes: FxHashSet<u32>,
}

impl ShareGroup {
    /// Returns the texture that owns a texture's storage, which is that one itself unless it is a view.
    pub fn original_of(&self, texture: u32) -> u32 {
        self.views.get(&texture).copied().unwrap_or(texture)
    }

    pub fn add_view(&mut self, view: u32, viewed: u32) {
        self.views.insert(view, self.original_of(viewed));
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum WindowSystem {
    Glx,
    Egl,
    Wgl,
}

/// A window or a pbuffer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Surface {
    pub system: WindowSystem,
    display: u64,
    pub handle: u64,
}

impl Surface {
    pub fn size(self, gl: &mut Gl<'_>) -> [u32; 2] {
        const EGL_SIZE: [u32; 2] = [0x3057, 0x3056];
        const GLX_SIZE: [u32; 2] = [0x801D, 0x801E];

        match self.system {
            WindowSystem::Egl => EGL_SIZE.map(|name| {
                gl.ask(call!(eglQuerySurface(
                    self.display,
                    self.handle,
                    name,
                    Out(4)
                )))
                .uint()
            }),
            WindowSystem::Glx => GLX_SIZE.map(|name| {
                gl.ask(call!(glXQueryDrawable(
                    self.display,
                    self.handle,
                    name,
                    Out(4)
                )))
                .uint()
            }),
            WindowSystem::Wgl => {
                let window = gl.ask(call!(WindowFromDC(self.handle))).result;
                let [_, _, right, bottom] = gl.ask(call!(GetClientRect(window, Out(16)))).values();
                [right, bottom]
            }
        }
    }
}

/// Which of OpenGL's forms a context has.
#[derive(Clone, Copy, PartialEq)]
pub enum Api {
    Core,
    Compatibility,
    Es,
}

impl Api {
    fn of(gl: &mut Gl<'_>) -> Self {
        if gl.is_es() {
            Self::Es
        } else if gl.try_uint(MAX_LIGHTS).is_some() {
            Self::Compatibility
        } else {
            Self::Core
        }
    }
}

#[derive(Default)]
pub struct Context {
    pub group: Rc<RefCell<ShareGroup>>,
    pub surface: Option<Surface>,
    pub compiling: Option<Compiling>,
    /// The current program, as far as the watched calls tell.
    pub program: u32,
    pub has_drawn: bool,
    pub has_ended_a_frame: bool,
    api: Option<Api>,
}

impl Context {
    pub fn api(&mut self, gl: &mut Gl<'_>) -> Api {
        *self.api.get_or_insert_with(|| Api::of(gl))
    }
}

pub type SharedContext = Rc<RefCell<Context>>;

#[derive(Default)]
pub struct Contexts {
    by_handle: FxHashMap<u64, SharedContext>,
    by_thread: FxHashMap<u32, SharedContext>,
    groups_made: u32,
}

impl Contexts {
    pub fn current(&self, thread: u32) -> Option<SharedContext> {
        self.by_thread.get(&thread).cloned()
    }

    pub fn groups(&self) -> impl Iterator<Item = Rc<RefCell<ShareGroup>>> {
        self.by_handle
            .values()
            .filter_map(|context| Some(context.try_borrow().ok()?.group.clone()))
    }

    pub fn is_any_compiling(&self) -> bool {
        self.by_thread
            .values()
            .any(|context| context.borrow().compiling.is_some())
    }

    pub fn create(&mut self, handle: u64, shares_with: u64) -> SharedContext {
        self.groups_made += 1;
        let group = match self.by_handle.get(&shares_with) {
            Some(other) => other.borrow().group.clone(),
            None => Rc::new(RefCell::new(ShareGroup {
                id: self.groups_made,
                ..ShareGroup::default()
            })),
        };
        let context = Rc::new(RefCell::new(Context {
            group,
            ..Context::default()
        }));
        self.by_handle.insert(handle, context.clone());
        context
    }

    /// Makes a context that has no objects yet share those of another.
    pub fn share(&mut self, handle: u64, shares_with: u64) {
        if let (Some(context), Some(other)) = (
            self.by_handle.get(&handle),
            self.by_handle.get(&shares_with),
        ) {
            let group = other.borrow().group.clone();
            context.borrow_mut().group = group;
        }
    }

    /// As in OpenGL, a context that is current lives on until it no longer is.
    pub fn destroy(&mut self, handle: u64) {
        self.by_handle.remove(&handle);
    }

    pub fn make_current(&mut self, thread: u32, call: &Observed) {
        let handle = call.wide("ctx");
        if handle == 0 {
            self.by_thread.remove(&thread);
            return;
        }
        let context = self
            .by_handle
            .get(&handle)
            .cloned()
            .unwrap_or_else(|| self.create(handle, 0));
        let surface = Surface {
            system: match &call.name()[..3] {
                "egl" => WindowSystem::Egl,
                "wgl" => WindowSystem::Wgl,
                _ => WindowSystem::Glx,
            },
            display: call.wide("dpy"),
            handle: call.wide("drawable|draw"),
        };
        context.borrow_mut().surface = (surface.handle != 0).then_some(surface);
        self.by_thread.insert(thread, context);
    }
}
