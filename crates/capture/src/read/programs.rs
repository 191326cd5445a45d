//! Finds the stages that the next draw or dispatch runs: those of a program, of a pipeline, or of the fixed functions.

use std::rc::Rc;
use std::sync::Arc;

use diagnostics::finding::HostMistake;
use gl_types::{Compiler, Stage};
use recorder::constants::*;
use recorder::functions::{glGetProgramPipelineiv, glGetShaderPrecisionFormat};
use rustc_hash::FxHashMap;

use super::fixed_function::{self, FixedFunction};
use super::interface::Interface;
use super::usage::{self, Usage};
use super::{Lost, Reader, Result, unsupported};
use crate::follow::contexts::Api;
use crate::follow::sources::{Linked, STAGES};
use crate::frame::{Output, Program, ProgramId, Shader};
use crate::remote::{Gl, call};

/// What is known of one link of a program object.
pub struct Object {
    pub name: u32,
    label: String,
    pub linked: Rc<Linked>,
    /// One shader for each stage.
    shaders: Vec<Shader>,
    pub interface: Interface,
    outputs: Vec<Output>,
}

#[derive(Default)]
pub struct Programs {
    /// The objects, by share group and name.
    objects: FxHashMap<(u32, u32), Rc<Object>>,
    usages: FxHashMap<(Stage, Arc<[u8]>), Rc<Usage>>,
    compiler: Option<Compiler>,
}

pub struct CurrentStage {
    pub stage: Stage,
    pub usage: Rc<Usage>,
    /// The program object that it comes from, or `None` if it is generated.
    pub object: Option<Rc<Object>>,
}

/// The stages of the next draw or dispatch.
pub struct Current {
    pub id: ProgramId,
    pub stages: Vec<CurrentStage>,
    pub fixed_function: FixedFunction,
}

impl Current {
    pub fn mentions(&self, built_in: &str) -> bool {
        self.stages
            .iter()
            .any(|stage| stage.usage.mentions(built_in))
    }

    pub fn stage(&self, stage: Stage) -> Option<&CurrentStage> {
        self.stages.iter().find(|own| own.stage == stage)
    }

    /// Returns each program object once.
    pub fn objects(&self) -> Vec<&Object> {
        let mut objects: Vec<&Object> = Vec::new();
        for object in self
            .stages
            .iter()
            .filter_map(|stage| stage.object.as_deref())
        {
            if objects.iter().all(|earlier| earlier.name != object.name) {
                objects.push(object);
            }
        }
        objects
    }

    /// Returns the stages that come from one program object.
    pub fn stages_of(&self, object: &Object) -> impl Iterator<Item = &CurrentStage> {
        self.stages.iter().filter(|stage| {
            stage
                .object
                .as_ref()
                .is_some_and(|own| own.name == object.name)
        })
    }
}

/// Returns a shader's `#version` number and the range of that directive, if it has one.
pub fn version_of(text: &[u8]) -> Option<(i64, std::ops::Range<usize>)> {
    // Bytes outside ASCII can only be in comments. Replacing them keeps every offset.
    let ascii: String = text
        .iter()
        .map(|&byte| {
            if byte.is_ascii() {
                char::from(byte)
            } else {
                '?'
            }
        })
        .collect();
    let lines = glsl::lexer::lex(&ascii, Default::default()).lines;
    match &lines.first()?[..] {
        line @ [hash, directive, number, ..] if hash.is("#") && directive.is("version") => Some((
            glsl::lexer::integer(&number.text)?,
            hash.place.start..line.last()?.place.end,
        )),
        _ => None,
    }
}

/// Joins the shader objects of one stage into one text, under the newest of their versions.
fn joined(mut texts: Vec<&[u8]>, api: Api) -> Vec<u8> {
    texts.sort_by_cached_key(|text| std::cmp::Reverse(version_of(text).map(|(number, _)| number)));
    let mut whole = Vec::new();
    for (index, text) in texts.into_iter().enumerate() {
        match version_of(text) {
            None if index == 0 && api == Api::Es => {
                whole.extend([b"#version 100\n", text].concat())
            }
            _ if index == 0 => whole.extend(text),
            version => {
                let directive = version.map_or(0..0, |(_, range)| range);
                whole.extend(
                    [
                        b"\n// Another shader object of this stage:\n",
                        &text[..directive.start],
                        &text[directive.end..],
                    ]
                    .concat(),
                );
            }
        }
    }
    whole
}

