//! Finds normals that light a surface incorrectly. An output is treated as a normal if it is perpendicular to the
//! triangles in some coordinate space, and as a position if it matches their vertices.
//!
//! The check samples a draw's triangles, called *facets*, with the vector outputs that the fragment shader reads. It
//! tests each normal for four faults: it is combined with a position in another space (`other_space`), it jumps
//! between patches (`seam`), it leans (`tilt`), or it is used without being normalised (`not_unit`). Outputs are identified by their index
//! in `LitSurface::outputs`.

use diagnostics::finding::Surface;
use diagnostics::{Diagnostic, Report, Reproduction, Result};
use gl_types::{Primitive, Stage};
use glam::{Mat4, Vec3};
use glsl::queries::lighting;
use glsl::queries::outputs;
use glsl::queries::places;
use glsl::stage_detection::words_of;
use glsl::{BaseType, Output, TranslatedShader};
use inspect::analysis::facets::{self, Facet, MAX_OUTPUTS};
use inspect::analysis::space::{self, Space};
use inspect::analysis::weld::Welder;
use inspect::probe::{CapturePoint, DrawProbe};
use rustc_hash::FxHashMap;

use super::{commands, tilt};

const SPACES: [(Space, &str); 3] = [
    (Space::Eye, "eye"),
    (Space::World, "world"),
    (Space::Model, "model"),
];
/// The mean cosine between a normal and the face normals, above which they count as being in the same space.
const ALIGNED: f32 = 0.9;
/// The deviation from unit length above which a normal visibly changes a specular highlight.
const LENGTH_ERROR: f32 = 0.004;
/// The angle by which normals must differ across an edge to count as a seam.
const SEAM_DEGREES: f32 = 10.0;

/// A sample of the triangles of a draw, with the vector outputs that its fragment shader reads.
struct LitSurface<'a> {
    draw: &'a DrawProbe<'a>,
    last: &'a TranslatedShader,
    fragment: &'a TranslatedShader,
    outputs: Vec<Output>,
    facets: Vec<Facet>,
}

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let last = draw.translation().last_vertex_shader();
    let fragment = draw.translation().fragment_shader();
    let is_vector = |output: &Output| {
        output.ty.base == BaseType::Float
            && output.ty.is_scalar_or_vector()
            && output.ty.rows >= 3
            && !output.name.starts_with("gl_")
    };
    let outputs: Vec<Output> = outputs::written(last)
        .into_iter()
        .filter(|output| is_vector(output) && lighting::reads_output(fragment, last, &output.name))
        .take(MAX_OUTPUTS)
        .collect();

    // A shader with no `dot` or `reflect` is taken to do no lighting. Positions must be in clip space, so that the
    // facets can be mapped back to the other spaces.
    let is_lit = places::call(fragment, &["dot", "reflect"]).is_some();
    if !is_lit
        || outputs.is_empty()
        || draw.call.last_primitive() != Primitive::Triangles
        || space::at(draw, CapturePoint::Final)? != Space::Clip
    {
        return Ok(());
    }

    let surface = LitSurface {
        draw,
        last,
        fragment,
        facets: facets::sample(draw, &outputs)?,
        outputs,
    };
    for output in 0..surface.outputs.len() {
        let mut wrong_directions = Vec::new();
        if surface.is_normal(output) {
            wrong_directions.extend(
                [surface.other_space(output), surface.seam(output)]
                    .into_iter()
                    .flatten(),
            );
        }
        if wrong_directions.is_empty() {
            wrong_directions.extend(surface.tilt(output)?);
        }
        report.extend(wrong_directions);
        if surface.is_normal(output) {
            report.extend(surface.not_unit(output));
        }
    }
    Ok(())
}

