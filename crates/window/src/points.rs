//! The control points that a scene's files define, and where the user has moved them.
//!
//! A point is identified by its coordinates in the file. Coincident points therefore move together, and a
//! move survives a save, unless that changes the point or, for one in the scene's own text, the transforms before it.

use std::path::PathBuf;
use std::sync::Arc;

use diagnostics::{Source, limits};
use files::Files;
use geometry::{Shape, teapot};
use glam::{Mat4, Vec3};
use render::LoadedScene;
use scene::rewrite::{self, Changes, WrittenPoint};
use scene::{DrawId, Geometry};
use serde::{Deserialize, Serialize};

/// The points of a draw with more vertices than this cannot be dragged.
const MAX_POINTS: usize = 4096;

/// Where a draw's control points are defined.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum PointOrigin {
    /// In the scene's own text. Such points coincide only if they have the same model matrix.
    Scene {
        model: Mat4,
    },
    /// A file of control nets, loaded by the `Patches` command.
    Nets(PathBuf),
    BuiltInTeapot,
}

/// Identifies a control point, together with all the points that coincide with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct PointKey {
    origin: PointOrigin,
    /// The point's coordinates as they are written in its file.
    written: Vec3,
}

/// A control point that the user has moved.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Move {
    key: PointKey,
    /// The new position, in the coordinates that the point's file uses.
    place: Vec3,
}

impl Move {
    pub fn is_of_built_in_teapot(&self) -> bool {
        self.key.origin == PointOrigin::BuiltInTeapot
    }
}

/// The points of one draw, as they are on disk.
struct DrawPoints {
    draw: DrawId,
    origin: PointOrigin,
    source: Arc<Source>,
    points: Vec<WrittenPoint>,
}

impl DrawPoints {
    fn of(id: DrawId, loaded: &LoadedScene) -> Option<Self> {
        let draw = &loaded.scene.draws[id];
        let (origin, path) = match &draw.geometry {
            Geometry::Immediate(_) => {
                return Some(Self {
                    draw: id,
                    origin: PointOrigin::Scene {
                        model: draw.state.model,
                    },
                    source: loaded.scene.source.clone(),
                    points: rewrite::points_of_draw(draw),
                });
            }
            Geometry::Patches(name) => {
                let path = name.locate(&mut Files::default()).ok()?;
                (PointOrigin::Nets(path.clone()), path)
            }
            Geometry::Shape(Shape::TeapotPatches, _) => {
                (PointOrigin::BuiltInTeapot, teapot::path())
            }
            _ => return None,
        };

        let source = files::read_text(&path, limits::TEXT_BYTES).ok()?;
        let points = rewrite::points_of_nets(&source, loaded.meshes[id].patch_size? as usize);
        Some(Self {
            draw: id,
            origin,
            source,
            points,
        })
    }

    fn key(&self, point: &WrittenPoint) -> PointKey {
        PointKey {
            origin: self.origin.clone(),
            written: point.position,
        }
    }
}

/// The movable points of the scene's draws, and the user's moves.
#[derive(Default)]
pub struct Points {
    draws: Vec<DrawPoints>,
    pub moves: Vec<Move>,
}

impl Points {
    /// Adopts the scene as it now is on disk. Removes and returns the moves whose points no longer exist.
    pub fn rebase(&mut self, loaded: &LoadedScene) -> Vec<Move> {
        self.draws.clear();
        for (id, draw) in loaded.scene.draws.iter() {
            if draw.is_in_frame() && loaded.meshes[id].vertex_count <= MAX_POINTS {
                self.draws.extend(DrawPoints::of(id, loaded));
            }
        }

        let has = |draw: &DrawPoints, key: &PointKey| {
            draw.points.iter().any(|point| draw.key(point) == *key)
        };
        let is_gone = |moved: &mut Move| !self.draws.iter().any(|draw| has(draw, &moved.key));
        self.moves.extract_if(.., is_gone).collect()
    }

    fn moved(&self, key: &PointKey) -> Option<Vec3> {
        let moved = self.moves.iter().find(|moved| moved.key == *key)?;
        Some(moved.place)
    }

    /// Returns each movable point: its draw, its key, and its current position in that draw's model
    /// coordinates.
    pub fn iter(&self) -> impl Iterator<Item = (DrawId, PointKey, Vec3)> {
        self.draws.iter().flat_map(move |draw| {
            draw.points.iter().map(move |point| {
                let key = draw.key(point);
                let in_file = self.moved(&key).unwrap_or(point.position);
                let in_model = match draw.origin {
                    // The teapot's data is transformed when it is drawn, so its file and model coordinates
                    // differ.
                    PointOrigin::BuiltInTeapot => teapot::upright(in_file),
                    _ => in_file,
                };
                (draw.draw, key, in_model)
            })
        })
    }

    /// Moves a point to a position in its draw's model coordinates. Moving it back to where its file has it
    /// removes the move.
    pub fn move_to(&mut self, key: &PointKey, in_model: Vec3) {
        let place = match key.origin {
            PointOrigin::BuiltInTeapot => teapot::as_in_file(in_model),
            _ => in_model,
        };

        self.moves.retain(|moved| moved.key != *key);
        if place != key.written {
            self.moves.push(Move {
                key: key.clone(),
                place,
            });
        }
    }

    /// Returns the text replacements that would write the moves to their files.
    pub fn changes(&self) -> Changes {
        let mut changes = Changes::default();
        for draw in &self.draws {
            for point in &draw.points {
                if let Some(place) = self.moved(&draw.key(point)) {
                    changes.add(&draw.source, point.moved_to(place));
                }
            }
        }
        changes
    }
}
