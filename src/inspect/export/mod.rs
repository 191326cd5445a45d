//! The generated geometry as a file, in world coordinates.

mod csv;
mod formats;

use std::path::Path;

use glam::Vec3;

use super::{Probe, instrument::Kind, space::Space, weld::Welder};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result},
    files, limits,
};

/// Points nearer than this share of the scene's size are one point.
const WELD: f32 = 4e-6;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Obj,
    Ply,
    Stl,
    Glb,
    Csv,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let formats = [
            ("obj", Self::Obj),
            ("ply", Self::Ply),
            ("stl", Self::Stl),
            ("glb", Self::Glb),
            ("csv", Self::Csv),
        ];
        formats
            .into_iter()
            .find(|(name, _)| *name == files::extension(path))
            .map(|found| found.1)
            .ok_or_else(|| {
                Diagnostic::new(
                    Code::Usage,
                    format!("`{}` does not name a format for geometry", path.display()),
                )
                .help("end it in .obj, .ply, .stl, .glb or .csv")
            })
    }
}

#[derive(Default)]
struct Welded {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    points: Vec<u32>,
    lines: Vec<[u32; 2]>,
    triangles: Vec<[u32; 3]>,
}

/// What was written.
#[derive(Default)]
pub struct Counts {
    pub vertices: u64,
    /// Points, lines and triangles.
    pub primitives: [u64; 3],
}

impl Welded {
    /// From the corners of loose points, lines and triangles. `eye` is how far the camera is from
    /// the origin.
    fn new([points, lines, triangles]: [Vec<Vec3>; 3], eye: f32) -> Self {
        let reach = points
            .iter()
            .chain(&lines)
            .chain(&triangles)
            .map(|point| point.length())
            .fold(0.0, f32::max);
        // Geometry that is tiny beside its distance must not be welded away.
        let edges = triangles
            .chunks(3)
            .step_by(1 + triangles.len() / 3000)
            .map(|corners| corners[0].distance(corners[1]));
        let mut edges: Vec<f32> = edges.filter(|&length| length > 0.0).collect();
        edges.sort_by(f32::total_cmp);
        let finest = edges
            .get(edges.len() / 2)
            .map_or(f32::INFINITY, |median| median / 8.0);
        let (mut welder, mut welded) = (
            Welder::new(finest.min(WELD * (reach + eye))),
            Self::default(),
        );
        let indexed = triangles
            .as_chunks::<3>()
            .0
            .iter()
            .map(|corners| corners.map(|corner| welder.index(corner)));
        welded.triangles = indexed
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .collect();
        welded.lines = lines
            .as_chunks::<2>()
            .0
            .iter()
            .map(|ends| ends.map(|end| welder.index(end)))
            .filter(|[a, b]| a != b)
            .collect();
        welded.points = points
            .into_iter()
            .map(|point| welder.index(point))
            .collect();
        welded.positions = welder.points;
        welded.normals = vec![Vec3::ZERO; welded.positions.len()];
        // Each face counts by its angle at the vertex, so that the way a surface is cut up does not
        // tilt its normals.
        for [a, b, c] in welded
            .triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]])
        {
            let [first, second] =
                [b, c].map(|end| welded.positions[end as usize] - welded.positions[a as usize]);
            let normal = first.cross(second);
            welded.normals[a as usize] +=
                normal.normalize_or_zero() * normal.length().atan2(first.dot(second));
        }
        welded
            .normals
            .iter_mut()
            .for_each(|normal| *normal = normal.normalize_or(Vec3::Z));
        welded
    }
}

impl Probe<'_> {
    fn welded(&self, with_geometry: bool, report: &mut Report) -> Result<Welded> {
        let (mut corners, mut eye): ([Vec<Vec3>; 3], f32) = Default::default();
        let mut room = limits::VERTICES.most as usize;
        for draw in self.draws() {
            let (to_world, mut dropped, mut excess) = (self.to_world(draw, with_geometry)?, 0, 0);
            let is_mirrored = self.matrices(draw).model.determinant() < 0.0;
            eye = eye.max(self.matrices(draw).view.w_axis.truncate().length() as f32);
            self.capture(
                draw,
                &if with_geometry {
                    Kind::Final
                } else {
                    Kind::Surface { points: false }
                },
                |words, format| {
                    let count = format.primitive.vertices() as usize;
                    for primitive in words.chunks_exact(count * format.stride) {
                        let vertices = primitive
                            .chunks(format.stride)
                            .map(|vertex| to_world.apply(vertex));
                        if room < count {
                            excess += count;
                        } else if vertices.clone().all(Vec3::is_finite) {
                            // A mirror turns a surface inside out.
                            if is_mirrored {
                                corners[count - 1].extend(vertices.rev())
                            } else {
                                corners[count - 1].extend(vertices)
                            }
                            room -= count;
                        } else {
                            dropped += 1;
                        }
                    }
                },
            )?;
            limits::VERTICES.check((limits::VERTICES.most as usize - room + excess) as f64)?;
            if dropped > 0 {
                let problem = Diagnostic::new(
                    Code::BadPosition,
                    "a primitive whose position is NaN or infinite is left out",
                );
                report.push(
                    problem
                        .at(self.span(draw))
                        .times(dropped)
                        .help("`tesslab check` says where it comes from"),
                );
            }
        }
        Ok(Welded::new(corners, eye))
    }

    /// What `export` would write as CSV.
    pub fn table_text(&self) -> Result<String> {
        let mut bytes = Vec::new();
        let written = self.table(true)?.write(&mut bytes);
        written.map_err(|error| Diagnostic::new(Code::CannotWrite, error.to_string()))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Writes what leaves the last stage, or without `with_geometry` what leaves the one before the
    /// geometry shader.
    pub fn export(
        &self,
        path: &Path,
        format: Format,
        with_geometry: bool,
        report: &mut Report,
    ) -> Result<Counts> {
        for draw in self.draws() {
            if self.space(draw, with_geometry)? == Space::Screen {
                let note = Diagnostic::new(
                    Code::NoMatrix,
                    "these positions follow none of the scene's matrices, so they are exported \
                     as they are",
                );
                report.push(
                    note.at(self.span(draw)).help(
                        "that is right for a shader that draws straight in screen coordinates",
                    ),
                );
            }
        }
        let nothing = |what: &str, help: &str| {
            Err(Diagnostic::new(
                Code::Usage,
                format!("the scene generates no {what} to export"),
            )
            .help(help))
        };
        if format == Format::Csv {
            let table = self.table(with_geometry)?;
            return files::write_with(path, |out| table.write(out)).map(|()| table.counts());
        }
        let mut mesh = self.welded(with_geometry, report)?;
        if mesh.points.is_empty() && mesh.lines.is_empty() && mesh.triangles.is_empty() {
            return nothing("geometry", "`tesslab check` says why");
        }
        if format == Format::Stl {
            if mesh.triangles.is_empty() {
                return nothing(
                    "triangles",
                    "STL holds only triangles; OBJ, PLY and glb hold lines and points too",
                );
            }
            (mesh.points, mesh.lines) = Default::default();
        }
        files::write_with(path, |out| match format {
            Format::Obj => formats::obj(&mesh, out),
            Format::Ply => formats::ply(&mesh, out),
            Format::Stl => formats::stl(&mesh, out),
            _ => formats::glb(&mesh, out),
        })?;
        let primitives =
            [mesh.points.len(), mesh.lines.len(), mesh.triangles.len()].map(|count| count as u64);
        Ok(Counts {
            vertices: mesh.positions.len() as u64,
            primitives,
        })
    }
}