impl LitSurface<'_> {
    fn mean(&self, of_facet: impl Fn(&Facet) -> f32) -> f32 {
        self.facets.iter().map(of_facet).sum::<f32>() / self.facets.len() as f32
    }

    fn world_to(&self, space: Space) -> Mat4 {
        space.to_world(&self.draw.matrices).inverse().as_mat4()
    }

    /// Returns the mean absolute cosine between an output and the face normals in `space`. It is 1 for an exact normal,
    /// whichever side it points to.
    fn alignment(&self, output: usize, space: Space) -> f32 {
        let to_space = self.world_to(space).inverse().transpose();
        self.mean(|facet| {
            let given: Vec3 = facet.vectors[output].iter().sum();
            given
                .normalize_or_zero()
                .dot(
                    to_space
                        .transform_vector3(facet.normal())
                        .normalize_or_zero(),
                )
                .abs()
        })
    }

    /// Returns the space in which an output equals the surface's position or its negation, if there is one.
    fn space_of_position(&self, output: usize) -> Option<(Space, &'static str)> {
        SPACES.into_iter().find(|&(space, _)| {
            let to_space = self.world_to(space);
            // The mean relative error must be under 1%. The 1e-3 avoids dividing by zero at the origin.
            let error = |sign: f32| {
                self.mean(|facet| {
                    let position = to_space.transform_point3(facet.corners[0]);
                    (sign * facet.vectors[output][0]).distance(position)
                        / (position.length() + 1e-3)
                })
            };
            error(1.0).min(error(-1.0)) < 0.01
        })
    }

    fn is_named_normal(&self, output: usize) -> bool {
        let words = words_of(&self.outputs[output].name);
        words
            .iter()
            .any(|word| word == "n" || word.contains("norm") || word == "nrm")
    }

    fn best_alignment(&self, output: usize) -> f32 {
        SPACES
            .map(|(space, _)| self.alignment(output, space))
            .into_iter()
            .fold(0.0, f32::max)
    }

    /// Finds a normal that leans away from the surface. Only its name can show that such an output is a normal. The
    /// check draws the surface again, so it is skipped if the normal fits even the scene's own triangles.
    fn tilt(&self, output: usize) -> Result<Option<Diagnostic>> {
        let fits = self.best_alignment(output) > (0.5 * tilt::MIN_DEGREES).to_radians().cos();
        if !self.is_named_normal(output) || fits || self.last.stage != Stage::Evaluation {
            return Ok(None);
        }
        let normal = &self.outputs[output];
        Ok(tilt::find(self.draw, normal)?.map(|finding| self.at_output(finding, &normal.name)))
    }

    /// Whether an output is a normal. On a sphere around the origin a position looks like a normal, so the output's
    /// name is taken into account too.
    fn is_normal(&self, output: usize) -> bool {
        let best = self.best_alignment(output);
        let is_unit = self.mean(|facet| (facet.vectors[output][0].length() - 1.0).abs()) < 0.01;

        // A name like `normal` needs only a rough fit, within about 53°. Any other output must be within about 32°,
        // have unit length to 1%, and not be a position.
        if self.is_named_normal(output) {
            best > 0.6
        } else {
            best > 0.85 && is_unit && self.space_of_position(output).is_none()
        }
    }

    /// Returns the command that renders a normal's components, or its length, as colours.
    fn show_normal_command(&self, normal: &str, shows_length: bool) -> Reproduction {
        let line = places::output(self.last, normal).brief();
        let command = commands::render(self.draw);
        let command = if shows_length {
            command.with("--show", format!("{line}:length({normal})"))
        } else {
            command
                .with("--show", format!("{line}:{normal}"))
                .with("--range", "-1:1")
        };
        command.with("-o", "normals.png")
    }

    /// Builds a diagnostic located at the line that writes the output `normal`.
    fn at_output(&self, finding: Surface, normal: &str) -> Diagnostic {
        Diagnostic::new(finding, &places::output(self.last, normal))
            .shown_by(self.show_normal_command(normal, false))
    }

    /// Finds a normal that the fragment shader combines with a position in a different space.
    fn other_space(&self, normal: usize) -> Option<Diagnostic> {
        let name = &self.outputs[normal].name;
        let (own, own_name) = SPACES.into_iter().max_by(|one, other| {
            self.alignment(normal, one.0)
                .total_cmp(&self.alignment(normal, other.0))
        })?;
        let best = self.alignment(normal, own);

        if best <= ALIGNED {
            return None;
        }

        let mut others = (0..self.outputs.len()).filter(|&output| output != normal);
        others.find_map(|position| {
            let (space, position_space) = self.space_of_position(position)?;
            // Two spaces can nearly coincide. So the normal's misalignment in the position's space must be over three
            // times that in its own, plus a margin.
            let fits_worse = 1.0 - self.alignment(normal, space) > 0.02 + 3.0 * (1.0 - best);
            if !fits_worse {
                return None;
            }
            let position = self.outputs[position].name.clone();
            let combined_at = lighting::angle_between(self.fragment, self.last, name, &position)?;
            let finding = Surface::NormalSpace {
                normal: name.clone(),
                normal_space: own_name,
                position,
                position_space,
                combined_at,
            };
            Some(self.at_output(finding, name))
        })
    }

    /// Finds a normal that is discontinuous across patch boundaries. A jump is allowed where the patches themselves
    /// meet at a comparable angle.
    ///
    /// A jump counts if it exceeds both `SEAM_DEGREES` and twice the angle between the two facets.
    /// The normal is reported if it jumps on more than a fifth of the edges between patches.
    fn seam(&self, normal: usize) -> Option<Diagnostic> {
        let reach = self
            .facets
            .iter()
            .map(|facet| facet.corners[0].length())
            .fold(0.0, f32::max);
        // Points count as one if they differ only by rounding, which grows with the distance from the origin and the
        // eye.
        let mut welder = Welder::new(2e-5 * (reach + self.draw.matrices.eye_distance()));
        // For each edge seen so far, its facet and the direction of the normal at its midpoint.
        let mut open: FxHashMap<[u32; 2], (&Facet, Vec3)> = FxHashMap::default();

        let mut shared = 0;
        let mut jumps = Vec::new();
        for facet in &self.facets {
            let corners = facet.corners.map(|corner| welder.index(corner));
            for (start, end) in [(0, 1), (1, 2), (2, 0)] {
                let middle = facet.vectors[normal][start] + facet.vectors[normal][end];
                let edge = [
                    corners[start].min(corners[end]),
                    corners[start].max(corners[end]),
                ];
                let Some((other, others_middle)) = open
                    .insert(edge, (facet, middle))
                    .filter(|(other, _)| other.patch != facet.patch)
                else {
                    continue;
                };

                // `jump` is the angle between the shader's normals, and `bend` the angle between the facets themselves.
                let jump = middle.angle_between(others_middle).to_degrees();
                let bend = facet
                    .normal()
                    .dot(other.normal())
                    .abs()
                    .min(1.0)
                    .acos()
                    .to_degrees();
                shared += 1;
                if jump > SEAM_DEGREES && jump > 2.0 * bend {
                    jumps.push((jump, other.patch, facet.patch));
                }
            }
        }

        // Jumps on at most a fifth of the shared edges are taken to be intentional creases.
        if 5 * jumps.len() <= shared {
            return None;
        }
        let &(widest, one, other) = jumps
            .iter()
            .max_by(|one, other| one.0.total_cmp(&other.0))?;
        let name = &self.outputs[normal].name;
        let finding = Surface::NormalSeam {
            normal: name.clone(),
            degrees: widest,
            patches: [one, other],
        };
        Some(self.at_output(finding, name))
    }

    /// Finds a normal that is used without normalising, although its length is not 1. The length is taken at each
    /// triangle's centroid or, for a flat output, at its provoking vertex, which is the last.
    fn not_unit(&self, normal: usize) -> Option<Diagnostic> {
        let name = &self.outputs[normal].name;
        let place = lighting::lit_unnormalized(self.fragment, self.last, name)?;
        let is_flat = outputs::is_flat(self.last, name);
        let lengths = self.facets.iter().map(|facet| match facet.vectors[normal] {
            [_, _, last] if is_flat => last.length(),
            corners => corners.iter().sum::<Vec3>().length() / 3.0,
        });
        let worst = lengths
            .max_by(|one, other| (one - 1.0).abs().total_cmp(&(other - 1.0).abs()))
            .filter(|length| (length - 1.0).abs() > LENGTH_ERROR)?;

        let finding = Surface::NormalLength {
            normal: name.clone(),
            length: worst,
            is_flat,
        };
        Some(Diagnostic::new(finding, &place).shown_by(self.show_normal_command(name, true)))
    }
}

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::{BALL, HILLS, LAMPS};

    #[test]
    fn an_eye_normal_under_a_world_light_is_in_another_space() {
        let folder = Folder::with(HILLS);
        folder.assert_sound();

        folder.edit(
            "s.tese",
            "= normalAt(p.xz);",
            "= mat3(toEye) * normalAt(p.xz);",
        );
        folder.assert_leads_with("normal-space");
    }

    #[test]
    fn a_normal_from_the_corners_alone_has_seams() {
        let folder = Folder::with(BALL);
        folder.assert_sound();

        folder.edit(
            "s.tese",
            "gl_NormalMatrix * p;",
            "gl_NormalMatrix * normalize(net[0].xyz + net[2].xyz);",
        );
        folder.assert_leads_with("normal-seam");
    }

    #[test]
    fn a_normal_used_as_interpolated_is_too_short() {
        let folder = Folder::with(BALL);
        folder.assert_sound();

        folder.edit("s.frag", "vec3 n = normalize(facing);", "vec3 n = facing;");
        folder.assert_leads_with("normal-length");
    }

    #[test]
    fn a_helper_that_returns_a_colour_does_not_normalise_its_normal() {
        let folder = Folder::with(BALL);
        folder.assert_sound();

        folder.edit(
            "s.frag",
            "void main() {",
            "vec3 shade(vec3 n) { return vec3(0.6 + 0.4 * dot(n, vec3(0.0, 0.6, 0.8))); }
void main() {",
        );
        folder.edit("s.frag", "    vec3 n = normalize(facing);\n", "");
        folder.edit(
            "s.frag",
            "vec4(vec3(0.6 + 0.4 * dot(n, vec3(0.0, 0.6, 0.8))), 1.0)",
            "vec4(shade(facing), 1.0)",
        );
        folder.assert_leads_with("normal-length");
    }

    #[test]
    fn dividing_by_the_root_of_its_own_square_normalises_a_normal() {
        let folder = Folder::with(BALL);
        folder.edit(
            "s.frag",
            "normalize(facing)",
            "facing / sqrt(dot(facing, facing))",
        );
        folder.assert_sound();
    }

    #[test]
    fn a_flat_normal_does_not_shrink_between_vertices() {
        let folder = Folder::with(LAMPS);
        assert_eq!(folder.findings("s.glib"), [""; 0]);

        folder.edit("s.vert", "flat out", "out");
        folder.edit("s.frag", "flat in", "in");
        folder.check("s.glib").says("normal-length");
    }

    #[test]
    fn a_normal_need_not_be_of_unit_length_where_only_a_sign_is_used() {
        let folder = Folder::with(BALL);
        folder.edit("s.frag", "normalize(facing)", "facing");
        folder.edit(
            "s.frag",
            "0.4 * dot(n, vec3(0.0, 0.6, 0.8))",
            "(dot(n, vec3(0.0, 0.6, 0.8)) > 0.0 ? 0.4 : 0.0)",
        );
        folder.assert_sound();
    }

    #[test]
    fn a_reflection_that_is_never_used_needs_no_unit_normal() {
        let folder = Folder::with(BALL);
        folder.edit(
            "s.frag",
            "vec3 n =",
            "vec3 mirrored = reflect(vec3(0, 0, 1), facing); vec3 n =",
        );
        folder.assert_sound();

        folder.edit("s.frag", "dot(n, vec3(0.0, 0.6, 0.8))", "mirrored.z");
        folder.assert_leads_with("normal-length");
    }
}
