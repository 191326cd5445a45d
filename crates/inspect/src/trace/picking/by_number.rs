//! Selects invocations by their numbers: instance, patch, vertex, primitive or global invocation.

use diagnostics::Result;
use gl_types::{Domain, Stage};
use glam::Vec2;
use render::DispatchCall;

use super::{Tracer, check_exists, usage_error};
use crate::probe::DrawProbe;
use crate::trace::Query;
use crate::trace::copies::Header;
use crate::trace::invocations::{self, InvocationKey};

impl Tracer<'_> {
    /// Traces the invocations selected by instance, patch, vertex or primitive index.
    ///
    /// The first case that applies decides what is traced:
    /// - `--vertex`: that vertex, counted within `--patch` if that is given;
    /// - a draw without patches: one primitive's vertex and geometry shader invocations;
    /// - `--primitive`, or the geometry stage: one primitive's geometry shader invocations;
    /// - otherwise: one patch's vertex and control shader invocations, and the evaluation shader
    ///   invocation nearest to `--coord`.
    ///
    /// An index that is not given is 0.
    pub(super) fn by_number(&mut self, draw: &DrawProbe<'_>) -> Result<()> {
        let query = self.query;
        check_exists("instance", query.instance, draw.call.instances().into())?;
        self.set_location(draw, query.instance, query.patch);

        if let Some(vertex) = query.vertex {
            self.by_vertex(draw, vertex)
        } else if draw.patch_size() == 0 {
            self.by_primitive(draw, query.primitive.unwrap_or(0))
        } else if query.primitive.is_some() || query.stage == Some(Stage::Geometry) {
            self.geometry_invocations(draw, query.primitive.unwrap_or(0))
        } else {
            self.by_patch(draw, query.patch.unwrap_or(0))
        }
    }

    /// Traces one vertex shader invocation. `vertex` counts from the start of the requested patch, or of the draw.
    fn by_vertex(&mut self, draw: &DrawProbe<'_>, vertex: u32) -> Result<()> {
        let mut first = 0;
        let mut count = draw.call.full_range().vertices.end;
        if let Some(patch) = self.query.patch {
            check_exists("patch", patch, draw.call.patches().max(1).into())?;
            first = patch * draw.patch_size();
            count = draw.patch_size();
        }
        check_exists("vertex", vertex, count.into())?;

        let instance = self.query.instance;
        self.trace_invocation(
            draw,
            InvocationKey::Vertex {
                instance,
                index: first + vertex,
            },
        )
    }

    /// Traces one primitive of a draw that has no patches.
    fn by_primitive(&mut self, draw: &DrawProbe<'_>, primitive: u32) -> Result<()> {
        if let Some(patch) = self.query.patch {
            return Err(usage_error(
                format!("there is no patch {patch}"),
                "there are none",
            ));
        }
        check_exists("primitive", primitive, draw.call.primitives().into())?;
        self.vertex_invocations(draw, self.query.instance, primitive)?;
        self.geometry_invocations(draw, primitive)
    }

    /// Traces one patch, as far as the evaluation shader.
    fn by_patch(&mut self, draw: &DrawProbe<'_>, patch: u32) -> Result<()> {
        let Query {
            instance,
            tess_coord,
            stage,
            ..
        } = *self.query;
        check_exists("patch", patch, draw.call.patches().into())?;
        self.set_location(draw, instance, Some(patch));
        self.patch_invocations(draw, instance, patch)?;

        // With no `--coord`, an evaluation invocation is traced only if there would otherwise be nothing.
        let is_only_stage = stage == Some(Stage::Evaluation) || self.trace.invocations.is_empty();
        if tess_coord.is_some() || is_only_stage {
            self.nearest_evaluation_invocation(
                draw,
                instance,
                patch,
                tess_coord.unwrap_or(Vec2::ZERO),
            )?;
        }
        Ok(())
    }

    /// Traces the vertex shader invocations of one primitive of a draw that has no tessellation.
    pub(super) fn vertex_invocations(
        &mut self,
        draw: &DrawProbe<'_>,
        instance: u32,
        primitive: u32,
    ) -> Result<()> {
        for (corner, index) in (0..).zip(draw.call.vertices_of(primitive)) {
            if self.wants(Stage::Vertex) {
                self.add(
                    invocations::before_raster(draw, InvocationKey::Vertex { instance, index })?,
                    corner,
                    format!("vertex {index}"),
                );
            }
        }
        Ok(())
    }

    /// Traces all the vertex and control shader invocations of a patch.
    pub(super) fn patch_invocations(
        &mut self,
        draw: &DrawProbe<'_>,
        instance: u32,
        patch: u32,
    ) -> Result<()> {
        for index in invocations::range_of(draw, instance, patch).vertices {
            self.trace_invocation(draw, InvocationKey::Vertex { instance, index })?;
        }
        self.control_invocations(draw, instance, patch)
    }

    /// Traces all the control shader invocations of a patch.
    fn control_invocations(
        &mut self,
        draw: &DrawProbe<'_>,
        instance: u32,
        patch: u32,
    ) -> Result<()> {
        // A control shader runs once for each vertex that it passes to the evaluation shader.
        for invocation in 0..draw
            .translation()
            .input_vertices(Stage::Evaluation, draw.patch_size())
        {
            self.trace_invocation(
                draw,
                InvocationKey::Control {
                    instance,
                    patch,
                    invocation,
                },
            )?;
        }
        Ok(())
    }

    /// Traces the evaluation shader invocation of a patch whose `gl_TessCoord` is closest to
    /// `near`.
    pub(super) fn nearest_evaluation_invocation(
        &mut self,
        draw: &DrawProbe<'_>,
        instance: u32,
        patch: u32,
        near: Vec2,
    ) -> Result<()> {
        if !self.wants(Stage::Evaluation) {
            return Ok(());
        }
        let is_barycentric = draw
            .tessellation()
            .is_some_and(|tessellation| tessellation.domain == Domain::Triangles);
        let distance = |header: &Header| {
            let offset = header.tess_coord - near;
            // In a triangle w is 1 - u - v, so it changes by minus the sum of the other two.
            let offset_in_w = if is_barycentric {
                -offset.element_sum()
            } else {
                0.0
            };
            offset.extend(offset_in_w).length_squared()
        };

        // Only the tessellator knows which coordinates the patch has. So capture it once, and read them from the
        // `Header` with which each invocation identifies itself.
        let vertices = invocations::headers(
            draw,
            Stage::Evaluation,
            invocations::range_of(draw, instance, patch),
        )?;
        let Some(nearest) = vertices
            .iter()
            .min_by(|one, other| distance(one).total_cmp(&distance(other)))
        else {
            self.trace.notes.push(format!(
                "an outer level discards patch {patch}, so the evaluation shader does not run"
            ));
            return Ok(());
        };
        self.trace_invocation(
            draw,
            InvocationKey::Evaluation {
                instance,
                patch,
                tess_coord: nearest.tess_coord,
            },
        )
    }

    /// Traces all the geometry shader invocations for input primitive `number`. With tessellation,
    /// primitives are numbered within the requested patch, or across all patches if none was
    /// requested.
    fn geometry_invocations(&mut self, draw: &DrawProbe<'_>, number: u32) -> Result<()> {
        if !draw.has(Stage::Geometry) {
            return Ok(());
        }
        let Query {
            instance, patch, ..
        } = *self.query;
        // Each part is captured by itself: a patch, or without tessellation, the one input primitive.
        let parts = match (draw.patch_size(), patch) {
            (0, _) => number..number + 1,
            (_, Some(patch)) => {
                check_exists("patch", patch, draw.call.patches().into())?;
                patch..patch + 1
            }
            (_, None) => 0..draw.call.patches(),
        };

        let mut primitives_before = 0;
        for part in parts {
            let headers = invocations::headers(
                draw,
                Stage::Geometry,
                invocations::range_of(draw, instance, part),
            )?;
            // An instanced geometry shader runs several times per primitive, so count only
            // invocation 0. With tessellation, `header.primitive` is the patch, and `header.key`
            // tells its primitives apart.
            let first_invocations: Vec<&Header> = headers
                .iter()
                .filter(|header| header.invocation == 0 && header.primitive == part)
                .collect();
            let position = if draw.patch_size() == 0 {
                0
            } else {
                number as usize - primitives_before
            };

            if let Some(first) = first_invocations.get(position) {
                self.set_location(draw, instance, Some(part));
                let mut same = headers.iter().filter(|header| {
                    (header.primitive, header.key) == (first.primitive, first.key)
                });
                return same.try_for_each(|&header| {
                    self.trace_invocation(draw, InvocationKey::Geometry(header))
                });
            }
            primitives_before += first_invocations.len();
        }
        // No part had the primitive, so report how many there are.
        check_exists("primitive", number, primitives_before as u64)
    }

    /// Traces the compute shader invocation with the given `gl_GlobalInvocationID`.
    pub(super) fn compute_invocation(
        &mut self,
        call: DispatchCall<'_>,
        invocation @ [x, y, z]: [u32; 3],
    ) -> Result<()> {
        let counts = call.invocations();
        if (0..3).any(|axis| u64::from(invocation[axis]) >= counts[axis]) {
            let last = counts
                .map(|count| count.saturating_sub(1).to_string())
                .join(",");
            return Err(usage_error(
                format!("there is no invocation {x},{y},{z}"),
                &format!("they go from 0,0,0 to {last}"),
            ));
        }

        self.trace.line = call.program.span.line();
        let index = (u64::from(z) * counts[1] + u64::from(y)) * counts[0] + u64::from(x);
        self.add(
            Some(invocations::compute(self.probe, call.id, invocation)?),
            index as u32,
            format!("invocation {x},{y},{z}"),
        );
        Ok(())
    }
}
