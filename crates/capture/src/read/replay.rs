//! Reads the draws of display lists, just before the program calls them.
//!
//! A list's changes of state are made in the driver, so that each draw can be read as any other. Nothing is drawn, and the
//! state is then put back for the program's own call.

use recorder::constants::*;
use recorder::functions;

use super::{Lost, Reader, immediate};
use crate::follow::lists::{self, Command};
use crate::follow::observed::Observed;
use crate::follow::roles::Role;
use crate::remote::{Gl, call};

/// The least value that OpenGL allows for `GL_MAX_LIST_NESTING`.
const MAX_NESTING: usize = 64;
/// The most commands that are followed for one call.
const MAX_COMMANDS: usize = 200_000_000;

/// A matrix stack that a list has changed.
struct Stack {
    mode: u32,
    unit: u32,
    /// The matrices that it had, from the top down to the lowest that the list has reached.
    saved: Vec<[f32; 16]>,
    /// How many matrices now lie above that lowest one.
    height: u32,
}

/// What it takes to undo a list's changes of state.
struct Undo {
    program: u32,
    patch_size: u32,
    /// How many entries have been pushed on the attribute stack, tesslab's own included.
    attribute_depth: u32,
    stacks: Vec<Stack>,
}

fn top_matrix(gl: &mut Gl<'_>, mode: u32) -> [f32; 16] {
    gl.floats(match mode {
        MODELVIEW => MODELVIEW_MATRIX,
        PROJECTION => PROJECTION_MATRIX,
        TEXTURE => TEXTURE_MATRIX,
        _ => COLOR_MATRIX,
    })
}

impl Undo {
    fn start(gl: &mut Gl<'_>) -> Option<Self> {
        let undo = Self {
            program: gl.uint(CURRENT_PROGRAM),
            patch_size: gl.uint(PATCH_VERTICES),
            attribute_depth: 1,
            stacks: Vec::new(),
        };
        gl.ask(call!(glPushAttrib(ALL_ATTRIB_BITS)))
            .is_ok
            .then_some(undo)
    }

    /// Returns the record of the current matrix stack.
    fn stack(&mut self, gl: &mut Gl<'_>) -> &mut Stack {
        let mode = gl.uint(MATRIX_MODE);
        let unit = if mode == TEXTURE {
            gl.uint(ACTIVE_TEXTURE)
        } else {
            TEXTURE0
        };
        match self
            .stacks
            .iter()
            .position(|stack| (stack.mode, stack.unit) == (mode, unit))
        {
            Some(index) => &mut self.stacks[index],
            None => self.stacks.push_mut(Stack {
                mode,
                unit,
                saved: vec![top_matrix(gl, mode)],
                height: 0,
            }),
        }
    }

    /// Makes one of the list's changes. Returns false if it could not be undone, and so is not made.
    fn change(&mut self, gl: &mut Gl<'_>, kept: &Observed) -> bool {
        const MATRIX_COMMANDS: [&str; 7] = [
            "glLoad",
            "glMult",
            "glTranslate",
            "glRotate",
            "glScale",
            "glOrtho",
            "glFrustum",
        ];

        let call = lists::to_call(kept);
        match kept.function {
            functions::glPopAttrib if self.attribute_depth == 1 => return false,
            functions::glPopAttrib => self.attribute_depth -= u32::from(gl.ask(call).is_ok),
            functions::glPushAttrib => self.attribute_depth += u32::from(gl.ask(call).is_ok),
            functions::glPushMatrix => {
                let stack = self.stack(gl);
                stack.height += u32::from(gl.ask(call).is_ok);
            }
            functions::glPopMatrix => {
                let stack = self.stack(gl);
                match (gl.ask(call).is_ok, stack.height) {
                    (false, _) => {}
                    (true, 1..) => stack.height -= 1,
                    (true, 0) => {
                        gl.forget();
                        stack.saved.push(top_matrix(gl, stack.mode));
                    }
                }
            }
            _ if kept.name().ends_with("Name") || kept.function == functions::glInitNames => {}
            _ => {
                if MATRIX_COMMANDS
                    .iter()
                    .any(|start| kept.name().starts_with(start))
                {
                    self.stack(gl);
                }
                gl.run(call);
            }
        }
        gl.forget();
        true
    }

