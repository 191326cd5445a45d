//! Keeps display lists, which OpenGL cannot give back.

use recorder::constants::*;
use recorder::protocol::Call;

use super::observed::Observed;
use super::roles::Role;
use crate::read::{self, Slot, UniformCall, VertexCommand};
use crate::remote::{Gl, IntoArgument};

/// The most commands that one list may have.
const MAX_COMMANDS: usize = 50_000_000;

/// The state commands that are kept in a list, with the bytes behind a pointer argument. The rest of a function's name is
/// its type. `None` leaves the size to its `pname`.
const KEPT: &[(&str, Option<usize>)] = &[
    (
        "glEnable glDisable glEnablei glDisablei glHint glShadeModel glColorMaterial glPushAttrib glPopAttrib glListBase glUseProgram",
        Some(0),
    ),
    (
        "glMatrixMode glPushMatrix glPopMatrix glLoadIdentity glTranslate* glRotate* glScale* glOrtho glFrustum glViewport glScissor",
        Some(0),
    ),
    (
        "glActiveTexture glBindTexture glAlphaFunc glBlend* glDepthFunc glDepthMask glDepthRange glStencil* glColorMask glLogicOp",
        Some(0),
    ),
    (
        "glCullFace glFrontFace glPolygonMode glPolygonOffset glLineWidth glLineStipple glPointSize glPatchParameteri glProvokingVertex",
        Some(0),
    ),
    ("glInitNames glLoadName glPushName glPopName", Some(0)),
    (
        "glLoadMatrixf glMultMatrixf glLoadTransposeMatrixf glMultTransposeMatrixf",
        Some(64),
    ),
    (
        "glLoadMatrixd glMultMatrixd glLoadTransposeMatrixd glMultTransposeMatrixd",
        Some(128),
    ),
    ("glClipPlane", Some(32)),
    (
        "glMaterial* glLight* glFogf glFogi glFogfv glFogiv glTexEnv* glTexGen* glTexParameter* glPatchParameterfv",
        None,
    ),
];

/// The starts of the names of functions that run at once, even while a list is compiled.
const NEVER_COMPILED: &str = "glGen glDelete glBindBuffer glBindVertexArray glBindFramebuffer glBindRenderbuffer glBindAttrib glClient glEnableClientState glDisableClientState glEnableVertex glDisableVertex glPushClient glPopClient glInterleavedArrays glPixelStore glUnmap glShaderSource glAttach glDetach glFramebuffer glLockArrays glUnlockArrays";

pub enum Command {
    Vertex(VertexCommand),
    /// A change of state, with the bytes behind its pointer argument.
    State(Observed),
    Uniform(UniformCall),
    CallList(u32),
    /// A call of the list at this offset from `GL_LIST_BASE`.
    CallListFromBase(u32),
    /// A call of the function with this name, which is not kept.
    Lost(&'static str),
}

pub type List = Vec<Command>;

/// A list between its `glNewList` and its `glEndList`.
pub struct Compiling {
    pub name: u32,
    pub commands: List,
    /// Whether tesslab took `GL_COMPILE_AND_EXECUTE` to be `GL_COMPILE`, and so must call the list at its end.
    pub is_call_due: bool,
}

impl Compiling {
    /// Adds a call to the list. `gl` is `None` for a call at which the program has not stopped.
    pub fn add(&mut self, gl: Option<&mut Gl<'_>>, call: &Observed) {
        if self.commands.len() > MAX_COMMANDS {
            return;
        }
        let lost = || vec![Command::Lost(call.called.name())];
        let vertices =
            |commands: Vec<VertexCommand>| commands.into_iter().map(Command::Vertex).collect();
        let commands = match (Role::of(call.function), gl) {
            (
                Role::Query
                | Role::LookUpUniform
                | Role::WriteBuffer
                | Role::Delete
                | Role::PushGroup
                | Role::PopGroup
                | Role::ReadBack,
                _,
            ) => Vec::new(),
            (Role::Attribute(attribute), _) => vertices(vec![attribute.decode(call)]),
            (Role::ArrayElement, _) => vertices(vec![VertexCommand::ArrayElement(call.uint("i"))]),
            (Role::Begin, _) => vertices(vec![VertexCommand::Begin(call.uint("mode"))]),
            (Role::End, Some(gl)) => return self.end_primitive(gl),
            (Role::Rect, Some(gl)) => vertices(read::rectangle(gl, call)),
            (Role::Draw, Some(gl)) => {
                read::as_vertex_commands(gl, call).map_or_else(lost, vertices)
            }
            (Role::CallList, Some(gl)) => calls_of_lists(gl, call),
            (Role::Uniform, Some(gl)) => UniformCall::read(gl, call)
                .map_or_else(lost, |uniform| vec![Command::Uniform(uniform)]),
            _ if call.name().ends_with("Pointer")
                || NEVER_COMPILED
                    .split(' ')
                    .any(|start| call.name().starts_with(start)) =>
            {
                Vec::new()
            }
            (_, Some(gl)) => {
                with_pointed_bytes(gl, call).map_or_else(lost, |kept| vec![Command::State(kept)])
            }
            (_, None) => lost(),
        };
        self.commands.extend(commands);
        if self.commands.len() > MAX_COMMANDS {
            self.commands.push(Command::Lost("glNewList"));
        }
    }