fn usage_of(reader: &mut Reader<'_, '_>, shader: &Shader) -> Rc<Usage> {
    let programs = &mut reader.recording.programs;
    let compiler = programs
        .compiler
        .get_or_insert_with(|| usage::compiler(reader.gl));
    programs
        .usages
        .entry((shader.stage, shader.text.clone()))
        .or_insert_with(|| Rc::new(Usage::of(shader, compiler)))
        .clone()
}

fn object(reader: &mut Reader<'_, '_>, name: u32) -> Result<Rc<Object>> {
    let Some(linked) = reader.group.sources.of_program(name) else {
        return unsupported("its program has no GLSL sources, as with SPIR-V");
    };
    let key = (reader.group.id, name);
    if let Some(known) = reader
        .recording
        .programs
        .objects
        .get(&key)
        .filter(|known| Rc::ptr_eq(&known.linked, &linked))
    {
        return Ok(known.clone());
    }

    let texts_of = |stage: Stage| {
        linked
            .shaders
            .iter()
            .filter(|shader| shader.stage == stage)
            .map(|shader| &*shader.text)
            .collect::<Vec<_>>()
    };
    let stages = Stage::ALL
        .into_iter()
        .map(|stage| (stage, texts_of(stage)))
        .filter(|(_, texts)| !texts.is_empty());
    let shaders: Vec<Shader> = stages
        .map(|(stage, texts)| Shader {
            stage,
            text: joined(texts, reader.api).into(),
        })
        .collect();

    let mut outputs = Vec::new();
    for fragment in shaders
        .iter()
        .filter(|shader| shader.stage == Stage::Fragment)
    {
        for (output, _) in usage_of(reader, fragment)
            .outputs
            .iter()
            .filter(|(_, location)| location.is_none())
        {
            let replies = reader.gl.ask_all([
                call!(glGetFragDataLocation(name, output.as_str())),
                call!(glGetFragDataIndex(name, output.as_str())),
            ]);
            let index = u32::from(replies[1].is_ok && replies[1].int_result() == 1);
            outputs.extend(
                u32::try_from(replies[0].int_result())
                    .ok()
                    .map(|location| Output {
                        name: output.clone(),
                        location,
                        index,
                    }),
            );
        }
    }
    let label = reader.gl.label(PROGRAM, name);
    let object = Rc::new(Object {
        name,
        label,
        interface: Interface::of(reader.gl, name),
        linked,
        shaders,
        outputs,
    });
    reader
        .recording
        .programs
        .objects
        .insert(key, object.clone());
    Ok(object)
}

/// Returns each stage that a program object supplies, with that object.
fn programmed_stages(
    reader: &mut Reader<'_, '_>,
    is_dispatch: bool,
) -> Result<Vec<(Shader, Option<Rc<Object>>)>> {
    let (program, pipeline) = (
        reader.gl.uint(CURRENT_PROGRAM),
        reader.gl.uint(PROGRAM_PIPELINE_BINDING),
    );
    let mut stages = Vec::new();
    for (stage, shader_type) in STAGES
        .into_iter()
        .filter(|&(stage, _)| (stage == Stage::Compute) == is_dispatch)
    {
        let name = if program == 0 && pipeline != 0 {
            reader
                .gl
                .query(glGetProgramPipelineiv, &[pipeline, shader_type])
                .uint()
        } else {
            program
        };
        if name != 0 {
            let object = object(reader, name)?;
            stages.extend(
                object
                    .shaders
                    .iter()
                    .find(|shader| shader.stage == stage)
                    .map(|shader| (shader.clone(), Some(object.clone()))),
            );
        }
    }
    Ok(stages)
}

