//! Follows a path, measuring each frame and each step. Only two frames' meshes are held at a time.

use diagnostics::finding::{PopCause, Unmeasured};
use diagnostics::{Report, Result};
use scene::{DrawId, Values};
use session::{Headless, Session};

use crate::frame::{Drawn, Frame};
use crate::jumps::{Jump, Step, greatest_move};
use crate::path::Stops;
use crate::steps::Changes;
use crate::{DrawFigures, Figures, Path};

/// A smaller jump, in pixels, cannot be told from rounding.
const LEAST_JUMP: f32 = 0.02;
/// In each step, this many of a draw's most changed patches are searched for a jump of their mesh, and for one of their surface.
const MESH_SUSPECTS: usize = 5;
const SURFACE_SUSPECTS: usize = 2;
const SWIM_SUSPECTS: usize = 3;

/// How much is measured. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    ErrorAndPrimitives,
    Pops,
    Everything,
}

#[derive(Clone)]
pub struct Pop {
    pub patch: usize,
    pub pixels: f32,
    pub cause: PopCause,
    /// The values just before and just after it.
    pub sides: [Values; 2],
}

#[derive(Clone, Copy, Default)]
pub struct Swim {
    pub patch: usize,
    pub pixels: f32,
    /// Whether the patch's vertices have moved in its domain.
    pub slides: bool,
}

/// One draw, along the whole path.
pub struct DrawRecord {
    /// Its figures in the first frame.
    pub first: DrawFigures,
    /// Its figures in the frame where its error is greatest, and that frame's values.
    pub worst: (DrawFigures, Values),
    /// Whether it has been compared between any two frames.
    pub is_followed: bool,
    /// Whether any of its points has moved on screen, or has come or gone, between two frames.
    has_moved: bool,
    pub pop: Option<Pop>,
    /// The greatest pop that the shaders could avoid.
    pub avoidable_pop: Option<Pop>,
    pub swim: Swim,
    /// Why some of its figures are missing.
    pub unmeasured: Vec<Unmeasured>,
}

pub struct FrameRecord {
    pub label: String,
    pub figures: Figures,
    /// The greatest pop, and the greatest swim, in the step that leads to this frame.
    pub pop: f32,
    pub swim: f32,
}

/// The most primitives that the draws of one budget make together, in any frame.
#[derive(Clone)]
pub(crate) struct Peak {
    pub primitives: u64,
    pub costliest: DrawId,
    pub values: Values,
}

#[derive(Default)]
pub struct Measurement {
    pub frames: Vec<FrameRecord>,
    pub draws: Vec<DrawRecord>,
    /// One for each of the scene's budgets, unless it has no tessellated draw.
    pub(crate) peaks: Vec<Option<Peak>>,
}

impl Measurement {
    /// Whether any step could be measured for pops and swimming.
    pub fn has_steps(&self) -> bool {
        self.draws.iter().any(|record| record.is_followed)
    }

    pub fn pop(&self) -> Option<(DrawId, &Pop)> {
        let pops = self
            .draws
            .iter()
            .filter_map(|record| Some((record.first.draw, record.pop.as_ref()?)));
        pops.max_by(|one, other| one.1.pixels.total_cmp(&other.1.pixels))
    }

    pub fn swim(&self) -> f32 {
        self.frames
            .iter()
            .map(|frame| frame.swim)
            .fold(0.0, f32::max)
    }

    /// Returns the frame that has the greatest error.
    pub fn worst_frame(&self) -> Option<(&FrameRecord, f32)> {
        self.frames
            .iter()
            .rev()
            .filter_map(|frame| Some((frame, frame.figures.max_error()?)))
            .max_by(|one, other| one.1.total_cmp(&other.1))
    }

    /// Notes it if the whole path has changed nothing, as when the shaders ignore the camera.
    fn note_stillness(&mut self) {
        if self.has_steps() && !self.draws.iter().any(|record| record.has_moved) {
            self.draws
                .iter_mut()
                .for_each(|record| record.lacks(Unmeasured::NothingMoves));
        }
    }

