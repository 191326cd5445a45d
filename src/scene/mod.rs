//! `.glib` text as plain data. Everything keeps its place in the file, and nothing here touches
//! OpenGL.

mod arguments;
mod commands;
mod immediate;
mod lexer;
mod parser;
mod recognize;
mod save_case;
mod settings;
mod values;

use std::{path::PathBuf, sync::Arc};

use glam::{Mat4, Vec3};
pub use parser::parse;
pub use recognize::{is_scene_or_shader, read};
pub use save_case::save_case;
pub use values::{Assignment, Values};

use crate::{
    diagnostic::{Result, Source, Span},
    files::Files,
    geometry::{Attribute, Mesh, MeshForm, Shape, Topology},
    shader::{Primitive, Stage},
};

pub const DEFAULT_BACKGROUND: [f32; 3] = [0.07, 0.11, 0.13];

pub struct Scene {
    pub source: Arc<Source>,
    pub size: [u32; 2],
    /// What the frame starts in: the scene's last `Background`.
    pub background: [f32; 3],
    /// Seconds in which `Timer` climbs from 0 to 1.
    pub timer_period: f64,
    pub animate: bool,
    pub messages: Vec<String>,
    /// Texels along a side of the 2D and of the 3D noise.
    pub noise_sides: [u32; 2],
    /// What `Tolerance` allows: levels a channel, and pixels beyond that.
    pub tolerance: Option<(u8, u64)>,
    pub settings: Vec<Setting>,
    pub cases: Vec<Case>,
    pub programs: Vec<Program>,
    pub textures: Vec<Texture>,
    pub draws: Vec<Draw>,
    pub steps: Vec<Step>,
}

/// One thing that a frame does.
pub enum Step {
    /// An index into `Scene::draws`.
    Draw(usize),
    Clear([f32; 3]),
    /// Draw into these of `Scene::textures` from now on, or with none into the frame.
    Target(Vec<usize>, Span),
}

/// A value that the user can change.
pub struct Setting {
    /// The program that it belongs to, or `Define` or `Levels`.
    pub group: String,
    pub name: String,
    pub control: Control,
    pub value: Vec<f64>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    /// One number or several, typed in.
    Numbers,
    Slider {
        least: f64,
        greatest: f64,
    },
    Checkbox,
    Color,
    Choice(Vec<String>),
}

pub struct Case {
    pub name: String,
    pub span: Span,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Default)]
pub struct Program {
    pub name: String,
    /// `None` for the fixed-function program of draws that have no other.
    pub span: Option<Span>,
    /// Indexed by `Stage`.
    pub stages: [Option<FileName>; 5],
    pub bindings: Vec<Binding>,
    pub defines: Vec<(String, Define)>,
    pub gstap: bool,
    pub geometry_input: Option<Primitive>,
    pub geometry_output: Option<Primitive>,
}

impl Program {
    pub fn stage(&self, stage: Stage) -> Option<&FileName> {
        self.stages[stage as usize].as_ref()
    }
}

#[derive(Clone)]
pub enum Define {
    Text(String),
    /// An index into `Scene::settings`.
    Choice(usize),
}

/// What a `Program` line gives to one of its shaders' names.
#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub span: Span,
    pub to: Bound,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    /// An index into `Scene::settings`.
    Setting(usize),
    Host(Host),
    Attribute(Attribute),
}

/// A value that tesslab supplies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Host {
    Model,
    View,
    Projection,
    ModelView,
    ViewProjection,
    ModelViewProjection,
    NormalMatrix,
    TextureMatrix,
    Eye,
    Viewport,
    Time,
    Frame,
    Timer,
    Color,
}

/// A file as the scene names it.
#[derive(Clone)]
pub struct FileName {
    /// The name, then the longer names that it would be if a `#` after it did not start a comment.
    pub readings: Vec<String>,
    pub span: Span,
}

