//! Runs instrumented copies of a draw, and hands over what they made a batch at a time.

use std::{cell::RefCell, ops::Range, rc::Rc};

use rustc_hash::FxHashMap;

use super::{
    instrument::{self, Kind},
    net::Net,
    space::Space,
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Span},
    geometry::Topology,
    gpu::{BuildError, Feedback, Program},
    render::{DrawRange, FrameInputs, Matrices, ProgramBindings, Renderer, VertexBindings},
    shader::{Primitive, Translation, user_names},
};

/// A copy of a program, bound as the original is.
pub(super) struct Copy {
    pub pass: Rc<ProgramBindings>,
    pub feed: VertexBindings,
    /// Whether `feed` draws the plain list in place of an adjacency mode, which transform feedback
    /// would refuse.
    drops_adjacency: bool,
}

/// What inspection builds for a renderer, kept for as long as that is.
#[derive(Default)]
pub struct Tools {
    programs: RefCell<FxHashMap<(*const Translation, Kind), Rc<Program>>>,
    passes: RefCell<FxHashMap<(*const ProgramBindings, Kind), Rc<ProgramBindings>>>,
    copies: RefCell<FxHashMap<(*const VertexBindings, Kind), Rc<Copy>>>,
    feedback: RefCell<Option<Feedback>>,
    pub(super) lines: RefCell<Option<Rc<Program>>>,
}

/// One frame under inspection.
pub struct Probe<'a> {
    pub renderer: &'a Renderer,
    pub shot: FrameInputs<'a>,
    pub(super) tools: &'a Tools,
    pub(super) spaces: RefCell<FxHashMap<(*const ProgramBindings, bool), Space>>,
    pub(super) nets: RefCell<FxHashMap<(*const ProgramBindings, u32), Option<Net>>>,
}

/// How a capture comes out.
#[derive(Clone, Copy)]
pub(super) struct Format {
    pub primitive: Primitive,
    /// Words a vertex.
    pub stride: usize,
}

/// The value for `key`, made on first use. Making it may use the same cache.
pub(super) fn remembered<K: std::hash::Hash + Eq, V: Clone>(
    cache: &RefCell<FxHashMap<K, V>>,
    key: K,
    make: impl FnOnce() -> Result<V>,
) -> Result<V> {
    if let Some(found) = cache.borrow().get(&key) {
        return Ok(found.clone());
    }
    let made = make()?;
    cache.borrow_mut().insert(key, made.clone());
    Ok(made)
}

impl<'a> Probe<'a> {
    pub fn new(renderer: &'a Renderer, tools: &'a Tools, shot: FrameInputs<'a>) -> Self {
        Self {
            renderer,
            shot,
            tools,
            spaces: RefCell::default(),
            nets: RefCell::default(),
        }
    }

    pub fn draws(&self) -> Range<usize> {
        0..self.renderer.calls.len()
    }