    fn add_frame(&mut self, session: &Session, frame: &Frame, label: String) -> Result<()> {
        self.frames.push(FrameRecord {
            label,
            figures: frame.figures,
            pop: 0.0,
            swim: 0.0,
        });
        for (index, (own, _)) in frame.draws.iter().enumerate() {
            if index == self.draws.len() {
                self.draws.push(DrawRecord {
                    first: own.clone(),
                    worst: (own.clone(), session.values.clone()),
                    is_followed: false,
                    has_moved: false,
                    pop: None,
                    avoidable_pop: None,
                    swim: Swim::default(),
                    unmeasured: Vec::new(),
                });
            }
            let record = &mut self.draws[index];
            if own.figures.max_error() > record.worst.0.figures.max_error() {
                record.worst = (own.clone(), session.values.clone());
            }
            if let Some(why) = own
                .unmeasured
                .as_ref()
                .filter(|why| self.frames.len() == 1 || **why != Unmeasured::OutOfView)
            {
                record.lacks(why.clone());
            }
        }

        let scene = session.scene();
        self.peaks.resize(scene.budgets.len(), None);
        for (budget, peak) in scene.budgets.iter().zip(&mut self.peaks) {
            let draws = budget.draws(scene)?;
            let counts = frame
                .draws
                .iter()
                .filter(|(own, _)| draws.binary_search(&own.draw).is_ok())
                .map(|(own, _)| (own.figures.primitives, own.draw));
            let primitives = counts.clone().map(|(count, _)| count).sum();
            if peak
                .as_ref()
                .is_none_or(|peak| peak.primitives < primitives)
            {
                *peak = counts.max().map(|(_, costliest)| Peak {
                    primitives,
                    costliest,
                    values: session.values.clone(),
                });
            }
        }
        Ok(())
    }
}

impl DrawRecord {
    fn lacks(&mut self, why: Unmeasured) {
        if !self
            .unmeasured
            .iter()
            .any(|known| std::mem::discriminant(known) == std::mem::discriminant(&why))
        {
            self.unmeasured.push(why);
        }
    }

    fn add_jump(
        &mut self,
        frame: &mut FrameRecord,
        Jump {
            patch,
            pixels,
            cause,
            sides,
            ..
        }: Jump,
    ) {
        let pop = Pop {
            patch,
            pixels,
            cause,
            sides,
        };
        let is_less =
            |known: &Option<Pop>| known.as_ref().map_or(LEAST_JUMP, |known| known.pixels) < pixels;
        if cause != PopCause::Diagonals && is_less(&self.avoidable_pop) {
            self.avoidable_pop = Some(pop.clone());
        }
        if is_less(&self.pop) {
            self.pop = Some(pop);
        }
        frame.pop = frame.pop.max(pixels);
    }

    fn add_swim(&mut self, frame: &mut FrameRecord, swim: Swim) {
        frame.swim = frame.swim.max(swim.pixels);
        if swim.pixels > self.swim.pixels {
            self.swim = swim;
        }
    }

    /// Measures the step from `from` to the session's current frame.
    fn add_step(
        &mut self,
        session: &Session,
        from: &Values,
        [before, after]: [&Drawn; 2],
        frame: &mut FrameRecord,
        detail: Detail,
    ) -> Result<()> {
        let places = |drawn: &'_ Drawn| {
            drawn
                .points
                .iter()
                .map(|point| point.drawn)
                .collect::<Vec<_>>()
        };
        self.has_moved = self.has_moved || places(before) != places(after);
        if session.renderer.carries_state_over() && from.frame != session.values.frame {
            self.lacks(Unmeasured::CarriesState);
            return Ok(());
        }
        if before.mesh.patches_sent != after.mesh.patches_sent {
            self.lacks(Unmeasured::PatchesChange);
            return Ok(());
        }
        self.is_followed |= !before.points.is_empty();
        let changes = Changes::between(&session.probe().draw(self.first.draw), before, after)?;
        let suspects = changes
            .of_mesh
            .iter()
            .take(MESH_SUSPECTS)
            .chain(changes.of_surface.iter().take(SURFACE_SUSPECTS));

