//! Writes short shaders that do what the compatibility profile's fixed functions are set to do.
//!
//! They have only the features that are switched on, and read their values from the built-in uniforms, such as
//! `gl_LightSource`, just as a user's old shader would.

mod additions;
mod fragment;
mod vertex;

pub use additions::{add_alpha_test, add_clip_planes};
use diagnostics::finding::{HostMistake, Incompleteness};
use gl_types::{CompareFunc, Stage, TextureTarget};
use recorder::constants::*;
use recorder::functions::glIsEnabled;

use super::sampling::Lack;
use super::sampling::{self, Sampled};
use super::usage::Usage;
use super::{Reader, Result};
use crate::frame::{BoundTexture, Shader, Shape, Uniform, Value};
use crate::remote::Gl;

/// The number of texture units that the fixed functions have.
const UNITS: u32 = 8;
const HEADER: &str =
    "#version 150 compatibility\n// What OpenGL's fixed functions were set to do.\n";

/// A texture unit that is switched on.
struct Unit {
    target: TextureTarget,
    sampled: Sampled,
}

/// The fixed-function stages of a draw. The default has none.
#[derive(Default)]
pub struct FixedFunction {
    has_vertex: bool,
    has_fragment: bool,
    units: Vec<Unit>,
    /// Whether a user's fragment shader reads `gl_TexCoord`.
    passes_all_coordinates: bool,
    alpha_test: Option<(CompareFunc, f32)>,
}

impl FixedFunction {
    /// Reads the stages that the user's shaders leave to the fixed functions.
    pub(super) fn read(
        reader: &mut Reader<'_, '_>,
        has_vertex_shader: bool,
        has_fragment_shader: bool,
    ) -> Result<Self> {
        const BY_PRECEDENCE: [TextureTarget; 5] = [
            TextureTarget::Cube,
            TextureTarget::D3,
            TextureTarget::Rectangle,
            TextureTarget::D2,
            TextureTarget::D1,
        ];

        let gl = &mut *reader.gl;
        let function = CompareFunc::from_gl(gl.uint(ALPHA_TEST_FUNC))
            .filter(|&function| function != CompareFunc::Always && gl.is_enabled(ALPHA_TEST));
        let mut fixed = Self {
            has_vertex: !has_vertex_shader,
            has_fragment: !has_fragment_shader,
            alpha_test: function.map(|function| (function, gl.float(ALPHA_TEST_REF))),
            ..Self::default()
        };
        if fixed.has_vertex && gl.floats(POINT_DISTANCE_ATTENUATION) != [1.0, 0.0, 0.0] {
            reader.recording.doubt(
                "glPointParameterfv",
                "the scene's points do not shrink with distance",
            );
        }
        for unit in (0..UNITS).filter(|_| !has_fragment_shader) {
            let target = BY_PRECEDENCE.into_iter().find(|&target| {
                reader
                    .gl
                    .query_unit(unit, glIsEnabled, &[target as u32])
                    .is_true()
            });
            let Some(target) = target else { continue };
            // A unit whose texture is incomplete counts as switched off. Programs bind one with no image for just that.
            match sampling::read_unit(reader, unit, target, "texture")? {
                Ok(sampled) => fixed.units.push(Unit { target, sampled }),
                Err(Lack::Incomplete(why @ Incompleteness::LacksMipmaps)) => {
                    reader.mistake(HostMistake::IncompleteTexture {
                        sampler: format!("GL_TEXTURE_{}", target.name().to_uppercase()),
                        unit,
                        why,
                    })
                }
                Err(_) => {}
            }
        }
        Ok(fixed)
    }

    pub(super) fn texture_coordinates_for(&mut self, fragment_shader: &Usage) {
        self.passes_all_coordinates = fragment_shader.mentions("gl_TexCoord");
    }

    pub(super) fn shaders(&self, gl: &mut Gl<'_>) -> Vec<Shader> {
        let is_two_sided = self.has_vertex
            && self.has_fragment
            && gl.is_enabled(LIGHTING)
            && gl.uint(LIGHT_MODEL_TWO_SIDE) != 0;
        let vertex = self
            .has_vertex
            .then(|| (Stage::Vertex, vertex::text(gl, self, is_two_sided)));
        let fragment = self
            .has_fragment
            .then(|| (Stage::Fragment, fragment::text(gl, self, is_two_sided)));
        vertex
            .into_iter()
            .chain(fragment)
            .map(|(stage, text)| Shader {
                stage,
                text: format!("{HEADER}{text}").into_bytes().into(),
            })
            .collect()
    }

    pub fn textures(&self) -> Vec<BoundTexture> {
        self.units
            .iter()
            .map(|unit| unit.sampled.bound.clone())
            .collect()
    }

    /// Returns the uniforms that the shaders declare for themselves.
    pub fn uniforms(&self) -> Vec<Uniform> {
        let samplers = self
            .units
            .iter()
            .map(|unit| unit.sampled.bound.unit)
            .map(|unit| (format!("uTexture{unit}"), Value::Units(vec![unit])));
        let reference = self.alpha_test.map(|(_, reference)| {
            (
                "uAlphaReference".into(),
                Value::Numbers(Shape::floats(1, 1), vec![reference.into()]),
            )
        });
        samplers
            .chain(reference)
            .map(|(name, value)| Uniform {
                name,
                value,
                is_initial: false,
            })
            .collect()
    }

    /// Returns the statement that applies the alpha test to `color`.
    fn alpha_test_of(&self, color: &str) -> Option<String> {
        let fails = match self.alpha_test?.0 {
            CompareFunc::Less => ">=",
            CompareFunc::Equal => "!=",
            CompareFunc::LessOrEqual => ">",
            CompareFunc::Greater => "<=",
            CompareFunc::NotEqual => "==",
            CompareFunc::GreaterOrEqual => "<",
            CompareFunc::Never | CompareFunc::Always => {
                return Some("if (uAlphaReference >= 0.0) discard;".into());
            }
        };
        // The test compares the two as the framebuffer would store them.
        Some(format!(
            "if (round(255.0 * clamp({color}.a, 0.0, 1.0)) {fails} round(255.0 * uAlphaReference)) discard;"
        ))
    }
}

/// A shader's text, as it is put together.
#[derive(Default)]
struct Text {
    declarations: String,
    statements: String,
}

impl Text {
    fn declare(&mut self, declaration: impl AsRef<str>) {
        self.declarations += &format!("\n{}\n", declaration.as_ref());
    }

    fn add(&mut self, statement: impl AsRef<str>) {
        self.statements += &format!("    {}\n", statement.as_ref());
    }

    fn finish(self) -> String {
        format!(
            "{}\nvoid main()\n{{\n{}}}\n",
            self.declarations, self.statements
        )
    }
}
