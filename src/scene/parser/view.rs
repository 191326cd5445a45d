//! Commands that place the camera and the model.

use glam::{Mat4, Vec3};

use super::{Parser, bad_argument};
use crate::{
    diagnostic::{Code, Diagnostic, Result, Span},
    scene::{LookAt, Projection, Step},
};

impl Parser<'_> {
    pub(super) fn view(&mut self, name: &str, words: &[&str], span: &Span) -> Result<bool> {
        match name {
            "perspective" | "persp" => {
                let [degrees] = self.reader.floats(words, [50.0]);
                if degrees <= 0.0 || degrees >= 180.0 {
                    let message = format!("a field of view of {degrees} degrees shows nothing");
                    return Err(bad_argument(message, "give an angle between 0 and 180"));
                }
                self.state.lens = Projection::Perspective(degrees);
            }
            "ortho" => {
                let mut sides = [-3.0, 3.0, -3.0, 3.0];
                sides
                    .iter_mut()
                    .zip(self.reader.numbers(words, 4))
                    .for_each(|(side, given)| *side = given as f32);
                if sides[0] == sides[1] || sides[2] == sides[3] {
                    return Err(bad_argument(
                        "this view has no width or no height",
                        "the order is left, right, bottom, top",
                    ));
                }
                self.state.lens = Projection::Ortho(sides);
            }
            "lookat" => {
                let numbers = self
                    .reader
                    .floats(words, [0.0, 0.0, 3.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
                let (look_at, fault) = LookAt::from_numbers(numbers);
                self.state.look_at = Some(look_at);
                if let Some(fault) = fault {
                    let problem = Diagnostic::new(
                        Code::BadCamera,
                        format!("{fault}, so tesslab chose a direction"),
                    );
                    self.reader.report.push(
                        problem
                            .at(span)
                            .help("the order is eye, center, up: `LookAt 0 0 3  0 0 0  0 1 0`"),
                    );
                }
            }
            "background" => self.scene.background = self.reader.floats(words, [0.0; 3]),
            "clear" => self.scene.steps.push(Step::Clear(self.scene.background)),
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn transform(&mut self, name: &str, words: &[&str]) -> Result<bool> {
        let matrix = if self.on_texture_matrix {
            &mut self.state.texture_matrix
        } else {
            &mut self.state.model
        };
        let stack = &mut self.stacks[usize::from(self.on_texture_matrix)];
        match name {
            "translate" => {
                *matrix *= Mat4::from_translation(self.reader.floats(words, [0.0; 3]).into())
            }
            "rotate" => {
                let [degrees, x, y, z] = self.reader.floats(words, [0.0, 0.0, 0.0, 1.0]);
                if let Some(axis) = Vec3::new(x, y, z).try_normalize() {
                    *matrix *= Mat4::from_axis_angle(axis, degrees.to_radians());
                }
            }
            "scale" => {
                let factors = match self.reader.numbers(words, 0)[..] {
                    [] => [1.0; 3],
                    [all] => [all; 3],
                    [x, y] => [x, y, 1.0],
                    [x, y, z, ..] => [x, y, z],
                };
                *matrix *= Mat4::from_scale(factors.map(|factor| factor as f32).into());
            }
            "pushmatrix" | "transformbegin" => stack.push(*matrix),
            "popmatrix" | "transformend" => {
                *matrix = stack.pop().ok_or_else(|| {
                    Diagnostic::new(Code::IgnoredText, "there is no saved matrix to go back to")
                        .help("put a `PushMatrix` before the transforms that this should undo")
                })?;
            }
            "modelviewmatrix" | "texturematrix" => self.on_texture_matrix = name == "texturematrix",
            _ => return Ok(false),
        }
        Ok(true)
    }
}
