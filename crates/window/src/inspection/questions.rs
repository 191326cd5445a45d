//! The questions that the panes ask about a frame. Each is answered on a worker's thread.

use diagnostics::{Report, Result};
use glam::UVec2;
use inspect::analysis::patch::PatchFacts;
use inspect::overlay::{self, OverlayOptions, SurfacePoint};
use inspect::trace::{self, Query, Trace};
use inspect::{Probe, history};
use measure::{DrawFigures, Figures};
use scene::{DrawId, Values};
use session::{PrimitiveCounts, Session, Times};

use crate::background::Question;
use crate::view::Picture;

/// Returns a probe of the frame without the picture's hidden draws.
fn probe_for<'a>(session: &'a Session, picture: &Picture) -> Probe<'a> {
    session.renderer.hide(&picture.hidden);
    session.probe()
}

fn options_for(picture: &Picture) -> OverlayOptions<'static> {
    OverlayOptions {
        until: picture.until,
        ..OverlayOptions::default()
    }
}

/// What does `check` find?
#[derive(Clone, PartialEq)]
pub struct Findings;

impl Question for Findings {
    type Answer = Report;

    fn answer(&self, session: &Session) -> Result<Report> {
        let mut report = Report::default();
        check::check_frame(session, &mut report);
        Ok(report)
    }
}

/// What are the frame's error and waste?
#[derive(Clone, PartialEq)]
pub struct Measure;

impl Question for Measure {
    type Answer = (Figures, Vec<DrawFigures>);

    fn answer(&self, session: &Session) -> Result<Self::Answer> {
        measure::figures_of(&session.probe())
    }
}

/// How many primitives does each draw make?
#[derive(Clone, PartialEq)]
pub struct Primitives;

impl Question for Primitives {
    type Answer = PrimitiveCounts;

    fn answer(&self, session: &Session) -> Result<PrimitiveCounts> {
        session.draw_counted(&session.new_frame(None)?)
    }
}

/// How long does each draw take?
#[derive(Clone, PartialEq)]
pub struct Timing;

impl Question for Timing {
    type Answer = Times;

    fn answer(&self, session: &Session) -> Result<Times> {
        Times::of(session)
    }
}

/// What is under a click?
#[derive(Clone, PartialEq)]
pub struct Click {
    pub picture: Picture,
    pub pixel: [u32; 2],
    /// The camera that the picture is seen from, while the tessellation is frozen.
    pub seen_from: Option<Values>,
    /// The draw to pick if nothing is at the pixel.
    pub fallback: Option<DrawId>,
}

impl Question for Click {
    type Answer = Picked;

    fn answer(&self, session: &Session) -> Result<Picked> {
        let probe = probe_for(session, &self.picture);
        let options = OverlayOptions {
            seen_from: self.seen_from.as_ref(),
            ..options_for(&self.picture)
        };
        let point = overlay::pick_point(&probe, options, self.pixel)?;
        let nearest = match self.seen_from {
            None => overlay::pick_draw(&probe, self.picture.until, self.pixel)?,
            Some(_) => None,
        };

        // Only patches hide one another in the search for a point.
        let in_front =
            nearest.filter(|&draw| probe.draw(draw).tessellation().is_none() || point.is_none());
        Ok(match (in_front, point) {
            (None, Some(point)) => Picked::Point(point),
            (draw, _) => Picked::Pixel(draw.or(self.fallback), self.pixel),
        })
    }
}

/// What the user has picked.
#[derive(Clone, PartialEq)]
pub enum Picked {
    /// A point of a patch, which stays picked wherever the camera takes it.
    Point(SurfacePoint),
    /// A pixel that shows no patch, with the draw that it shows, if any.
    Pixel(Option<DrawId>, [u32; 2]),
    /// The invocations that a finding is about, with their draw and perhaps their patch.
    Invocations(DrawId, Option<SurfacePoint>, Box<Query>),
}

impl Picked {
    pub fn point(&self) -> Option<SurfacePoint> {
        match *self {
            Self::Point(point) => Some(point),
            Self::Pixel(..) => None,
            Self::Invocations(_, point, _) => point,
        }
    }

