//! Subroutine uniforms. OpenGL resets them to arbitrary functions whenever a program is bound, so every bind
//! sets them all again.

use std::cell::RefCell;
use std::ffi::{CStr, c_char};

use super::Device;
use super::functions::GetSubroutineName;

/// The buffer size for a GLSL identifier (at most 1,024 characters), an array index and a NUL terminator.
const NAME_BYTES: usize = 1100;

/// A function that a subroutine uniform may call.
pub struct Subroutine {
    pub name: String,
    pub index: u32,
}

/// A subroutine uniform, or one element of an array of them.
pub struct SubroutineUniform {
    /// The uniform's name, without an array index.
    pub name: String,
    pub element: usize,
    pub location: usize,
    /// The compatible subroutines, sorted by index.
    pub functions: Vec<Subroutine>,
}

/// The subroutine uniforms of one stage, and the function that each calls.
pub struct StageSubroutines {
    /// The stage's shader type.
    stage: u32,
    pub uniforms: Vec<SubroutineUniform>,
    /// The index of the selected subroutine for each subroutine uniform location.
    chosen: RefCell<Vec<u32>>,
}

/// The queries about one stage of a linked program.
struct Stage<'a> {
    device: &'a Device,
    program: u32,
    stage: u32,
}

impl Stage<'_> {
    fn count(&self, name: u32) -> usize {
        let mut count = 0;
        // SAFETY: each of a stage's parameters is one integer.
        unsafe { (self.device.functions.get_stage)(self.program, self.stage, name, &mut count) };
        count.max(0) as usize
    }

    /// Queries the parameter `name` of a subroutine uniform. `length` must be the number of integers that the
    /// specification says the query writes.
    fn uniform_parameter(&self, uniform: u32, name: u32, length: usize) -> Vec<i32> {
        let mut values = vec![0; length.max(1)];
        let get = self.device.functions.get_subroutine_uniform;
        unsafe { get(self.program, self.stage, uniform, name, values.as_mut_ptr()) };
        values.truncate(length);
        values
    }

    /// Returns the name of a subroutine uniform or subroutine, padded with NULs.
    fn name(&self, get: GetSubroutineName, index: u32) -> [u8; NAME_BYTES] {
        let mut name = [0u8; NAME_BYTES];
        let no_length = std::ptr::null_mut();
        let start: *mut c_char = name.as_mut_ptr().cast();
        // SAFETY: the driver writes at most `NAME_BYTES` bytes, including the terminating NUL.
        unsafe {
            get(
                self.program,
                self.stage,
                index,
                NAME_BYTES as i32,
                no_length,
                start,
            )
        };
        name
    }

    fn functions_of(&self, uniform: u32) -> Vec<Subroutine> {
        let count = self.uniform_parameter(uniform, glow::NUM_COMPATIBLE_SUBROUTINES, 1)[0];
        let mut indices =
            self.uniform_parameter(uniform, glow::COMPATIBLE_SUBROUTINES, count.max(0) as usize);
        indices.sort_unstable();

        let get_name = self.device.functions.get_subroutine_name;
        let function = |index: i32| Subroutine {
            name: text(&self.name(get_name, index as u32)),
            index: index as u32,
        };
        indices.into_iter().map(function).collect()
    }

    fn elements_of(&self, uniform: u32) -> Vec<SubroutineUniform> {
        let functions = &self.device.functions;
        let name = self.name(functions.get_subroutine_uniform_name, uniform);
        // SAFETY: the name is NUL-terminated.
        let first = unsafe {
            (functions.get_subroutine_location)(self.program, self.stage, name.as_ptr().cast())
        };
        let count = self.uniform_parameter(uniform, glow::UNIFORM_SIZE, 1)[0];

        let element = |element: usize| SubroutineUniform {
            name: text(&name).trim_end_matches("[0]").to_owned(),
            element,
            location: first.max(0) as usize + element,
            functions: self.functions_of(uniform),
        };
        (0..count.max(0) as usize).map(element).collect()
    }
}

fn text(name: &[u8]) -> String {
    let name = CStr::from_bytes_until_nul(name).unwrap_or_default();
    name.to_string_lossy().into_owned()
}

impl StageSubroutines {
    /// Queries a stage's subroutine uniforms and selects the first compatible subroutine for each. Returns
    /// `None` if the stage has none.
    pub(super) fn of(device: &Device, program: glow::Program, stage: u32) -> Option<Self> {
        let queries = Stage {
            device,
            program: program.0.get(),
            stage,
        };
        let locations = queries.count(glow::ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS);
        if locations == 0 {
            return None;
        }

        let indices = 0..queries.count(glow::ACTIVE_SUBROUTINE_UNIFORMS) as u32;
        let subroutines = Self {
            stage,
            uniforms: indices
                .flat_map(|uniform| queries.elements_of(uniform))
                .collect(),
            chosen: RefCell::new(vec![0; locations]),
        };
        for uniform in &subroutines.uniforms {
            subroutines.choose(uniform, 0);
        }
        Some(subroutines)
    }

    /// Selects a subroutine by its index in `uniform.functions`. The choice takes effect at the next `apply`.
    pub fn choose(&self, uniform: &SubroutineUniform, function: usize) {
        if let Some(slot) = self.chosen.borrow_mut().get_mut(uniform.location)
            && let Some(function) = uniform.functions.get(function)
        {
            *slot = function.index;
        }
    }

    /// Sends the selected subroutines to OpenGL. Their program must be bound.
    pub fn apply(&self, device: &Device) {
        let chosen = self.chosen.borrow();
        // SAFETY: the count passed is the slice's length.
        unsafe {
            (device.functions.set_subroutines)(self.stage, chosen.len() as i32, chosen.as_ptr())
        }
    }
}
