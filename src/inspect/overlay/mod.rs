//! Pictures of what the tessellator did, drawn over the scene or in its place.

pub mod captions;
pub(super) mod shaders;

use std::rc::Rc;

use glam::{DMat4, Vec3};

use super::{Probe, cage::Cage, instrument::Kind, space::Space};
use crate::{
    diagnostic::{Code, Diagnostic, Result},
    geometry::Topology,
    gpu::{Buffer, Framebuffer, Program, VertexArray},
    render::{FrameInputs, Matrices},
    scene::{CullFace, PolygonMode, RasterState, Values},
    shader::{Emitted, Primitive, Stage},
};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Overlay {
    /// The edges of the generated triangles, over the shading
    Wireframe,
    /// The control points and the net that joins them
    Cage,
    /// A heat map: each outer level along its edge, the inner level in the middle
    Levels,
    /// gl_TessCoord as red, green and blue
    Tesscoord,
    /// A colour for each patch
    Patches,
    /// A cyan line out of the front of each triangle, and a short pink one out of its back
    Normals,
    /// Edges that neighbours disagree on, in red
    Cracks,
    /// The world's axes
    Axes,
    /// The value of each control
    Labels,
}

impl Overlay {
    /// The overlays that recolour surfaces, of which one shows at a time, in the order of `Paint`.
    pub const PAINTS: [Self; 3] = [Self::Levels, Self::Tesscoord, Self::Patches];
}

/// The modes of paint.frag that follow `Overlay::PAINTS`.
#[derive(Clone, Copy)]
enum Paint {
    Ink = 3,
    Identity = 4,
}

/// What to show beyond the scene itself.
#[derive(Clone, Copy, Default)]
pub struct Look<'a> {
    pub overlays: &'a [Overlay],
    /// Shows what was tessellated for the probe's camera from this other one.
    pub seen_from: Option<&'a Values>,
    /// A draw and a patch of it, counted across instances, whose cage stands out.
    pub selected: Option<(usize, usize)>,
}

impl Look<'_> {
    /// Whether it shows just the scene.
    pub fn is_plain(&self) -> bool {
        self.overlays
            .iter()
            .all(|overlay| *overlay == Overlay::Labels)
            && self.seen_from.is_none()
            && self.selected.is_none()
    }
}

const AXES: [(Vec3, [f64; 4]); 3] = [
    (Vec3::X, [1.0, 0.35, 0.3, 1.0]),
    (Vec3::Y, [0.45, 0.9, 0.35, 1.0]),
    (Vec3::Z, [0.35, 0.6, 1.0, 1.0]),
];

