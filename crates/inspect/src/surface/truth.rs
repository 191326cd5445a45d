//! Runs the user's evaluation shader at any tessellation coordinates, with each patch's real levels and inputs.
//!
//! The copy tessellates each patch as a grid of points, which only serves to start enough invocations. Each invocation
//! takes its coordinates from a table, by its place in the grid. The table is a buffer texture. It has a texel for each
//! patch, with the position and the number of the patch's coordinates and the size of its grid; and then the coordinates.

use std::rc::Rc;

use bytemuck::{Pod, Zeroable};
use diagnostics::Result;
use gl_types::{Domain, ElementType, LevelSlot, Primitive, Stage, TessLevels, TexelFormat};
use glam::{Vec2, Vec4};
use gpu::{Buffer, Texture};

use super::Mesh;
use crate::capture::instruments;
use crate::probe::{Capture, DrawProbe};

/// The highest level that every driver has.
const MAX_LEVEL: usize = 64;
/// The most coordinates of one patch in one run.
const MAX_POINTS: usize = (MAX_LEVEL + 1) * (MAX_LEVEL + 1);
/// Up to this many patches are drawn one by one. For more, the whole draw runs, and discards the others.
const FEW_PATCHES: usize = 40;

const TABLE: &str = "uniform samplerBuffer $Table; uniform int $PatchesEach;";

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Record {
    position: [f32; 4],
    /// The texel that held the coordinates, or -1 for a spare point of the grid, which repeats the last.
    texel: i32,
}

fn capture(draw: &DrawProbe<'_>) -> Capture<Record> {
    let mut copy = instruments::stop_before_geometry(draw.translation());
    let instance = instruments::pass_instance_down(&mut copy, draw.translation());
    let entry_of = |instance: &str| {
        format!(
            "vec4 $entry = texelFetch($Table, {instance}[0] * $PatchesEach + gl_PrimitiveID + $FirstPatch);"
        )
    };

    let evaluation = copy.additions(Stage::Evaluation);
    (
        evaluation.point_mode,
        evaluation.equal_spacing,
        evaluation.redirect_levels,
        evaluation.redirect_coordinates,
    ) = (true, true, true, true);
    copy.declare(
        Stage::Evaluation,
        &format!("{TABLE} vec3 $TessCoord; flat out int $Texel;"),
    );
    copy.at_start(Stage::Evaluation, &entry_of(instance));
    copy.at_start(
        Stage::Evaluation,
        "
        int $place = int(dot(round(gl_TessCoord.xy * $entry.zw), vec2(1.0, $entry.z + 1.0)));
        $Texel = $place < int($entry.y) ? int($entry.x) + $place : -1;
        $TessCoord = texelFetch($Table, int($entry.x) + clamp($place, 0, int($entry.y) - 1)).xyz;",
    );

    if draw.has(Stage::Control) {
        copy.declare(Stage::Control, TABLE);
        copy.at_start(Stage::Control, &entry_of("$VertexInstance"));
        // These levels cut the edges that run along u.
        let is_along_u =
            |slot: LevelSlot| matches!(slot, LevelSlot::Outer(1 | 3) | LevelSlot::Inner(0));
        instruments::replace_levels(&mut copy, |slot| {
            if is_along_u(slot) {
                "$entry.z"
            } else {
                "$entry.w"
            }
            .into()
        });
        copy.declare(
            Stage::Evaluation,
            "patch in float $TessLevelOuter[4]; patch in float $TessLevelInner[2];",
        );
    } else {
        copy.declare(
            Stage::Evaluation,
            "uniform float $TessLevelOuter[4], $TessLevelInner[2];",
        );
    }
    copy.capture("gl_Position");
    copy.capture("$Texel");

    let mut capture = Capture::new(copy, Primitive::Points);
    let levels = draw.call.default_levels(draw.probe.inputs.values);
    capture.uniforms = vec![
        ("PatchesEach", vec![draw.call.patches().into()]),
        ("TessLevelOuter", levels.outer.map(f64::from).into()),
        ("TessLevelInner", levels.inner.map(f64::from).into()),
    ];
    capture
}

/// Returns the levels of a grid with at least this many points. An inner level of 1 would not give a grid.
fn grid_for(points: usize) -> [f32; 2] {
    let across = points.isqrt().clamp(2, MAX_LEVEL);
    [across, points.div_ceil(across + 1).max(3) - 1].map(|level| level as f32)
}

/// Returns the clip coordinates of the true surface at each of `points`, which are a patch's index and a coordinate in it.
pub fn evaluate(draw: &DrawProbe<'_>, mesh: &Mesh, points: &[(usize, Vec2)]) -> Result<Vec<Vec4>> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&point| points[point].0);
    let mut pending: Vec<&[usize]> = order
        .chunk_by(|&one, &other| points[one].0 == points[other].0)
        .collect();

    let mut capture = capture(draw);
    let mut positions = vec![Vec4::NAN; points.len()];
    while let Some(most) = pending.iter().map(|left| left.len().min(MAX_POINTS)).max() {
        // With no control shader, every patch has the same levels.
        let common_grid = (!draw.has(Stage::Control)).then(|| grid_for(most));
        capture.default_levels = common_grid.map(|[u, v]| TessLevels {
            outer: [v, u, v, u],
            inner: [u, v],
        });

        let mut table = vec![[0.0f32; 4]; mesh.patches_sent];
        let (mut patches, mut taken) = (Vec::new(), Vec::new());
        for left in &mut pending {
            let (now, later) = left.split_at(left.len().min(MAX_POINTS));
            let (patch, [u, v]) = (
                points[now[0]].0,
                common_grid.unwrap_or_else(|| grid_for(now.len())),
            );
            table[patch] = [table.len() as f32, now.len() as f32, u, v];
            table.extend(now.iter().map(|&point| {
                // Rounding may have put it just outside the domain.
                let Vec2 { x, y } = points[point].1.clamp(Vec2::ZERO, Vec2::ONE);
                [
                    x,
                    y,
                    if mesh.tessellation.domain == Domain::Triangles {
                        (1.0 - x - y).max(0.0)
                    } else {
                        0.0
                    },
                    0.0,
                ]
            }));
            patches.push(patch);
            taken.extend_from_slice(now);
            *left = later;
        }
        pending.retain(|left| !left.is_empty());

        let buffer = Buffer::new(draw.probe.device(), &table)?;
        capture.texture = Some((
            "Table",
            Rc::new(Texture::of_buffer(
                &buffer,
                0..buffer.bytes(),
                true,
                TexelFormat::rgba(ElementType::F32),
            )?),
        ));
        let ranges = if patches.len() <= FEW_PATCHES && patches.len() < mesh.patches_sent / 2 {
            patches
                .iter()
                .map(|&patch| draw.patch_range(patch, 1))
                .collect()
        } else {
            vec![draw.call.full_range()]
        };
        for range in ranges {
            draw.capture_range(&capture, range, |records| {
                for record in records {
                    if let Some(&point) = (record.texel as usize)
                        .checked_sub(mesh.patches_sent)
                        .and_then(|place| taken.get(place))
                    {
                        positions[point] = mesh.in_clip(record.position.into());
                    }
                }
            })?;
        }
    }
    Ok(positions)
}