    pub(super) fn translation(&self, draw: usize) -> &'a Translation {
        &self.renderer.calls[draw].pipeline.translation
    }

    pub(super) fn span(&self, draw: usize) -> &'a Span {
        &self.renderer.scene().draws[draw].span
    }

    pub(super) fn matrices(&self, draw: usize) -> Matrices {
        self.renderer.matrices(draw, self.shot)
    }

    /// Vertices in a patch, or 0 for a draw with no tessellation.
    pub(super) fn patch_size(&self, draw: usize) -> u32 {
        self.renderer.calls[draw].mesh().patch_size.unwrap_or(0)
    }

    /// The part of a draw that is these patches, counted across instances. They must be of one
    /// instance.
    pub(super) fn patches_part(&self, draw: usize, first: usize, most: u32) -> DrawRange {
        let (each, size) = (
            self.renderer.calls[draw].patches().max(1),
            self.patch_size(draw),
        );
        let (instance, patch) = (first as u32 / each, first as u32 % each);
        DrawRange {
            instances: instance..instance + 1,
            vertices: patch * size..(patch + most).min(self.renderer.calls[draw].patches()) * size,
        }
    }

    pub(super) fn copy(&self, draw: usize, kind: &Kind) -> Result<Rc<Copy>> {
        let (renderer, call, translation) = (
            self.renderer,
            &self.renderer.calls[draw],
            self.translation(draw),
        );
        let program = || {
            let (stages, captured) =
                instrument::instrument(translation, call.pipeline.fallbacks, kind);
            Program::new(&renderer.device, &stages, &captured)
                .map(Rc::new)
                .map_err(|failure| {
                    let log = match failure {
                        BuildError::Compile(mut logs) => logs.remove(0).text,
                        BuildError::Link(log) => log,
                    };
                    Diagnostic::new(
                        Code::Driver,
                        format!(
                            "this draw's shaders cannot be inspected: {}",
                            user_names(log.trim())
                        ),
                    )
                    .at(self.span(draw))
                    .help(
                        "inspection adds outputs to them; they may already have all that the \
                         driver allows",
                    )
                })
        };
        let pass = || {
            let program = remembered(&self.tools.programs, (translation, kind.clone()), program)?;
            Ok(Rc::new(ProgramBindings::new(
                program,
                &call.pipeline,
                renderer.scene(),
                renderer.scene().draws[draw].program,
                &mut Report::default(),
            )))
        };
        remembered(
            &self.tools.copies,
            (Rc::as_ptr(&call.feed), kind.clone()),
            || {
                let pass = remembered(
                    &self.tools.passes,
                    (Rc::as_ptr(&call.pass), kind.clone()),
                    pass,
                )?;
                let is_captured_before_geometry = match kind {
                    Kind::Surface { .. } => true,
                    Kind::Forced { with_geometry } | Kind::Outputs { with_geometry, .. } => {
                        !with_geometry || translation.geometry.is_none()
                    }
                    Kind::Final => translation.geometry.is_none(),
                    _ => false,
                };
                let drops_adjacency = is_captured_before_geometry
                    && call.mesh().topology.without_adjacency().is_some();
                let indices = drops_adjacency.then(|| call.mesh().indices_without_adjacency());
                Ok(Rc::new(Copy {
                    feed: renderer.feed(draw, &pass, indices.as_deref())?,
                    pass,
                    drops_adjacency,
                }))
            },
        )
    }

    /// What leaves the last stage, or the last before the geometry shader.
    pub(super) fn primitive(&self, draw: usize, with_geometry: bool) -> Primitive {
        let translation = self.translation(draw);
        let made = translation
            .geometry
            .filter(|_| with_geometry)
            .map(|layout| layout.output);
        let drawn = self.renderer.calls[draw]
            .mesh()
            .topology
            .primitive()
            .map(Primitive::without_adjacency);
        made.or(translation
            .tessellation
            .map(|tessellation| tessellation.primitive()))
            .or(drawn)
            .unwrap_or(Primitive::Points)
    }

    pub(super) fn format(&self, draw: usize, kind: &Kind) -> Format {
        let translation = self.translation(draw);
        let (primitive, stride) = match kind {
            Kind::Inputs => (
                Primitive::Points,
                4 * instrument::carriers(translation).len(),
            ),
            Kind::Levels => (Primitive::Lines, 6),
            Kind::Controls => (Primitive::Lines, 4),
            Kind::Surface { points: true }
            | Kind::Forced {
                with_geometry: false,
            } if translation.tessellation.is_some() => (Primitive::Points, 9),
            Kind::Surface { .. }
            | Kind::Forced {
                with_geometry: false,
            } => (
                self.primitive(draw, false),
                if translation.tessellation.is_some() {
                    9
                } else {
                    4
                },
            ),
            Kind::Outputs {
                with_geometry,
                varyings,
            } => {
                let outputs = translation
                    .last_vertex_shader(*with_geometry)
                    .written_outputs();
                (
                    self.primitive(draw, *with_geometry),
                    outputs
                        .iter()
                        .filter(|o| varyings.contains(&o.varying))
                        .map(|o| o.words())
                        .sum(),
                )
            }
            _ => (self.primitive(draw, true), 4),
        };
        Format { primitive, stride }
    }

    /// Captures the whole of a draw.
    pub(super) fn capture(
        &self,
        draw: usize,
        kind: &Kind,
        visit: impl FnMut(&[f32], Format),
    ) -> Result<()> {
        self.capture_part(
            draw,
            kind,
            self.renderer.whole(draw),
            &self.matrices(draw),
            visit,
        )
    }

    /// Captures part of a draw, in order, halving any batch that turns out too large for the
    /// buffer.
    pub(super) fn capture_part(
        &self,
        draw: usize,
        kind: &Kind,
        mut part: DrawRange,
        matrices: &Matrices,
        mut visit: impl FnMut(&[f32], Format),
    ) -> Result<()> {
        let (renderer, copy, format) = (
            self.renderer,
            self.copy(draw, kind)?,
            self.format(draw, kind),
        );
        let mesh = renderer.calls[draw].mesh();
        let mut topology = if *kind == Kind::Inputs {
            Topology::Points
        } else {
            mesh.topology
        };
        if let Some(plain) = topology
            .without_adjacency()
            .filter(|_| copy.drops_adjacency)
        {
            let count = |vertices: u32| topology.count_without_adjacency(vertices);
            part.vertices = count(part.vertices.start)..count(part.vertices.end);
            topology = plain;
        }
        let mut feedback = self.tools.feedback.borrow_mut();
        let feedback = match &mut *feedback {
            Some(feedback) => feedback,
            empty => empty.insert(Feedback::new(&renderer.device)?),
        };
        renderer.prepare(draw, (&copy.pass, &copy.feed), self.shot, matrices);
        if let (Kind::Forced { .. }, Some(size)) = (kind, mesh.patch_size) {
            renderer.device.set_patches(size, [3.0; 6]);
        }
        // A list can be cut between any two primitives; a strip or fan cannot be cut.
        let lists = [
            Topology::Points,
            Topology::Lines,
            Topology::Triangles,
            Topology::LinesAdjacency,
            Topology::TrianglesAdjacency,
        ];
        let listed = topology
            .primitive()
            .filter(|_| lists.contains(&topology))
            .map(Primitive::vertices);
        let unit = mesh
            .patch_size
            .or(listed)
            .unwrap_or(part.vertices.end)
            .max(1);
        let each = part.vertices.len() as u32 / unit;
        let (total, mut done, mut batch) = (each * part.instances.len() as u32, 0, 64);
        while done < total {
            let (instance, first) = (
                part.instances.start + done / each,
                part.vertices.start + done % each * unit,
            );
            let count = if done % each == 0 && batch >= each {
                batch.min(total - done) / each * each
            } else {
                batch.min(each - done % each)
            };
            let piece = DrawRange {
                instances: instance..instance + count.div_ceil(each),
                vertices: first..first + count.min(each) * unit,
            };
            match feedback.capture(format.primitive, format.stride, || {
                renderer.submit(draw, (&copy.pass, &copy.feed), topology, &piece)
            }) {
                Some(words) => {
                    visit(words, format);
                    // Aim the next batch at a third of the buffer.
                    let room = (Feedback::CAPACITY / 3 / words.len().max(1)) as u32;
                    (done, batch) = (done + count, batch.max(count.saturating_mul(room.min(8))));
                }
                None if count > 1 => batch = (count / 4).max(1),
                None => {
                    let problem = Diagnostic::new(
                        Code::TooLarge,
                        "one patch or strip makes more than 32 MiB of vertices, too much to \
                         inspect",
                    );
                    return Err(problem
                        .at(self.span(draw))
                        .help("lower the levels, or draw it in pieces"));
                }
            }
        }
        renderer.device.check("inspecting a draw")
    }
}