    /// Adds `glEnd`. A list keeps the values that `glArrayElement` found, and not its index.
    fn end_primitive(&mut self, gl: &mut Gl<'_>) {
        let is_begin =
            |command: &Command| matches!(command, Command::Vertex(VertexCommand::Begin(_)));
        let start = self.commands.iter().rposition(is_begin).unwrap_or(0);
        let element = |command: &Command| match command {
            Command::Vertex(VertexCommand::ArrayElement(index)) => Some(*index),
            _ => None,
        };
        let indices: Vec<u32> = self.commands[start..].iter().filter_map(element).collect();
        if !indices.is_empty() {
            let elements = read::Elements::fetch(gl, &indices);
            for command in self.commands.split_off(start) {
                match element(&command) {
                    Some(index) => {
                        self.commands
                            .extend(elements.at(index).map(|(slot, value): (Slot, _)| {
                                Command::Vertex(VertexCommand::Attribute(slot, value))
                            }))
                    }
                    None => self.commands.push(command),
                }
            }
        }
        self.commands.push(Command::Vertex(VertexCommand::End));
    }
}

/// Returns a command for each list that `glCallList` or `glCallLists` names.
pub fn calls_of_lists(gl: &mut Gl<'_>, call: &Observed) -> Vec<Command> {
    if let Some(name) = call.try_uint("list") {
        return vec![Command::CallList(name)];
    }
    let count = call.int("n").max(0) as usize;
    let ty = call.uint("type");
    let offsets: Vec<u32> = match (read::element_type(ty, false), ty) {
        (Some(element), _) => gl
            .read(call.wide("lists"), count * element.bytes())
            .chunks_exact(element.bytes())
            .map(|bytes| element.read(bytes) as i64 as u32)
            .collect(),
        // `GL_2_BYTES` to `GL_4_BYTES` follow `GL_FLOAT`, and have the most significant byte first.
        (None, _) if (1..=3).contains(&ty.wrapping_sub(FLOAT)) => {
            let size = (ty - FLOAT + 1) as usize;
            gl.read(call.wide("lists"), count * size)
                .chunks_exact(size)
                .map(|bytes| {
                    bytes
                        .iter()
                        .fold(0, |offset, &byte| offset << 8 | u32::from(byte))
                })
                .collect()
        }
        (None, _) => Vec::new(),
    };
    offsets.into_iter().map(Command::CallListFromBase).collect()
}

/// Returns a state command with a copy of what it points to, or `None` if it is not one that is kept.
fn with_pointed_bytes(gl: &mut Gl<'_>, call: &Observed) -> Option<Observed> {
    let name = call.name();
    let matches = |pattern: &str| {
        pattern
            .strip_suffix('*')
            .map_or(name == pattern, |start| name.starts_with(start))
    };
    let &(_, bytes) = KEPT
        .iter()
        .find(|(names, _)| names.split(' ').any(matches))?;
    let Some(pointer) = call.function.pointers().next() else {
        return Some(call.clone());
    };

    let values = match call.uint("pname") {
        AMBIENT
        | DIFFUSE
        | SPECULAR
        | EMISSION
        | AMBIENT_AND_DIFFUSE
        | POSITION
        | LIGHT_MODEL_AMBIENT
        | FOG_COLOR
        | TEXTURE_ENV_COLOR
        | OBJECT_PLANE
        | EYE_PLANE
        | TEXTURE_BORDER_COLOR
        | TEXTURE_SWIZZLE_RGBA
        | PATCH_DEFAULT_OUTER_LEVEL => 4,
        SPOT_DIRECTION | COLOR_INDEXES => 3,
        PATCH_DEFAULT_INNER_LEVEL => 2,
        _ => 1,
    };
    let bytes = bytes.unwrap_or(values * if name.ends_with("dv") { 8 } else { 4 });
    Some(Observed {
        pointed: gl.read(call.arguments[pointer], bytes),
        ..call.clone()
    })
}

/// Returns a kept state command as a call that can be made again.
pub fn to_call(kept: &Observed) -> Call {
    let pointer = kept.function.pointers().next();
    let argument = |(position, bits): (usize, &u64)| {
        if Some(position) == pointer {
            kept.pointed[..].into_argument()
        } else {
            bits.into_argument()
        }
    };
    Call {
        function: kept.called,
        arguments: kept.arguments.iter().enumerate().map(argument).collect(),
    }
}
