//! Keeps each program's sources as they were at its link. Afterwards, its shaders may be changed, detached or deleted.

use std::cell::RefCell;
use std::rc::Rc;

use gl_types::Stage;
use recorder::constants::*;
use recorder::functions::{glGetProgramiv, glGetShaderiv};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::builds::Builds;
use super::observed::Observed;
use super::uniform_calls::UniformHistory;
use crate::frame::Shader;
use crate::remote::{Gl, Out, call};

/// Each stage, with its shader type.
pub const STAGES: [(Stage, u32); Stage::COUNT] = [
    (Stage::Vertex, VERTEX_SHADER),
    (Stage::Control, TESS_CONTROL_SHADER),
    (Stage::Evaluation, TESS_EVALUATION_SHADER),
    (Stage::Geometry, GEOMETRY_SHADER),
    (Stage::Fragment, FRAGMENT_SHADER),
    (Stage::Compute, COMPUTE_SHADER),
];

const MAX_ATTACHED: usize = 256;

fn stage_of(shader_type: u32) -> Option<Stage> {
    STAGES
        .iter()
        .find(|(_, ty)| *ty == shader_type)
        .map(|&(stage, _)| stage)
}

/// The shader objects of one successful link.
pub struct Linked {
    pub shaders: Vec<Shader>,
    /// The names that those objects had.
    names: Vec<u32>,
    pub history: RefCell<UniformHistory>,
}

impl Linked {
    /// Whether a word stands anywhere in the sources, even in a branch that the preprocessor drops.
    pub fn has_word(&self, word: &str) -> bool {
        let is_separator = |byte: &u8| !byte.is_ascii_alphanumeric() && *byte != b'_';
        self.shaders.iter().any(|shader| {
            shader
                .text
                .split(is_separator)
                .any(|own| own == word.as_bytes())
        })
    }
}

#[derive(Default)]
pub struct Sources {
    pub builds: Builds,
    shaders: FxHashMap<u32, Shader>,
    programs: FxHashMap<u32, Rc<Linked>>,
    /// The programs whose binaries the process has asked for, by the hashes of those.
    binaries: FxHashMap<u64, Rc<Linked>>,
    /// The objects that have been deleted. OpenGL keeps each for as long as it is attached or current.
    deleted: Vec<u32>,
}

fn read_shader(gl: &mut Gl<'_>, shader: u32) -> Option<Shader> {
    let stage = stage_of(gl.query(glGetShaderiv, &[shader, SHADER_TYPE]).uint())?;
    let length = gl
        .query(glGetShaderiv, &[shader, SHADER_SOURCE_LENGTH])
        .uint() as usize;
    if !(1..=diagnostics::limits::TEXT_BYTES.max as usize).contains(&length) {
        return None;
    }
    Some(Shader {
        stage,
        text: gl
            .ask(call!(glGetShaderSource(shader, length, 0, Out(length))))
            .string_at(0)
            .into(),
    })
}

fn hash(binary: &[u8]) -> u64 {
    std::hash::BuildHasher::hash_one(&FxBuildHasher, binary)
}

impl Sources {
    pub fn of_program(&self, program: u32) -> Option<Rc<Linked>> {
        self.programs.get(&program).cloned()
    }

    pub fn programs(&self) -> impl Iterator<Item = (u32, &Linked)> {
        self.programs
            .iter()
            .map(|(&name, linked)| (name, &**linked))
    }

    pub fn after_compile(&mut self, gl: &mut Gl<'_>, shader: u32) {
        self.forget_deleted(gl);
        match read_shader(gl, shader) {
            Some(compiled) => {
                let is_in_use = self.programs.values().any(|linked| {
                    linked.names.contains(&shader) || linked.shaders.contains(&compiled)
                });
                self.builds.after_compile(gl, shader, &compiled, is_in_use);
                self.shaders.insert(shader, compiled)
            }
            None => self.shaders.remove(&shader),
        };
    }

