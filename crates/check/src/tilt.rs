//! Finds a normal that follows a displaced surface wrongly, as it does when its slope has the wrong sign or scale.
//!
//! A right normal also differs from a coarse triangle's. So the surface is tessellated finely for this check, where
//! each triangle, or *facet*, has nearly the surface's true normal.

use diagnostics::Result;
use diagnostics::finding::Surface;
use glam::{Mat3, Vec3};
use glsl::Output;
use inspect::analysis::facets::{self, Facet};
use inspect::analysis::space::Space;
use inspect::probe::DrawProbe;

/// The least mean angle between the shader's normal and the surface's that is reported.
pub const MIN_DEGREES: f32 = 12.0;

/// The tilt must be this many times the angle between neighbouring facets. If the surface is rougher than that, as a
/// height map's steps make it, its facets say little.
const MIN_TILT_PER_BEND: f32 = 2.0;

/// How much the shader's normal must turn from facet to facet, as a share of how much the surface does. A normal
/// that turns less ignores the displacement, which a normal map may supply.
const MIN_SHARE_OF_BEND: f32 = 0.3;

/// The least angle between neighbouring facets of a curved surface. Flat patches with smooth normals are sound.
const MIN_BEND_DEGREES: f32 = 0.2;

/// Returns the angle in degrees between the lines along two vectors, since a normal may be for either side.
fn degrees_apart(one: Vec3, other: Vec3) -> f32 {
    one.normalize_or_zero()
        .dot(other.normalize_or_zero())
        .abs()
        .min(1.0)
        .acos()
        .to_degrees()
}

fn median(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// Compares the output `normal` of a tessellated draw with the normals of its surface.
pub fn find(draw: &DrawProbe<'_>, normal: &Output) -> Result<Option<Surface>> {
    let Some(tessellation) = draw.tessellation() else {
        return Ok(None);
    };
    let facets = facets::sample_finely(draw, std::slice::from_ref(normal), tessellation.domain)?;
    let given = |facet: &Facet| facet.vectors[0].iter().sum::<Vec3>();

    let tilt_in = |space: Space| {
        // Normals go from the world to a space by the inverse transpose of what points do.
        let to_space = Mat3::from_mat4(space.to_world(&draw.matrices).as_mat4()).transpose();
        let total: f32 = facets
            .iter()
            .map(|facet| degrees_apart(given(facet), to_space * facet.normal()))
            .sum();
        total / facets.len().max(1) as f32
    };
    let degrees = [Space::Eye, Space::World, Space::Model]
        .map(tilt_in)
        .into_iter()
        .fold(f32::INFINITY, f32::min);

    // The tessellator makes its triangles in strips, so most are next to the one before.
    let turn = |of: &dyn Fn(&Facet) -> Vec3| {
        median(
            facets
                .array_windows()
                .map(|[one, next]| degrees_apart(of(one), of(next)))
                .collect(),
        )
    };
    let bend = turn(&Facet::normal);

    let is_tilted = degrees > MIN_DEGREES.max(MIN_TILT_PER_BEND * bend)
        && bend > MIN_BEND_DEGREES
        && turn(&given) > MIN_SHARE_OF_BEND * bend;
    Ok(is_tilted.then(|| Surface::NormalTilt {
        normal: normal.name.clone(),
        degrees,
    }))
}

#[cfg(test)]
mod tests {
    use testing::Folder;

    const WAVES: &str = "\
--- s.glib
LookAt 0 2 3  0 0 0  0 1 0
Shaders s.vert s.tese s.frag
Program P
OuterLevels 3
InnerLevels 3
PatchGrid 3 3
--- s.vert
#version 400 core
in vec4 position;
void main() { gl_Position = position; }
--- s.tese
#version 400 core
layout(quads) in;
uniform mat4 uModelViewProjection;
out vec3 normal;
void main() {
    precise vec4 p = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_TessCoord.x),
                 mix(gl_in[3].gl_Position, gl_in[2].gl_Position, gl_TessCoord.x), gl_TessCoord.y);
    p.y += 0.1 * sin(7.0 * p.x + 3.0 * p.z);
    vec2 slope = 0.1 * cos(7.0 * p.x + 3.0 * p.z) * vec2(7, 3);
    normal = normalize(vec3(-slope.x, 1.0, -slope.y));
    gl_Position = uModelViewProjection * p;
}
--- s.frag
#version 400 core
in vec3 normal;
out vec4 color;
void main() { color = vec4(vec3(max(dot(normalize(normal), vec3(0.6, 0.8, 0)), 0.1)), 1); }";

    #[test]
    fn a_slope_of_the_wrong_sign_or_scale_is_found_however_coarse_the_triangles() {
        let is_tilted = |slope: &str| {
            let folder = Folder::with(WAVES);
            folder
                .edit("s.tese", "slope = 0.1", slope)
                .findings("s.glib")
                .contains(&"normal-tilt".into())
        };
        assert!(!is_tilted("slope = 0.1"));
        assert!(is_tilted("slope = -0.1"));
        assert!(is_tilted("slope = 0.4"));
        // A normal that ignores the displacement may be completed by a normal map.
        assert!(!is_tilted("slope = 0.0"));
    }
}