        // Nothing lies between two choices of a macro.
        if !session.renderer.is_built_for(from) {
            for suspect in suspects {
                let pixels = greatest_move([&before.mesh, &after.mesh], suspect.patch).pixels;
                self.add_jump(
                    frame,
                    Jump {
                        patch: suspect.patch,
                        pixels,
                        at_suspect: pixels,
                        cause: PopCause::SurfaceJumps,
                        sides: [from.clone(), session.values.clone()],
                    },
                );
            }
            return Ok(());
        }

        let step = Step {
            session,
            draw: self.first.draw,
            tessellation: after.mesh.tessellation,
            from,
            to: &session.values,
        };
        let mut greatest = 0.0f32;
        for &suspect in suspects {
            // The samples may have missed the point that moves most, so a somewhat smaller change is still searched.
            let least = LEAST_JUMP.max(greatest / 2.0);
            if suspect.pixels >= least
                && let Some(jump) = step.find_jump(suspect, least)?
            {
                greatest = greatest.max(jump.pixels);
                self.add_jump(frame, jump);
            }
        }
        if detail < Detail::Everything {
            return Ok(());
        }

        if let Some(change) = changes.of_steady_error.first() {
            self.add_swim(
                frame,
                Swim {
                    patch: change.patch,
                    pixels: change.pixels,
                    slides: false,
                },
            );
        }
        for &change in changes.of_sliding_error.iter().take(SWIM_SUSPECTS) {
            if change.pixels <= frame.swim {
                break;
            }
            let jump = step.find_jump(change, LEAST_JUMP.max(change.pixels / 4.0))?;
            // A patch whose levels jump may do so several times in a step, so all of its change counts as pops.
            let pixels = jump.as_ref().map_or(change.pixels, |jump| {
                if jump.cause == PopCause::Diagonals {
                    change.pixels - jump.at_suspect
                } else {
                    0.0
                }
            });
            self.add_swim(
                frame,
                Swim {
                    patch: change.patch,
                    pixels,
                    slides: true,
                },
            );
            jump.into_iter().for_each(|jump| self.add_jump(frame, jump));
        }
        Ok(())
    }
}

/// A scene that is being measured.
pub struct Measurer<'a> {
    pub headless: &'a mut Headless,
    pub session: &'a mut Session,
    /// It is called before each frame of a path, with the frame's index and their number.
    pub progress: &'a dyn Fn(usize, usize),
}

impl Measurer<'_> {
    pub fn set_values(&mut self, values: Values) -> Result<()> {
        let mut report = Report::default();
        let _ = self.headless.set_values(self.session, values, &mut report);
        report.first_error().cloned().map_or(Ok(()), Err)
    }

    /// Follows a path from the session's values, to which it then returns.
    pub fn follow(&mut self, path: &Path, detail: Detail) -> Result<Measurement> {
        let start = self.session.values.clone();
        let mut stops = Stops::new(path, self.session)?;
        let mut measurement = Measurement::default();
        let mut last: Option<(Frame, Values)> = None;
        for index in 0..stops.count() {
            (self.progress)(index, stops.count());
            let stop = stops.at(self.session.scene(), index)?;
            self.set_values(stop.values.clone())?;
            let frame = Frame::of(&self.session.probe(), detail)?;
            measurement.add_frame(self.session, &frame, stop.label)?;

            match &last {
                None => stops.keep_clear_of(&frame, self.session.scene()),
                Some((before, from)) if detail >= Detail::Pops => {
                    for (record, ((_, before), (_, after))) in measurement
                        .draws
                        .iter_mut()
                        .zip(before.draws.iter().zip(&frame.draws))
                    {
                        if let (Some(before), Some(after)) = (before, after) {
                            record.add_step(
                                self.session,
                                from,
                                [before, after],
                                &mut measurement.frames[index],
                                detail,
                            )?;
                        }
                    }
                }
                Some(_) => {}
            }
            last = Some((frame, stop.values));
        }
        self.set_values(start)?;
        measurement.note_stillness();
        Ok(measurement)
    }
}