    /// Follows `glLinkProgram`, or `glCreateShaderProgramv` with the result `created`.
    pub fn after_link(
        &mut self,
        gl: &mut Gl<'_>,
        call: &Observed,
        created: u32,
    ) -> Option<Rc<Linked>> {
        let program = call.try_uint("program").unwrap_or(created);
        let mut names = Vec::new();
        let shaders: Option<Vec<Shader>> = match call.try_wide("strings") {
            Some(strings) => {
                let addresses: Vec<u64> = gl.read_values(strings, call.uint("count") as usize);
                let text = addresses
                    .into_iter()
                    .flat_map(|address| gl.read_string(address))
                    .collect();
                stage_of(call.uint("type")).map(|stage| vec![Shader { stage, text }])
            }
            None => {
                let attached = gl.ask(call!(glGetAttachedShaders(
                    program,
                    MAX_ATTACHED,
                    0,
                    Out(4 * MAX_ATTACHED)
                )));
                names.extend(
                    attached
                        .values::<u32, MAX_ATTACHED>()
                        .into_iter()
                        .take_while(|&name| name != 0),
                );
                names
                    .iter()
                    .map(|name| self.shaders.get(name).cloned())
                    .collect()
            }
        };
        let is_linked = gl.query(glGetProgramiv, &[program, LINK_STATUS]).uint() != 0;
        self.builds.after_link(
            gl,
            program,
            &names,
            shaders.as_deref().unwrap_or_default(),
            is_linked,
        );
        if !is_linked {
            return None;
        }

        self.programs.remove(&program);
        let linked = Rc::new(Linked {
            shaders: shaders?,
            names,
            history: RefCell::default(),
        });
        self.programs.insert(program, linked.clone());
        Some(linked)
    }

    pub fn after_get_binary(&mut self, gl: &mut Gl<'_>, call: &Observed) {
        let program = call.uint("program");
        let length = gl
            .query(glGetProgramiv, &[program, PROGRAM_BINARY_LENGTH])
            .uint();
        if let Some(linked) = self.of_program(program)
            && length <= call.uint("bufSize")
        {
            self.binaries
                .insert(hash(&gl.read(call.wide("binary"), length as usize)), linked);
        }
    }

    /// Returns the arguments that `glProgramBinary` should get. A binary from an earlier run has no sources, so it is made to
    /// fail, as after an update of the driver, and the program compiles them.
    pub fn before_binary(&mut self, gl: &mut Gl<'_>, call: &Observed) -> Vec<u64> {
        let mut arguments = call.arguments.clone();
        let binary = gl.read(call.wide("binary"), call.uint("length") as usize);
        match (self.binaries.get(&hash(&binary)), call.position("length")) {
            (Some(linked), _) => {
                let copy = Linked {
                    shaders: linked.shaders.clone(),
                    names: Vec::new(),
                    history: RefCell::default(),
                };
                self.programs.insert(call.uint("program"), Rc::new(copy));
            }
            (None, Some(length)) => arguments[length] = 0,
            (None, None) => {}
        }
        arguments
    }

    pub fn delete(&mut self, name: u32) {
        self.builds.delete(name);
        if (self.shaders.contains_key(&name) || self.programs.contains_key(&name))
            && !self.deleted.contains(&name)
        {
            self.deleted.push(name);
        }
    }

    /// Drops what is kept of the objects that are really gone.
    fn forget_deleted(&mut self, gl: &mut Gl<'_>) {
        let calls = self
            .deleted
            .iter()
            .flat_map(|&name| [call!(glIsShader(name)), call!(glIsProgram(name))]);
        let replies = gl.ask_all(calls);
        let mut replies = replies.chunks(2);
        self.deleted.retain(|name| {
            let exists = replies
                .next()
                .is_some_and(|pair| pair.iter().any(|reply| reply.is_true()));
            if !exists {
                self.shaders.remove(name);
                self.programs.remove(name);
            }
            exists
        });
    }
}