impl Probe<'_> {
    /// The matrices that a draw is seen through.
    fn seen(&self, draw: usize, look: Look<'_>) -> Matrices {
        self.renderer.matrices(
            draw,
            FrameInputs {
                values: look.seen_from.unwrap_or(self.shot.values),
                ..self.shot
            },
        )
    }

    /// Draws a copy of a draw. `uniforms` sets what is particular to it.
    fn draw_copy(
        &self,
        draw: usize,
        kind: &Kind,
        look: Look<'_>,
        raster: RasterState,
        uniforms: impl FnOnce(&Program),
    ) -> Result<()> {
        let (own, seen, copy) = (
            self.matrices(draw),
            self.seen(draw, look),
            self.copy(draw, kind)?,
        );
        let is_final = matches!(kind, Kind::Moved | Kind::Plain);
        let space = if is_final && look.seen_from.is_none() {
            Space::Screen
        } else {
            self.space(draw, is_final)?
        };
        let to_clip = space.world_to_clip(&seen) * space.to_world(&own);
        let to_eye = if space == Space::Screen {
            DMat4::IDENTITY
        } else {
            seen.view * space.to_world(&own)
        };
        let after = match kind {
            Kind::Normals => {
                if space == Space::Screen {
                    DMat4::IDENTITY
                } else {
                    seen.projection
                }
            }
            _ if self.translation(draw).geometry.is_none() && look.seen_from.is_none() => {
                DMat4::IDENTITY
            }
            _ => to_clip,
        };
        self.renderer.device.set_raster(raster);
        self.renderer
            .prepare(draw, (&copy.pass, &copy.feed), self.shot, &own);
        copy.pass.program.set_own("After", &after.to_cols_array());
        copy.pass.program.set_own("ToEye", &to_eye.to_cols_array());
        uniforms(&copy.pass.program);
        self.renderer.submit(
            draw,
            (&copy.pass, &copy.feed),
            self.renderer.calls[draw].mesh().topology,
            &self.renderer.whole(draw),
        );
        Ok(())
    }

    fn paint(
        &self,
        draw: usize,
        look: Look<'_>,
        raster: RasterState,
        mode: usize,
        ink: [f64; 4],
    ) -> Result<()> {
        let domain = self
            .translation(draw)
            .tessellation
            .map_or(0, |tessellation| tessellation.domain as u8);
        let writes_size = self
            .translation(draw)
            .last_vertex_shader(false)
            .writes("gl_PointSize");
        let raster = RasterState {
            shader_point_size: raster.shader_point_size && writes_size,
            ..raster
        };
        self.draw_copy(draw, &Kind::Painted, look, raster, |program| {
            [
                ("Mode", mode as f64),
                ("Domain", domain.into()),
                ("Draw", draw as f64),
            ]
            .iter()
            .for_each(|(name, value)| program.set_own(name, &[*value]));
            program.set_own("Ink", &ink);
        })
    }

    /// Draws lines or points over everything.
    fn mark(
        &self,
        points: &[Vec3],
        topology: Topology,
        to_clip: DMat4,
        ink: [f64; 4],
        width: f32,
    ) -> Result<()> {
        let device = &self.renderer.device;
        let mut program = self.tools.lines.borrow_mut();
        if program.is_none() {
            let stages = [
                Emitted::generated(Stage::Vertex, shaders::LINES),
                Emitted::generated(Stage::Fragment, shaders::PLAIN),
            ];
            *program = Program::new(device, &stages, &[]).ok().map(Rc::new);
        }
        let program = program.as_ref().ok_or_else(|| {
            Diagnostic::new(Code::Driver, "the driver refuses the overlays' shaders")
        })?;
        let mut array = VertexArray::new(device, None)?;
        array.attach(
            0,
            Buffer::new(device, points)?,
            3,
            crate::shader::BaseType::Float,
        );
        device.set_raster(RasterState {
            depth_test: false,
            line_width: width,
            point_size: width,
            ..RasterState::default()
        });
        program.set_own("After", &to_clip.to_cols_array());
        program.set_own("Ink", &ink);
        array.draw(topology, 0..points.len() as u32, 1);
        Ok(())
    }

    fn mark_cage(
        &self,
        draw: usize,
        cage: &Cage,
        look: Look<'_>,
        ink: [f64; 4],
        width: f32,
    ) -> Result<()> {
        let to_clip = cage.space.world_to_clip(&self.seen(draw, look));
        self.mark(&cage.segments(), Topology::Lines, to_clip, ink, width)?;
        // Thousands of dots would hide the surface.
        let size = if cage.points.len() > 2000 {
            1.0
        } else {
            3.0 + 2.0 * width
        };
        self.mark(
            &cage.points,
            Topology::Points,
            to_clip,
            [ink[0], ink[1], ink[2], 1.0],
            size,
        )
    }

    fn draw_surface(&self, draw: usize, look: Look<'_>, paint: Option<usize>) -> Result<()> {
        let raster = self.renderer.raster(draw);
        match paint {
            _ if !self.renderer.scene().draws[draw].to_frame => {
                self.renderer.draw_one(draw, self.shot, raster)
            }
            Some(mode) if self.patch_size(draw) > 0 => self.paint(
                draw,
                look,
                RasterState {
                    fill: PolygonMode::Solid,
                    ..raster
                },
                mode,
                [0.0; 4],
            )?,
            _ if look.seen_from.is_some() => {
                self.draw_copy(draw, &Kind::Moved, look, raster, |_| {})?
            }
            _ => self.renderer.draw_one(draw, self.shot, raster),
        }
        Ok(())
    }

    fn draw_over_surface(&self, draw: usize, look: Look<'_>, is_painted: bool) -> Result<()> {
        let (device, own) = (&self.renderer.device, self.renderer.raster(draw));
        let (is_painted, lines) = (
            is_painted && self.patch_size(draw) > 0,
            RasterState {
                fill: PolygonMode::Line,
                cull: own.cull,
                ..RasterState::default()
            },
        );
        if look.overlays.contains(&Overlay::Wireframe)
            && self.primitive(draw, !is_painted) == Primitive::Triangles
        {
            // A dark line with a pale one over it shows on any shading.
            for (ink, line_width) in [([0.0, 0.0, 0.0, 0.45], 2.0), ([1.0, 1.0, 1.0, 0.5], 1.0)] {
                let raster = RasterState {
                    line_width,
                    ..lines
                };
                device.in_front(line_width, || match is_painted {
                    true => self.paint(draw, look, raster, Paint::Ink as usize, ink),
                    false => self.draw_copy(draw, &Kind::Plain, look, raster, |program| {
                        program.set_own("Ink", &ink)
                    }),
                })?;
            }
        }
        let has_adjacency = self.renderer.calls[draw].mesh().topology.primitive()
            == Some(Primitive::TrianglesAdjacency);
        if look.overlays.contains(&Overlay::Normals)
            && self.primitive(draw, false) == Primitive::Triangles
            && !has_adjacency
        {
            // Without a mark on the back, a surface that faces away would seem to have no normals.
            for (side, ink) in [(0.8, [0.3, 0.95, 1.0, 1.0]), (-0.4, [1.0, 0.2, 0.6, 1.0])] {
                self.draw_copy(
                    draw,
                    &Kind::Normals,
                    look,
                    RasterState::default(),
                    |program| {
                        program.set_own("Side", &[side]);
                        program.set_own("Ink", &ink);
                    },
                )?;
            }
        }
        if let Some(tessellation) = self
            .translation(draw)
            .tessellation
            .filter(|_| look.overlays.contains(&Overlay::Cage))
        {
            let cage = self.cage(draw, self.renderer.whole(draw), tessellation.domain)?;
            self.mark_cage(draw, &cage, look, [1.0, 0.92, 0.6, 0.6], 1.0)?;
        }
        Ok(())
    }

    /// The main camera's matrix, and how long the axes are drawn.
    fn axes(&self, look: Look<'_>) -> Option<(DMat4, f32)> {
        let seen = self.seen(
            self.draws()
                .find(|&draw| self.renderer.scene().draws[draw].to_frame)?,
            look,
        );
        let origin = seen.world_to_clip().w_axis;
        Some((
            seen.world_to_clip(),
            (0.6 * origin.w.abs() / seen.projection.row(1).truncate().length()) as f32,
        ))
    }

    /// Draws the frame, and its overlays but for their text.
    pub fn draw(&self, frame: &Framebuffer, look: Look<'_>) -> Result<()> {
        let paint = look
            .overlays
            .iter()
            .rev()
            .find_map(|overlay| Overlay::PAINTS.iter().position(|paint| paint == overlay));
        let in_frame = || {
            self.draws()
                .filter(|&draw| self.renderer.scene().draws[draw].to_frame)
        };
        let mut result = Ok(());
        self.renderer.run(frame, |draw| {
            result = std::mem::replace(&mut result, Ok(()))
                .and_then(|()| self.draw_surface(draw, look, paint))
        });
        result?;
        in_frame().try_for_each(|draw| self.draw_over_surface(draw, look, paint.is_some()))?;
        if look.overlays.contains(&Overlay::Cracks) {
            let cracks = self.cracks()?;
            for of_draw in cracks.chunk_by(|a, b| a.edges[0].draw == b.edges[0].draw) {
                let draw = of_draw[0].edges[0].draw;
                let ends: Vec<Vec3> = of_draw
                    .iter()
                    .flat_map(|crack| &crack.edges)
                    .flat_map(|edge| edge.points.windows(2).flatten().copied())
                    .collect();
                if self.renderer.scene().draws[draw].to_frame {
                    self.mark(
                        &ends,
                        Topology::Lines,
                        self.space(draw, false)?
                            .world_to_clip(&self.seen(draw, look)),
                        [1.0, 0.0, 0.0, 1.0],
                        3.0,
                    )?;
                }
            }
        }
        if let Some((draw, patch)) = look.selected
            && let Some(facts) = self.patch_facts(draw, patch)?
        {
            self.mark_cage(draw, &facts.cage, look, [1.0, 0.3, 0.9, 1.0], 2.0)?;
        }
        if let Some((to_clip, length)) = look
            .overlays
            .contains(&Overlay::Axes)
            .then(|| self.axes(look))
            .flatten()
        {
            AXES.iter().try_for_each(|&(axis, ink)| {
                self.mark(
                    &[Vec3::ZERO, axis * length],
                    Topology::Lines,
                    to_clip,
                    ink,
                    2.0,
                )
            })?;
        }
        Ok(())
    }

    /// The draw and the patch, counted across instances, that a pixel shows.
    pub fn pick(&self, look: Look<'_>, pixel: [u32; 2]) -> Result<Option<(usize, usize)>> {
        let frame = Framebuffer::floats(&self.renderer.device, self.shot.size)?;
        self.renderer.device.forget_state();
        frame.clear(Some([0.0; 3]));
        for draw in self
            .draws()
            .filter(|&draw| self.patch_size(draw) > 0 && self.renderer.scene().draws[draw].to_frame)
        {
            // Curves and points are drawn fat, so that they can be hit.
            let raster = RasterState {
                blend: false,
                cull: CullFace::None,
                line_width: 9.0,
                point_size: 9.0,
                ..RasterState::default()
            };
            self.paint(draw, look, raster, Paint::Identity as usize, [0.0; 4])?;
        }
        // Where the driver has no wide lines, the pixels round it are tried too, the nearest first.
        let reach = if self.renderer.device.limits.line_width < 9.0 {
            4
        } else {
            0
        };
        let mut offsets: Vec<[i32; 2]> = (-reach..=reach)
            .flat_map(|y| (-reach..=reach).map(move |x| [x, y]))
            .collect();
        offsets.sort_by_key(|[x, y]| x * x + y * y);
        let mut seen = offsets.into_iter().map(|offset| {
            frame.read_floats([0, 1].map(|axis| {
                pixel[axis]
                    .saturating_add_signed(offset[axis])
                    .min(frame.size[axis] - 1)
            }))
        });
        let [draw, instance, patch, mark] = seen.find(|seen| seen[3] < 0.0).unwrap_or_default();
        Ok((mark < 0.0).then(|| {
            (
                draw as usize,
                instance as usize * self.renderer.calls[draw as usize].patches() as usize
                    + patch as usize,
            )
        }))
    }
}