/// Returns the frame's program with these stages, which is added if there is none.
pub fn intern(
    reader: &mut Reader<'_, '_>,
    mut stages: Vec<(Shader, Option<Rc<Object>>)>,
    fixed_function: FixedFunction,
) -> Current {
    stages.sort_by_key(|(shader, _)| shader.stage);
    let objects = || {
        stages
            .iter()
            .filter_map(|(shader, object)| Some((shader.stage, object.as_deref()?)))
    };
    let products = stages
        .iter()
        .filter(|(shader, _)| shader.stage < Stage::Fragment)
        .flat_map(|(shader, _)| usage_of(reader, shader).products.clone())
        .collect();
    let program = Program {
        products,
        label: objects()
            .next()
            .map_or("FixedFunction", |(_, object)| &object.label)
            .to_owned(),
        shaders: stages.iter().map(|(shader, _)| shader.clone()).collect(),
        outputs: objects()
            .filter(|&(stage, _)| stage == Stage::Fragment)
            .flat_map(|(_, object)| object.outputs.clone())
            .collect(),
    };
    let programs = &mut reader.recording.frame.programs;
    let known = programs
        .iter()
        .find(|(_, known)| **known == program)
        .map(|(id, _)| id);
    let id = known.unwrap_or_else(|| programs.alloc(program));
    Current {
        id,
        stages: stages
            .into_iter()
            .map(|(shader, object)| CurrentStage {
                stage: shader.stage,
                usage: usage_of(reader, &shader),
                object,
            })
            .collect(),
        fixed_function,
    }
}

pub fn for_dispatch(reader: &mut Reader<'_, '_>) -> Result<Current> {
    let stages = programmed_stages(reader, true)?;
    Ok(intern(reader, stages, FixedFunction::default()))
}

/// Whether a fragment shader's `mediump float` is shorter than a `float`.
fn has_short_mediump(gl: &mut Gl<'_>) -> bool {
    // The range comes first, and the precision is in the second output.
    let [.., precision]: [u32; 17] = gl
        .query(glGetShaderPrecisionFormat, &[FRAGMENT_SHADER, MEDIUM_FLOAT])
        .values();
    precision < f32::MANTISSA_DIGITS - 1
}

pub fn for_draw(reader: &mut Reader<'_, '_>) -> Result<Current> {
    let mut stages = programmed_stages(reader, false)?;
    let has = |stage: Stage| stages.iter().any(|(shader, _)| shader.stage == stage);
    let (has_vertex, has_fragment) = (has(Stage::Vertex), has(Stage::Fragment));
    if reader.api == Api::Es && has_short_mediump(reader.gl) {
        reader.recording.doubt(
            "glCompileShader",
            "the driver computes `mediump` with fewer bits, and a scene always with 32",
        );
    }
    if reader.api != Api::Compatibility {
        return match has_vertex {
            true => Ok(intern(reader, stages, FixedFunction::default())),
            false if reader.gl.try_uint(MAX_LIGHTS).is_some() => {
                unsupported("tesslab does not capture OpenGL ES 1")
            }
            false => Err(Lost::mistake(
                reader.gl,
                HostMistake::NoProgram {
                    function: reader.function,
                },
            )),
        };
    }

    if (!has_vertex && reader.gl.is_enabled(VERTEX_PROGRAM_ARB))
        || (!has_fragment && reader.gl.is_enabled(FRAGMENT_PROGRAM_ARB))
    {
        return unsupported("a scene has no assembly programs");
    }
    let mut fixed = FixedFunction::read(reader, has_vertex, has_fragment)?;
    let fragment = stages
        .iter_mut()
        .find(|(shader, _)| shader.stage == Stage::Fragment);
    if let Some((shader, object)) = fragment {
        let usage = usage_of(reader, shader);
        let outputs = object.as_ref().map_or(&[][..], |object| &object.outputs);
        fixed.texture_coordinates_for(&usage);
        fixed_function::add_alpha_test(&mut fixed, shader, &usage, outputs);
    }
    if let Some((shader, _)) = stages
        .iter_mut()
        .rfind(|(shader, _)| shader.stage < Stage::Fragment)
    {
        let usage = usage_of(reader, shader);
        fixed_function::add_clip_planes(reader.gl, shader, &usage);
    }
    stages.extend(
        fixed
            .shaders(reader.gl)
            .into_iter()
            .map(|shader| (shader, None)),
    );
    Ok(intern(reader, stages, fixed))
}
