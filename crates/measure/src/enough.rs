//! Estimates the fewest primitives that keep a given error, if each patch had its own best levels.
//!
//! The true surface is evaluated on a lattice, whose second differences say how it bends. An edge that spans `d` in the
//! domain misses a smooth surface by an eighth of the second derivative along `d`. So the error at any levels follows, and
//! the cheapest levels are found by a search. A patch whose measured error is far above that prediction has detail that the
//! lattice missed. Its error is taken to fall in proportion to its level, as that of fractal ground does.

use diagnostics::Result;
use gl_types::Domain;
use glam::{Vec2, Vec4, Vec4Swizzles, vec2};
use inspect::probe::DrawProbe;
use inspect::surface::{Corner, Errors, Mesh, PatchError, evaluate};

const MAX_LEVEL: u32 = 64;
/// A smaller error, in pixels, cannot be told from rounding.
const LEAST_ERROR: f32 = 0.01;
/// A patch is rough if its error is over this many times the prediction.
const ROUGH: f32 = 2.0;

/// The second derivatives at one place of a patch, in pixels.
struct Bend {
    coord: Vec2,
    uu: Vec2,
    uv: Vec2,
    vv: Vec2,
}

impl Bend {
    fn along(&self, span: Vec2) -> Vec2 {
        span.x * span.x * self.uu + 2.0 * span.x * span.y * self.uv + span.y * span.y * self.vv
    }

    /// Returns the greatest error in a triangle with these two edges: at the middle of an edge, or at its centroid.
    fn error(&self, one: Vec2, other: Vec2) -> f32 {
        let edges = [one, other, one - other].map(|edge| self.along(edge));
        let at_centroid = (edges[0] + edges[1] + edges[2]) / 18.0;
        edges
            .iter()
            .map(|edge| (*edge / 8.0).length_squared())
            .fold(at_centroid.length_squared(), f32::max)
            .sqrt()
    }

    /// Returns the error in a cell of a grid. Its diagonal may run either way.
    fn error_in_cell(&self, along: Vec2, across: Vec2) -> f32 {
        self.error(along, across).max(self.error(along, -across))
    }

    fn error_in_quad(&self, cell: Vec2) -> f32 {
        self.error_in_cell(vec2(cell.x, 0.0), vec2(0.0, cell.y))
    }

    /// A triangle is cut into rings, whose cells lie along its nearest side and are two thirds of a step deep.
    fn error_in_triangle(&self, level: f32) -> f32 {
        if level <= 1.0 {
            return self.error(Vec2::X, Vec2::Y);
        }
        let (corners, weights) = (
            [Vec2::X, Vec2::Y, Vec2::ZERO],
            self.coord.extend(1.0 - self.coord.element_sum()),
        );
        let [apex, from, to] = [0, 1, 2].map(|next| corners[(weights.min_position() + next) % 3]);
        self.error_in_cell(
            (to - from) / level,
            (apex - from.midpoint(to)) / (1.5 * level),
        )
    }
}

/// What is known of one patch in view.
struct PatchShape {
    primitives: u64,
    error: f32,
    /// How the patch bends, or `None` if it is rough or is made of isolines.
    bends: Option<Vec<Bend>>,
    /// The fewest primitives that it can have.
    least: u64,
}

pub struct Shapes {
    domain: Domain,
    patches: Vec<PatchShape>,
}

/// Returns the number of steps along a side of a patch's lattice.
fn lattice_steps(mesh: &Mesh, patch: usize) -> usize {
    (mesh.corners_of(patch).len() / 3).isqrt().clamp(4, 16)
}

fn bends_of(mesh: &Mesh, steps: usize, lattice: &[Vec4]) -> Vec<Bend> {
    let at = |column: usize, row: usize| lattice[row * (steps + 1) + column];
    let is_triangle = mesh.tessellation.domain == Domain::Triangles;
    let nodes = (0..=steps).flat_map(|row| (0..=steps).map(move |column| (column, row)));
    nodes
        .filter_map(|(column, row)| {
            let (point, uu, uv, vv, coord);
            if is_triangle {
                (column + row + 2 <= steps).then_some(())?;
                point = (at(column + 1, row) + at(column, row + 1) + at(column + 1, row + 1)) / 3.0;
                uu = at(column, row) - 2.0 * at(column + 1, row) + at(column + 2, row);
                vv = at(column, row) - 2.0 * at(column, row + 1) + at(column, row + 2);
                uv = at(column, row) - at(column + 1, row) - at(column, row + 1)
                    + at(column + 1, row + 1);
                coord = vec2(column as f32, row as f32) + 2.0 / 3.0;
            } else {
                let [i, j] = [column, row].map(|index| index.clamp(1, steps - 1));
                point = at(column, row);
                uu = at(i - 1, row) - 2.0 * at(i, row) + at(i + 1, row);
                vv = at(column, j - 1) - 2.0 * at(column, j) + at(column, j + 1);
                uv = (at(i - 1, j - 1) - at(i + 1, j - 1) - at(i - 1, j + 1) + at(i + 1, j + 1))
                    / 4.0;
                coord = vec2(column as f32, row as f32);
            }
            let on_screen = |change: Vec4| {
                (change.xy() - point.xy() / point.w * change.w) / point.w
                    * mesh.view.half_size
                    * (steps * steps) as f32
            };
            (mesh.view.contains(point) && (uu + uv + vv).is_finite()).then(|| Bend {
                coord: coord / steps as f32,
                uu: on_screen(uu),
                uv: on_screen(uv),
                vv: on_screen(vv),
            })
        })
        .collect()
}

