//! Chooses a placeholder texture (a *stand-in*) for each sampler, based on its name and its use.

use gl_types::{ScalarType, TextureKind};
use glsl::Use;
use gpu::SamplerType;
use texture::StandIn;

use super::facts::UniformFacts;
use super::plan::Plan;

/// The first texture unit for placeholders. Units 2 and 3 hold the built-in noise textures.
const FIRST_UNIT: u32 = 4;

pub fn is_normal_map(uniform: &UniformFacts) -> bool {
    uniform.sampler().is_some() && uniform.name.matches_any("normal norm nrm nmap")
}

/// Chooses the built-in texture for a sampler. A map that would hide or distort the picture gets a
/// neutral value: white for shadows and masks, black for emission, and grey for glossiness.
fn stand_in(uniform: &UniformFacts, plan: &Plan) -> StandIn {
    let name = &uniform.name;
    let displaces = uniform.uses.has(Use::Position) || uniform.uses.has(Use::Level);

    if is_normal_map(uniform) {
        if plan.normal_maps_are_y_up {
            StandIn::GroundNormals
        } else {
            StandIn::Normals
        }
    } else if displaces && name.matches_any("color colour diffuse albedo") {
        StandIn::ColorsOverHeights
    } else if displaces
        || name.matches_any("heightmap displace disp bump noise splat blend")
        || name.is("height heighttex heighttexture samplerheight")
    {
        StandIn::Heights
    } else if name.matches_any("shadow depth ao occlusion opacity alpha mask lightmap") {
        StandIn::White
    } else if name.matches_any("emissi metal glow grad") {
        StandIn::Black
    } else if name.matches_any("specular spec rough gloss dudv") {
        StandIn::Grey
    } else {
        StandIn::Colors
    }
}

/// Returns the scene commands that bind a placeholder texture, with `UNIT` in place of the unit
/// number. Returns `None` for a 3D sampler, which uses the built-in noise.
fn lines(uniform: &UniformFacts, sampler: SamplerType, plan: &Plan) -> Option<String> {
    let format = match sampler.base {
        ScalarType::Int => "rgba32i",
        ScalarType::Uint => "rgba32ui",
        _ => "rgba32f",
    };

    Some(match sampler.kind() {
        TextureKind::Buffer => {
            format!("Buffer texelsUNIT 65536\nTextureBuffer UNIT texelsUNIT {format}")
        }
        // One texel at the greatest depth, so that nothing is in shadow.
        TextureKind::Texture2D if sampler.is_shadow => {
            "Buffer farthest f32 [1]\nTextureData UNIT farthest depth32f 1 1".into()
        }
        TextureKind::Texture2D if sampler.base != ScalarType::Float => {
            format!("Texture2D UNIT 256 256 {format}")
        }
        TextureKind::Texture3D => return None,
        kind => {
            let stand_in = stand_in(uniform, plan);
            let mipmap = if stand_in == StandIn::Colors {
                "\nMipmap"
            } else {
                ""
            };
            format!("{} UNIT {}{mipmap}", kind.command(), stand_in.name())
        }
    })
}

/// The texture units of a guessed scene, as the commands that fill each one. Samplers that need the
/// same texture share a unit.
#[derive(Default)]
pub struct Units(Vec<String>);

impl Units {
    /// Returns the texture unit for a sampler, allocating one if no existing unit has a suitable
    /// texture.
    pub fn add(&mut self, uniform: &UniformFacts, sampler: SamplerType, plan: &Plan) -> u32 {
        let Some(lines) = lines(uniform, sampler, plan) else {
            return TextureKind::Texture3D.noise_unit().unwrap_or_default();
        };
        let index = self
            .0
            .iter()
            .position(|earlier| *earlier == lines)
            .unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(lines);
        }
        FIRST_UNIT + index as u32
    }

    pub fn lines(&self) -> Vec<String> {
        let numbered = (FIRST_UNIT..).zip(&self.0);
        numbered
            .map(|(unit, lines)| lines.replace("UNIT", &unit.to_string()))
            .collect()
    }
}