    fn finish(self, gl: &mut Gl<'_>) {
        if gl.uint(CURRENT_PROGRAM) != self.program {
            gl.run(call!(glUseProgram(self.program)));
        }
        gl.run(call!(glPatchParameteri(PATCH_VERTICES, self.patch_size)));
        for Stack {
            mode,
            unit,
            saved,
            height,
        } in self.stacks
        {
            gl.run(call!(glActiveTexture(unit)));
            gl.run(call!(glMatrixMode(mode)));
            (0..height).for_each(|_| gl.run(call!(glPopMatrix())));
            for (index, matrix) in saved.iter().rev().enumerate() {
                if index > 0 {
                    gl.run(call!(glPushMatrix()));
                }
                gl.run(call!(glLoadMatrixf(bytemuck::cast_slice::<f32, u8>(
                    matrix
                ))));
            }
        }
        (0..self.attribute_depth).for_each(|_| gl.run(call!(glPopAttrib())));
        gl.forget();
    }
}

#[derive(Default)]
struct Replay {
    undo: Option<Undo>,
    commands_run: usize,
}

impl Replay {
    fn change_state(&mut self, reader: &mut Reader<'_, '_>, kept: &Observed) {
        let function = kept.called.name();
        if reader.recording.immediate.is_in_primitive() {
            if Role::of(kept.function) == Role::Material {
                reader
                    .recording
                    .omit(function, immediate::MATERIAL_IN_PRIMITIVE);
            }
            return;
        }
        immediate::flush(reader.recording);
        if self.undo.is_none() {
            self.undo = Undo::start(reader.gl);
        }
        let is_made = self.undo.as_mut().is_some_and(|undo| {
            // The change may save the current values, or copy the colour to a material.
            reader
                .recording
                .immediate
                .values
                .drain()
                .for_each(|(slot, value)| reader.gl.run(slot.setter(value)));
            undo.change(reader.gl, kept)
        });
        if !is_made {
            reader
                .recording
                .doubt(function, "tesslab cannot follow it in this display list");
        }
    }

    fn run(&mut self, reader: &mut Reader<'_, '_>, commands: &[Command], depth: usize) {
        self.commands_run += commands.len();
        if depth > MAX_NESTING || self.commands_run > MAX_COMMANDS {
            return reader
                .recording
                .doubt("glCallList", "its display lists are nested too deeply");
        }
        for command in commands {
            let called = match command {
                Command::CallList(name) => Some(*name),
                Command::CallListFromBase(offset) => {
                    Some(reader.gl.uint(LIST_BASE).wrapping_add(*offset))
                }
                _ => None,
            };
            match (command, called.and_then(|name| reader.group.lists.get(&name))) {
                (_, Some(list)) => self.run(reader, list, depth + 1),
                (Command::CallList(_) | Command::CallListFromBase(_), None) => reader.recording.doubt("glCallList", "it calls a list that is empty, or that a function such as `glXUseXFont` made"),
                (Command::Vertex(command), _) => immediate::run(reader, *command),
                (Command::State(kept), _) => self.change_state(reader, kept),
                (Command::Uniform(uniform), _) => {
                    immediate::flush(reader.recording);
                    let program = uniform.program.or_else(|| Some(reader.gl.uint(CURRENT_PROGRAM)));
                    reader.recording.listed_uniforms.push(super::UniformCall { program, ..uniform.clone() });
                }
                (Command::Lost(function), _) => reader.recording.leave_out(function, Lost::Unsupported("tesslab does not keep it in a display list".into())),
            }
        }
    }
}

/// Adds the draws that `calls` of display lists are about to make.
pub fn run(reader: &mut Reader<'_, '_>, calls: &[Command]) {
    let mut replay = Replay::default();
    replay.run(reader, calls, 0);
    reader.recording.listed_uniforms.clear();
    if let Some(undo) = replay.undo {
        undo.finish(reader.gl);
    }
}
