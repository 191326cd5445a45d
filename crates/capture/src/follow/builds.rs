//! Keeps the compiles and links that went wrong. Programs also try shaders to see what the driver has, so a failure is a
//! mistake only if the program then goes on as if it had worked.

use std::sync::Arc;

use diagnostics::finding::HostMistake;
use recorder::constants::*;
use recorder::functions::glGetShaderiv;
use rustc_hash::FxHashMap;

use crate::frame::Shader;
use crate::mistake::Mistake;
use crate::names;
use crate::remote::{Gl, Out, Reply, call};

const LOG_BYTES: usize = 4096;
/// The most tessellation shaders that are remembered as not yet linked.
const MAX_UNLINKED: usize = 64;

struct Failure {
    mistakes: Vec<Mistake>,
    /// Whether the program has been given to `glUseProgram`.
    is_used: bool,
}

struct Unlinked {
    name: u32,
    text: Arc<[u8]>,
    mistake: Mistake,
    has_missed_a_link: bool,
}

#[derive(Default)]
pub struct Builds {
    failed_shaders: FxHashMap<u32, Mistake>,
    failed_programs: FxHashMap<u32, Failure>,
    unlinked: Vec<Unlinked>,
}

/// Returns the first error in an info log.
fn first_error(log: &Reply) -> String {
    let log = log.text_at(0);
    let line = log
        .lines()
        .find(|line| line.to_lowercase().contains("error"))
        .or(log.lines().next());
    names::one_line(line.unwrap_or("the driver gives no reason").trim())
}

/// Returns the text of the line that an error is about. Drivers write its place as `0:12` or `0(12)`.
fn line_of(error: &str, shader: &Shader) -> Option<String> {
    let number: usize = error
        .split(|character: char| !character.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
        .nth(1)?
        .parse()
        .ok()?;
    let text = String::from_utf8_lossy(&shader.text);
    Some(names::one_line(
        text.lines()
            .nth(number.checked_sub(1)?)
            .filter(|_| !text.contains("#line"))?
            .trim(),
    ))
}

impl Builds {
    /// `is_in_use` says that this shader object, or another with its text, has already been linked.
    pub fn after_compile(&mut self, gl: &mut Gl<'_>, name: u32, shader: &Shader, is_in_use: bool) {
        self.failed_shaders.remove(&name);
        self.unlinked.retain(|earlier| earlier.text != shader.text);
        if gl.query(glGetShaderiv, &[name, COMPILE_STATUS]).uint() == 0 {
            let log = first_error(&gl.ask(call!(glGetShaderInfoLog(
                name,
                LOG_BYTES,
                0,
                Out(LOG_BYTES)
            ))));
            self.failed_shaders.insert(
                name,
                Mistake::new(
                    HostMistake::Compile {
                        stage: shader.stage,
                        line: line_of(&log, shader),
                        log,
                    },
                    gl.caller(),
                ),
            );
        } else if shader.stage.tessellates() && !is_in_use && self.unlinked.len() < MAX_UNLINKED {
            let mistake = Mistake::new(
                HostMistake::StageNotLinked {
                    stage: shader.stage,
                },
                gl.caller(),
            );
            self.unlinked.push(Unlinked {
                name,
                text: shader.text.clone(),
                mistake,
                has_missed_a_link: false,
            });
        }
    }

    pub fn after_link(
        &mut self,
        gl: &mut Gl<'_>,
        program: u32,
        attached: &[u32],
        shaders: &[Shader],
        is_linked: bool,
    ) {
        self.unlinked
            .retain(|unlinked| shaders.iter().all(|shader| shader.text != unlinked.text));
        self.unlinked
            .iter_mut()
            .for_each(|unlinked| unlinked.has_missed_a_link = true);
        self.failed_programs.remove(&program);
        if is_linked {
            return;
        }
        let mut mistakes: Vec<Mistake> = attached
            .iter()
            .filter_map(|name| self.failed_shaders.get(name).cloned())
            .collect();
        if mistakes.is_empty() {
            let log = first_error(&gl.ask(call!(glGetProgramInfoLog(
                program,
                LOG_BYTES,
                0,
                Out(LOG_BYTES)
            ))));
            mistakes.push(Mistake::new(HostMistake::Link { log }, gl.caller()));
        }
        self.failed_programs.insert(
            program,
            Failure {
                mistakes,
                is_used: false,
            },
        );
    }

    /// A shader that is deleted before any link was only being tried.
    pub fn delete(&mut self, name: u32) {
        self.unlinked
            .retain(|unlinked| unlinked.name != name || unlinked.has_missed_a_link);
    }

    pub fn has_failed(&self, program: u32) -> bool {
        self.failed_programs.contains_key(&program)
    }

    pub fn note_use(&mut self, program: u32) {
        self.failed_programs
            .entry(program)
            .and_modify(|failure| failure.is_used = true);
    }

    /// Returns the failures of the programs that have been used. If a draw had no program, any failure may be why.
    pub fn failures(&self, has_draw_without_program: bool) -> Vec<Mistake> {
        let programs = self
            .failed_programs
            .values()
            .filter(|failure| failure.is_used || has_draw_without_program);
        let shaders = self
            .failed_shaders
            .values()
            .filter(|_| has_draw_without_program);
        programs
            .flat_map(|failure| &failure.mistakes)
            .chain(shaders)
            .cloned()
            .collect()
    }

    pub fn unlinked_stages(&self) -> impl Iterator<Item = Mistake> {
        self.unlinked
            .iter()
            .map(|unlinked| unlinked.mistake.clone())
    }
}
