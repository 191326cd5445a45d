//! Exports the geometry that the shaders generate to a file, in world coordinates.

mod counts;
mod csv;
mod formats;
mod glb;
mod welded;

use std::path::Path;

use diagnostics::finding::Surface;
use diagnostics::{Code, Diagnostic, Report, Result};

use super::analysis::space::{self, Space};
use super::probe::{CapturePoint, Probe};
use welded::WeldedMesh;

pub use counts::Counts;
pub use csv::Table;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Mesh(MeshFormat),
    Csv,
}

#[derive(Clone, Copy, PartialEq)]
pub enum MeshFormat {
    Obj,
    Ply,
    Stl,
    Glb,
}

impl Format {
    /// Chooses the format from the extension of `path`.
    pub fn of(path: &Path) -> Result<Self> {
        match files::extension(path).as_str() {
            "obj" => Ok(Self::Mesh(MeshFormat::Obj)),
            "ply" => Ok(Self::Mesh(MeshFormat::Ply)),
            "stl" => Ok(Self::Mesh(MeshFormat::Stl)),
            "glb" => Ok(Self::Mesh(MeshFormat::Glb)),
            "csv" => Ok(Self::Csv),
            _ => {
                let message = format!("`{}` does not name a format for geometry", path.display());
                Err(Diagnostic::error(Code::Usage, message)
                    .help("use the extension .obj, .ply, .stl, .glb or .csv"))
            }
        }
    }
}

/// Captures the primitives of every draw at `point` in the pipeline, and writes them to `path`.
pub fn write(
    probe: &Probe<'_>,
    point: CapturePoint,
    path: &Path,
    format: Format,
    report: &mut Report,
) -> Result<Counts> {
    for draw in probe.draws() {
        if space::at(&draw, point)? == Space::Screen {
            report.push(Diagnostic::new(Surface::ExportedInScreenSpace, draw.span()));
        }
    }

    match format {
        Format::Mesh(format) => write_mesh(WeldedMesh::of(probe, point, report)?, path, format),
        Format::Csv => {
            let table = Table::of(probe, point)?;
            files::write_with(path, |out| table.write(out))?;
            Ok(table.counts())
        }
    }
}

fn write_mesh(mut mesh: WeldedMesh, path: &Path, format: MeshFormat) -> Result<Counts> {
    let nothing = |what: &str| {
        Diagnostic::error(
            Code::Usage,
            format!("the scene generates no {what} to export"),
        )
    };
    if mesh.points.is_empty() && mesh.lines.is_empty() && mesh.triangles.is_empty() {
        return Err(nothing("geometry").help("`tesslab check` says why"));
    }

    if format == MeshFormat::Stl {
        if mesh.triangles.is_empty() {
            let help = "STL holds only triangles; OBJ, PLY and glb hold lines and points too";
            return Err(nothing("triangles").help(help));
        }
        mesh.points.clear();
        mesh.lines.clear();
    }

    files::write_with(path, |out| match format {
        MeshFormat::Obj => formats::write_obj(&mesh, out),
        MeshFormat::Ply => formats::write_ply(&mesh, out),
        MeshFormat::Stl => formats::write_stl(&mesh, out),
        MeshFormat::Glb => glb::write(&mesh, out),
    })?;
    Ok(Counts {
        vertices: mesh.positions.len() as u64,
        points: mesh.points.len() as u64,
        lines: mesh.lines.len() as u64,
        triangles: mesh.triangles.len() as u64,
    })
}
