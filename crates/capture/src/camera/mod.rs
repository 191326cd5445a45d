//! Finds the cameras among a frame's values, so that the mouse can move the main one.
//!
//! Draws are grouped by their projection, and each group gets a view. Whatever uniform then equals a matrix or a vector of a
//! camera is written as that. The names of uniforms only break ties.

mod evidence;
mod lens;
mod values;
mod view;

use evidence::Evidence;
use glam::DMat4;
use lens::Lens;
pub use lens::is_near;
use lens::is_same;
use rustc_hash::FxHashMap;
pub use values::name_for;

use crate::frame::{Frame, Step};

/// The most cameras that get names, apart from the main one.
const MAX_OTHERS: usize = 16;

#[derive(Clone)]
pub struct Camera {
    pub name: String,
    pub projection: DMat4,
    pub view: DMat4,
    /// The aspect ratio of its draws' viewports, if they all have the same.
    pub aspect: Option<f64>,
}

/// How one draw is seen.
#[derive(Clone, Copy)]
pub struct Placement {
    /// An index into `Cameras::all`.
    pub camera: usize,
    pub model: DMat4,
}

#[derive(Clone)]
pub struct Cameras {
    /// The main camera comes first.
    pub all: Vec<Camera>,
    /// The placement of each draw that has a camera, by its place among the frame's steps.
    pub placements: FxHashMap<usize, Placement>,
}

fn shares(lens: &Lens, other: &Lens, matrix: DMat4) -> bool {
    match lens.is_perspective() {
        true if other.is_alone => is_same(lens.projection, other.projection),
        true => lens.model_view_in(matrix).is_some(),
        false => {
            is_same(lens.projection, other.projection)
                || (!other.is_alone && !other.is_perspective())
        }
    }
}

/// Returns every projection that a draw has, each with the matrix that it was found in.
fn lenses_of(draw: &Evidence<'_>) -> Vec<(Lens, DMat4)> {
    draw.perspectives()
        .into_iter()
        .chain(draw.parallel())
        .map(|(lens, matrix)| (lens, matrix.value))
        .collect()
}

/// Returns the projection with which the most is drawn in colour.
fn main_lens(draws: &[Evidence<'_>]) -> Option<Lens> {
    let mut weights: Vec<(Lens, f64)> = Vec::new();
    for draw in draws.iter().filter(|draw| draw.writes_color) {
        let is_of_eye = |(_, matrix): &(Lens, &evidence::Matrix<'_>)| {
            !matrix.is_named(&["light", "shadow", "sun"])
        };
        let parallel = draw
            .parallel()
            .filter(|_| draw.draw.setup.state.pipeline.depth_test);
        let Some((lens, matrix)) = draw
            .perspectives()
            .into_iter()
            .chain(parallel)
            .find(is_of_eye)
        else {
            continue;
        };
        match weights
            .iter_mut()
            .find(|(known, _)| shares(known, &lens, matrix.value))
        {
            Some((known, weight)) => {
                *weight += draw.weight();
                *known = if lens.is_alone { lens } else { *known };
            }
            None => weights.push((lens, draw.weight())),
        }
    }
    let best = weights.into_iter().max_by(|one, other| {
        one.0
            .is_perspective()
            .cmp(&other.0.is_perspective())
            .then(one.1.total_cmp(&other.1))
    });
    best.map(|(lens, _)| lens)
}

impl Cameras {
    /// Returns `None` for a frame that has no camera, as when its shaders draw straight in screen coordinates.
    pub fn find(frame: &Frame) -> Option<Self> {
        let steps = frame.steps.iter().enumerate();
        let draws: Vec<Evidence<'_>> = steps
            .filter_map(|(index, step)| {
                if let Step::Draw(draw) = step {
                    Some(Evidence::of(frame, index, draw))
                } else {
                    None
                }
            })
            .collect();
        let main = main_lens(&draws)?;
        let is_main = |(lens, matrix): &(Lens, DMat4)| shares(&main, lens, *matrix);
        let eye_sizes: Vec<[u32; 2]> = draws
            .iter()
            .filter(|draw| draw.writes_color && lenses_of(draw).iter().any(is_main))
            .map(|draw| draw.viewport.size)
            .collect();

        let mut seen_by_eye: Vec<&Evidence<'_>> = Vec::new();
        let mut others: Vec<(Lens, Vec<&Evidence<'_>>)> = Vec::new();
        for draw in &draws {
            let lenses = lenses_of(draw);
            // A pass that writes only depth, at another size than the picture, is a light's even if it knows the eye's matrices.
            let is_lights = !draw.writes_color
                && !draw.draw.setup.state.pipeline.rasterizer_discard
                && !eye_sizes.contains(&draw.viewport.size);
            let own = lenses.iter().find(|lens| !is_main(lens)).or(lenses.first());
            if !is_lights && lenses.iter().any(is_main) {
                seen_by_eye.push(draw);
            } else if let Some(&(lens, _)) =
                own.filter(|(lens, _)| is_lights || lens.is_perspective())
            {
                let place = |draw: &Evidence<'_>| (draw.draw.setup.target, draw.viewport);
                match others
                    .last_mut()
                    .filter(|(_, group)| place(group[0]) == place(draw))
                {
                    Some((_, group)) => group.push(draw),
                    None => others.push((lens, vec![draw])),
                }
            }
        }

        let mut cameras = Self {
            all: Vec::new(),
            placements: FxHashMap::default(),
        };
        cameras.add("main".into(), &main, &seen_by_eye)?;
        if !main.is_perspective() && !view::is_oblique(cameras.all[0].view) {
            return None;
        }
        for (lens, group) in others.iter().take(MAX_OTHERS) {
            let stem = if group[0].writes_color {
                "view"
            } else {
                "light"
            };
            let number = cameras
                .all
                .iter()
                .filter(|camera| camera.name.starts_with(stem))
                .count()
                + 1;
            cameras.add(
                if number == 1 {
                    stem.into()
                } else {
                    format!("{stem}{number}")
                },
                lens,
                group,
            );
        }
        Some(cameras)
    }

    fn add(&mut self, name: String, lens: &Lens, draws: &[&Evidence<'_>]) -> Option<()> {
        let view = view::choose(draws, lens).filter(|view| view.is_finite())?;
        let aspect = Some(draws.first()?.aspect())
            .filter(|&first| draws.iter().all(|draw| draw.aspect() == first));
        self.placements.extend(draws.iter().map(|draw| {
            (
                draw.step,
                Placement {
                    camera: self.all.len(),
                    model: view::model_of(draw, lens, view),
                },
            )
        }));
        self.all.push(Camera {
            name,
            projection: lens.projection,
            view,
            aspect,
        });
        Some(())
    }

    /// Returns these cameras without all but the main one.
    pub fn only_main(&self) -> Self {
        let placements = self
            .placements
            .iter()
            .filter(|(_, placement)| placement.camera == 0)
            .map(|(&step, &placement)| (step, placement));
        Self {
            all: self.all[..1].to_vec(),
            placements: placements.collect(),
        }
    }
}