impl FileName {
    pub fn locate(&self, files: &mut Files) -> Result<PathBuf> {
        let from = &self.span.source.path;
        let mut found = files.locate(from, &self.readings[0]);
        for longer in &self.readings[1..] {
            if !found.as_ref().is_ok_and(|path| !path.is_dir()) {
                found = files.locate(from, longer).or(found);
            }
        }
        found.map_err(|problem| problem.at(&self.span))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureKind {
    Texture2D,
    Texture3D,
    CubeMap,
}

pub struct Texture {
    pub span: Span,
    pub unit: u32,
    pub kind: TextureKind,
    /// One file, six for a cube map, or none for an empty texture of `size`.
    pub files: Vec<FileName>,
    pub size: [u32; 2],
    pub sampling: Sampling,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub clamp: bool,
    pub nearest: bool,
    pub mipmap: bool,
}

#[derive(Clone)]
pub enum Geometry {
    Shape {
        shape: Shape,
        wire: bool,
    },
    Obj(FileName, MeshForm),
    Patches(FileName),
    Shapefile(FileName),
    /// Vertices written in the scene.
    Immediate(Arc<Mesh>),
    /// A number of vertices that have no attributes.
    Attributeless(Topology, u32),
}

pub struct Draw {
    pub span: Span,
    /// An index into `Scene::programs`.
    pub program: usize,
    pub geometry: Geometry,
    /// Whether it goes into the frame rather than a texture.
    pub to_frame: bool,
    pub state: DrawState,
}

/// Everything that earlier commands leave for a draw.
#[derive(Clone)]
pub struct DrawState {
    pub model: Mat4,
    pub texture_matrix: Mat4,
    pub look_at: Option<LookAt>,
    pub lens: Projection,
    pub color: [f32; 4],
    pub flat: bool,
    pub raster: RasterState,
    pub instances: u32,
    /// What `NumPatchVertices` said, and where.
    pub patch_size: Option<(u32, Span)>,
    /// The settings that hold the four outer and two inner default levels.
    pub levels: [Option<usize>; 6],
    /// Indices into `Scene::textures` of what the units hold.
    pub textures: Arc<Vec<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterState {
    pub fill: PolygonMode,
    pub cull: CullFace,
    pub depth_test: bool,
    pub blend: bool,
    pub line_width: f32,
    pub point_size: f32,
    pub shader_point_size: bool,
}

impl Default for RasterState {
    fn default() -> Self {
        let (fill, cull) = (PolygonMode::Solid, CullFace::None);
        Self {
            fill,
            cull,
            depth_test: true,
            blend: true,
            line_width: 1.0,
            point_size: 1.0,
            shader_point_size: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PolygonMode {
    Solid,
    Line,
    Point,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CullFace {
    None,
    Back,
    Front,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// The vertical field of view, in degrees.
    Perspective(f32),
    /// Left, right, bottom and top.
    Ortho([f32; 4]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LookAt {
    pub eye: Vec3,
    pub center: Vec3,
    pub up: Vec3,
}

impl LookAt {
    /// From nine numbers. A camera that has no direction, or no up, is mended, and the fault comes
    /// with it.
    pub fn from_numbers(numbers: [f32; 9]) -> (Self, Option<&'static str>) {
        let [eye, center, up] = [0, 3, 6].map(|at| Vec3::from_slice(&numbers[at..]));
        let Some(forward) = (center - eye).try_normalize() else {
            return (
                Self {
                    eye,
                    center: eye - Vec3::Z,
                    up: Vec3::Y,
                },
                Some("the eye is at the point that it looks at"),
            );
        };
        if forward.cross(up.normalize_or_zero()).length() < 1e-6 {
            let up = if forward.y.abs() > 0.9 {
                Vec3::NEG_Z
            } else {
                Vec3::Y
            };
            return (
                Self { eye, center, up },
                Some("the up vector is zero, or lies along the line of sight"),
            );
        }
        (Self { eye, center, up }, None)
    }

    pub fn to_numbers(self) -> [f32; 9] {
        bytemuck::cast([self.eye, self.center, self.up])
    }
}

impl Scene {
    /// The draw whose camera the user moves: the first into the frame that has a `LookAt`, else the
    /// first there is.
    pub fn main_draw(&self) -> Option<&Draw> {
        let aimed = || {
            self.draws
                .iter()
                .filter(|draw| draw.state.look_at.is_some())
        };
        aimed()
            .find(|draw| draw.to_frame)
            .or_else(|| aimed().next())
            .or(self.draws.first())
    }

    /// What the frame shows where nothing is drawn.
    pub fn final_background(&self) -> [f32; 3] {
        let (mut color, mut to_frame) = (self.background, true);
        for step in &self.steps {
            match step {
                Step::Target(textures, _) => to_frame = textures.is_empty(),
                Step::Clear(cleared) if to_frame => color = *cleared,
                _ => {}
            }
        }
        color
    }
}

#[cfg(test)]
mod tests;