/// Returns the error that the bends predict for a patch as it is cut now.
fn predicted_error(domain: Domain, corners: &[Corner], bends: &[Bend]) -> f32 {
    let edges = corners
        .chunks_exact(3)
        .flat_map(|triangle| [1, 2].map(|to| (triangle[to].coord - triangle[0].coord).abs()));
    let cell = edges.fold(Vec2::ZERO, Vec2::max);
    let error = |bend: &Bend| {
        if domain == Domain::Quads {
            bend.error_in_quad(cell)
        } else {
            bend.error_in_triangle((corners.len() as f32 / 4.5).sqrt())
        }
    };
    bends.iter().map(error).fold(0.0, f32::max)
}

/// Returns the number of triangles in a quad whose outer levels equal its inner ones. An inner level of 1 counts as 2,
/// unless all are 1.
fn triangles_in_quad(across: u32, down: u32) -> u64 {
    match (across, down) {
        (1, other) | (other, 1) => 4 * other - 2,
        _ => 2 * across * down,
    }
    .into()
}

fn fewest_in_quad(bends: &[Bend], error: f32, mut fewest: u64) -> u64 {
    let least_level = |bend: fn(&Bend) -> Vec2| {
        (bends
            .iter()
            .map(|each| bend(each).length())
            .fold(0.0, f32::max)
            / (8.0 * error))
            .sqrt()
            .ceil()
            .max(1.0) as u32
    };
    let (least_across, least_down) = (least_level(|bend| bend.uu), least_level(|bend| bend.vv));
    let keeps = |across: u32, down: u32| {
        bends
            .iter()
            .all(|bend| bend.error_in_quad(vec2(across as f32, down as f32).recip()) <= error)
    };
    for across in least_across..=MAX_LEVEL {
        let cheaper = (least_down..=MAX_LEVEL)
            .take_while(|&down| triangles_in_quad(across, down) < fewest)
            .last();
        if let Some(down) = cheaper.and_then(|most| {
            (least_down..=most)
                .rev()
                .take_while(|&down| keeps(across, down))
                .last()
        }) {
            fewest = triangles_in_quad(across, down);
        }
    }
    fewest
}

impl Shapes {
    pub fn of(draw: &DrawProbe<'_>, mesh: &Mesh, errors: &Errors) -> Result<Self> {
        let domain = mesh.tessellation.domain;
        let mut places = Vec::new();
        for &PatchError { patch, .. } in errors
            .of_patches
            .iter()
            .filter(|_| domain != Domain::Isolines)
        {
            let steps = lattice_steps(mesh, patch);
            for (column, row) in
                (0..=steps).flat_map(|row| (0..=steps).map(move |column| (column, row)))
            {
                // A node outside a triangle is never used, and stands on its side.
                let column = if domain == Domain::Triangles {
                    column.min(steps - row)
                } else {
                    column
                };
                places.push((patch, vec2(column as f32, row as f32) / steps as f32));
            }
        }
        let lattices = evaluate(draw, mesh, &places)?;

        let mut rest = &lattices[..];
        let shape = |&PatchError {
                         patch,
                         pixels: error,
                         ..
                     }: &PatchError| {
            let corners = mesh.corners_of(patch);
            let primitives = (corners.len() / mesh.corners_each()) as u64;
            if domain == Domain::Isolines {
                return PatchShape {
                    primitives,
                    error,
                    bends: None,
                    least: corners
                        .iter()
                        .filter(|corner| corner.coord.x == 0.0)
                        .count() as u64,
                };
            }
            let steps = lattice_steps(mesh, patch);
            let bends = bends_of(
                mesh,
                steps,
                rest.split_off(..(steps + 1).pow(2)).unwrap_or_default(),
            );
            let is_smooth = error <= LEAST_ERROR + ROUGH * predicted_error(domain, corners, &bends);
            PatchShape {
                primitives,
                error,
                bends: is_smooth.then_some(bends),
                least: if domain == Domain::Quads { 2 } else { 1 },
            }
        };
        Ok(Self {
            domain,
            patches: errors.of_patches.iter().map(shape).collect(),
        })
    }

    /// Returns the fewest primitives that keep within `error`, which must be no less than the draw's own.
    pub fn enough_for(&self, error: f32) -> u64 {
        let error = error.max(LEAST_ERROR);
        let of_patch = |patch: &PatchShape| {
            let scaled = |power: f32| {
                (patch.primitives as f32 * (patch.error / error).powf(power)).ceil() as u64
            };
            let fewest = match (&patch.bends, self.domain) {
                (None, Domain::Isolines) => scaled(0.5),
                (None, _) => scaled(2.0),
                (Some(bends), Domain::Quads) => fewest_in_quad(bends, error, patch.primitives),
                (Some(bends), _) => (1..=MAX_LEVEL)
                    .find(|&level| {
                        bends
                            .iter()
                            .all(|bend| bend.error_in_triangle(level as f32) <= error)
                    })
                    .map_or(u64::MAX, |level| (3 * level * level / 2).into()),
            };
            fewest.max(patch.least).min(patch.primitives)
        };
        self.patches.iter().map(of_patch).sum()
    }
}
