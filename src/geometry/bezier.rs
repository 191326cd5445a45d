//! Bézier control nets: `.bpt` files, and Martin Newell's teapot of 1975.

use std::sync::Arc;

use glam::{Vec3, vec3};

use super::{Attribute, Mesh, Topology, shapes::Vertex};
use crate::{
    diagnostic::{Code, Diagnostic, Result, Source},
    files::{self, gallery},
    limits,
};

const LAYOUT: &str =
    "a .bpt file holds a count, then for each patch its two degrees and its points, row by row";

/// The control points of all patches, and the rows and columns of each.
fn parse_nets(source: &Arc<Source>) -> Result<(Vec<Vec3>, [u32; 2])> {
    let bad = |word: &str, message: String| {
        Diagnostic::new(Code::BadFile, message)
            .at(&source.span_of(word))
            .help(LAYOUT)
    };
    let mut words = source.text.lines().flat_map(|line| {
        line.split('#')
            .next()
            .unwrap_or_default()
            .split_whitespace()
    });
    let first = words.next().unwrap_or(&source.text);
    let count: u64 = first.parse().map_err(|_| {
        bad(
            first,
            "the file does not start with a count of patches".into(),
        )
    })?;
    let (mut points, mut shape) = (Vec::new(), None);
    for patch in 0..count {
        let mut next = || {
            words.next().ok_or_else(|| {
                bad(
                    first,
                    format!("the file promises {count} patches, but has {patch}"),
                )
            })
        };
        let mut sides = [0; 2];
        for side in &mut sides {
            let word = next()?;
            let degree = word.parse::<u32>().ok().filter(|&degree| degree < 32);
            *side = 1 + degree
                .ok_or_else(|| bad(word, format!("`{word}` is not a degree from 0 to 31")))?;
        }
        for _ in 0..sides[0] * sides[1] {
            let mut point = Vec3::ZERO;
            for axis in 0..3 {
                let word = next()?;
                if *shape.get_or_insert(sides) != sides {
                    return Err(bad(
                        word,
                        format!(
                            "patch {patch} differs in degree from the first, and one draw has \
                             one size"
                        ),
                    ));
                }
                let hint = if word.contains(',') {
                    ": write a decimal point, not a decimal comma"
                } else {
                    ""
                };
                let number = word.parse::<f32>().ok().filter(|number| number.is_finite());
                point[axis] =
                    number.ok_or_else(|| bad(word, format!("`{word}` is not a number{hint}")))?;
            }
            points.push(point);
        }
    }
    match words.next() {
        Some(word) => Err(bad(
            word,
            format!("the file promises {count} patches, but goes on after them"),
        )),
        None => Ok((points, shape.unwrap_or([4, 4]))),
    }
}

pub fn parse_patches(source: &Arc<Source>) -> Result<Mesh> {
    parse_nets(source).map(|(points, shape)| mesh(points, shape))
}

pub(super) fn mesh(points: Vec<Vec3>, [rows, columns]: [u32; 2]) -> Mesh {
    let mesh = Mesh::new(Topology::Patches).with_vectors(Attribute::Position, points);
    Mesh {
        patch_size: Some(rows * columns),
        patch_row: Some(columns),
        ..mesh
    }
}

/// The teapot's 32 bicubic nets: upright on y, centred, and half the size of Newell's figures.
pub(super) fn teapot() -> Result<Vec<Vec3>> {
    let (points, _) = parse_nets(&files::read_text(
        &gallery::path("scenes/assets/teapot.bpt"),
        limits::TEXT_BYTES,
    )?)?;
    Ok(points
        .into_iter()
        .map(|point| vec3(point.x, point.z - 1.5, -point.y) / 2.0)
        .collect())
}

/// A point of a bicubic patch.
pub(super) fn evaluate(net: &[Vec3], u: f32, v: f32) -> Vertex {
    let basis = |t: f32| {
        [
            (1.0 - t).powi(3),
            3.0 * t * (1.0 - t).powi(2),
            3.0 * t * t * (1.0 - t),
            t.powi(3),
        ]
    };
    let slope = |t: f32| {
        [
            -(1.0 - t).powi(2),
            (1.0 - t) * (1.0 - 3.0 * t),
            t * (2.0 - 3.0 * t),
            t * t,
        ]
    };
    let blend = |across: [f32; 4], along: [f32; 4]| -> Vec3 {
        (0..16).map(|k| net[k] * across[k % 4] * along[k / 4]).sum()
    };
    // An edge that is one point has no tangent, so the frame comes from just inside it.
    let inside = v.clamp(2e-3, 1.0 - 2e-3);
    let (du, dv) = (
        blend(slope(u), basis(inside)),
        blend(basis(u), slope(inside)),
    );
    Vertex {
        position: blend(basis(u), basis(v)),
        normal: du.cross(dv).normalize_or(Vec3::Y),
        tangent: dv.normalize_or(Vec3::X),
    }
}