    pub fn draw(&self) -> Option<DrawId> {
        match *self {
            Self::Point(point) => Some(point.patch.draw),
            Self::Pixel(draw, _) => draw,
            Self::Invocations(draw, ..) => Some(draw),
        }
    }
}

/// Something that is picked, in the picture that is shown.
#[derive(Clone, PartialEq)]
pub struct Selection {
    pub picked: Picked,
    pub picture: Picture,
}

impl Selection {
    /// Returns the pixel of the picture that shows what is picked, if one does.
    fn pixel(&self, probe: &Probe<'_>) -> Result<Option<[u32; 2]>> {
        match (&self.picked, self.picked.point()) {
            (&Picked::Pixel(_, pixel), _) => Ok(Some(pixel)),
            (_, Some(point)) => overlay::find_point(probe, options_for(&self.picture), point),
            (_, None) => Ok(None),
        }
    }
}

/// Where is the selection now, and what are its patch's levels?
#[derive(Clone, PartialEq)]
pub struct Locate(pub Selection);

pub struct Location {
    pub pixel: Option<[u32; 2]>,
    pub patch: Option<PatchFacts>,
}

impl Question for Locate {
    type Answer = Location;

    fn answer(&self, session: &Session) -> Result<Location> {
        let probe = probe_for(session, &self.0.picture);
        let facts = self
            .0
            .picked
            .point()
            .map(|point| PatchFacts::of(&probe, point.patch));
        Ok(Location {
            pixel: self.0.pixel(&probe)?,
            patch: facts.transpose()?.flatten(),
        })
    }
}

/// Which steps touched the selection's pixel?
#[derive(Clone, PartialEq)]
pub struct History(pub Selection);

impl Question for History {
    /// The pixel and its history, or `None` if no pixel shows the selection.
    type Answer = Option<([u32; 2], Vec<history::Event>)>;

    fn answer(&self, session: &Session) -> Result<Self::Answer> {
        let probe = probe_for(session, &self.0.picture);
        let history_of = |pixel| Ok((pixel, history::of(&probe, self.0.picture.until, pixel)?));
        self.0.pixel(&probe)?.map(history_of).transpose()
    }
}

/// What did the shaders compute for the selection?
#[derive(Clone, PartialEq)]
pub struct Tracing(pub Selection);

impl Question for Tracing {
    type Answer = Trace;

    fn answer(&self, session: &Session) -> Result<Trace> {
        let Selection { picked, picture } = &self.0;
        let probe = probe_for(session, picture);
        if let Picked::Invocations(.., query) = picked {
            return trace::trace(&probe, query);
        }

        let of_draw = Query {
            draw: picked.draw().map(|draw| probe.scene().name_of(draw)),
            ..Query::default()
        };
        let at_pixel = self.0.pixel(&probe)?.map(|pixel| {
            // The draw's own target may be larger or smaller than the picture.
            let size = UVec2::from(probe.picture_size(picture.until)).as_vec2();
            let own_size = picked.draw().map_or(size, |draw| {
                UVec2::from(probe.draw(draw).target_size()).as_vec2()
            });
            let pixel = ((UVec2::from(pixel).as_vec2() + 0.5) * own_size / size).as_uvec2();
            trace::trace(
                &probe,
                &Query {
                    pixel: Some(pixel.to_array()),
                    ..of_draw.clone()
                },
            )
        });

        match (at_pixel, picked.point()) {
            (Some(traced), None) => traced,
            (Some(Ok(trace)), Some(point)) if trace.patch_id == Some(point.patch) => Ok(trace),
            // A patch that is out of sight has no fragment, but its other stages still run.
            (_, Some(SurfacePoint { patch, tess_coord })) => {
                let per_instance = probe.draw(patch.draw).call.patches().max(1);
                let index = patch.index as u32;
                trace::trace(
                    &probe,
                    &Query {
                        instance: index / per_instance,
                        patch: Some(index % per_instance),
                        tess_coord: Some(tess_coord),
                        ..of_draw
                    },
                )
            }
            (None, None) => Ok(Trace::default()),
        }
    }
}
