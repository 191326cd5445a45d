//! Subroutine uniforms. Binding a program leaves them at arbitrary functions, so each bind sets
//! them all.

use std::ffi::c_char;

use super::Device;

/// Room for a name in GLSL, which has at most 1,024 characters, with an index and the closing zero.
const NAME_BYTES: usize = 1100;

/// The function that each subroutine uniform of one stage calls.
pub(super) struct StageSubroutines {
    /// The stage's shader type.
    stage: u32,
    /// The index of a function for each location.
    chosen: Vec<u32>,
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

    /// `length` must be as many integers as the specification gives the parameter `name`.
    fn uniform_parameter(&self, uniform: u32, name: u32, length: usize) -> Vec<i32> {
        let mut values = vec![0; length.max(1)];
        let get = self.device.functions.get_subroutine_uniform;
        unsafe { get(self.program, self.stage, uniform, name, values.as_mut_ptr()) };
        values
    }

    fn first_location(&self, uniform: u32) -> usize {
        let functions = &self.device.functions;
        let mut name = [0 as c_char; NAME_BYTES];
        // SAFETY: the driver writes no more than the room that it is told of, and ends the name
        // with a zero.
        let location = unsafe {
            let no_length = std::ptr::null_mut();
            (functions.get_subroutine_uniform_name)(
                self.program,
                self.stage,
                uniform,
                NAME_BYTES as i32,
                no_length,
                name.as_mut_ptr(),
            );
            (functions.get_subroutine_location)(self.program, self.stage, name.as_ptr())
        };
        location.max(0) as usize
    }

    fn first_function(&self, uniform: u32) -> u32 {
        let count = self.uniform_parameter(uniform, glow::NUM_COMPATIBLE_SUBROUTINES, 1)[0];
        let functions =
            self.uniform_parameter(uniform, glow::COMPATIBLE_SUBROUTINES, count.max(0) as usize);
        functions.into_iter().min().unwrap_or(0) as u32
    }
}

impl StageSubroutines {
    /// Each uniform starts at the first function that suits it. `None` if the stage has no such
    /// uniforms.
    pub fn of(device: &Device, program: glow::Program, stage: u32) -> Option<Self> {
        let queries = Stage {
            device,
            program: program.0.get(),
            stage,
        };
        let mut chosen = vec![0; queries.count(glow::ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS)];
        if chosen.is_empty() {
            return None;
        }

        for uniform in 0..queries.count(glow::ACTIVE_SUBROUTINE_UNIFORMS) as u32 {
            let elements = queries.uniform_parameter(uniform, glow::UNIFORM_SIZE, 1)[0];
            let function = queries.first_function(uniform);
            for slot in chosen
                .iter_mut()
                .skip(queries.first_location(uniform))
                .take(elements as usize)
            {
                *slot = function;
            }
        }
        Some(Self { stage, chosen })
    }

    /// For the program that is bound.
    pub fn apply(&self, device: &Device) {
        // SAFETY: the count is the slice's own.
        unsafe {
            (device.functions.set_subroutines)(
                self.stage,
                self.chosen.len() as i32,
                self.chosen.as_ptr(),
            )
        }
    }
}
