//! Writes the values of uniforms and of blocks' members. Draws that share a value share its control.

use gl_types::Rect;
use rustc_hash::FxHashMap;

use super::{Writer, settings};
use crate::camera::{self, Placement};
use crate::frame::{Block, Uniform, Value};
use crate::mistake::Unset;
use crate::names::root_name;

/// What decides the values of a camera in one step.
#[derive(Clone, Copy, Default)]
pub struct Viewpoint {
    pub placement: Option<Placement>,
    pub viewport: Option<Rect>,
}

#[derive(Default)]
pub struct Controls {
    /// How many groups of settings have had each name.
    uses: FxHashMap<String, u32>,
    /// The group in which each uniform first had a control with some text.
    owners: FxHashMap<(String, String), String>,
    /// The text in force for each member of each block.
    members: FxHashMap<(String, String), String>,
}

impl Controls {
    /// Returns the settings for a line that starts a new group of this name.
    pub fn settings(
        &mut self,
        group: &str,
        values: impl IntoIterator<Item = (String, String)>,
    ) -> Vec<String> {
        let uses = self.uses.entry(group.to_owned()).or_default();
        *uses += 1;
        let group = if *uses == 1 {
            group.to_owned()
        } else {
            format!("{group}~{uses}")
        };

        let setting = |(name, text): (String, String)| {
            let can_be_shared =
                text.starts_with(['<', '{']) && root_name(&name) == name && !name.contains(':');
            match can_be_shared.then(|| {
                &*self
                    .owners
                    .entry((name.clone(), text.clone()))
                    .or_insert_with(|| group.clone())
            }) {
                Some(owner) if *owner != group => format!("{name} @{owner}.{name}"),
                _ => format!("{name} {text}"),
            }
        };
        values.into_iter().map(setting).collect()
    }
}

/// Returns a value that differs plainly from one that was never set.
fn disturbed(uniform: &Uniform) -> Uniform {
    let mut uniform = uniform.clone();
    if let Value::Numbers(shape, numbers) = &mut uniform.value {
        let is_on_diagonal = |index: usize| {
            shape.columns == 1 || (index % shape.components()).is_multiple_of(shape.rows + 1)
        };
        (0..)
            .zip(numbers)
            .for_each(|(index, number)| *number = if is_on_diagonal(index) { 1.0 } else { 0.0 });
    }
    uniform
}

pub fn text_of(
    writer: &Writer<'_>,
    viewpoint: Viewpoint,
    uniform: &Uniform,
    is_disturbed: bool,
) -> String {
    if is_disturbed {
        return settings::value_text(&disturbed(uniform));
    }
    let cameras = writer
        .rewrites
        .cameras
        .as_ref()
        .filter(|_| !uniform.is_initial);
    cameras
        .and_then(|cameras| {
            camera::name_for(cameras, viewpoint.placement, viewpoint.viewport, uniform)
        })
        .unwrap_or_else(|| settings::value_text(uniform))
}

/// Writes the members of a block that have changed.
pub fn write_block(
    writer: &mut Writer<'_>,
    viewpoint: Viewpoint,
    block: &Block,
    disturbed: Option<&Unset>,
) {
    let is_disturbed = matches!(disturbed, Some(Unset::Block(name)) if *name == block.name);
    let mut values: Vec<(String, String)> = block
        .members
        .iter()
        .flatten()
        .map(|member| {
            (
                member.name.clone(),
                text_of(writer, viewpoint, member, is_disturbed),
            )
        })
        .collect();
    values.retain(|(name, text)| {
        writer
            .controls
            .members
            .insert((block.name.clone(), name.clone()), text.clone())
            .as_ref()
            != Some(text)
    });
    if !values.is_empty() {
        let settings = writer.controls.settings(&block.name, values);
        writer
            .text
            .list(&format!("UniformBlock {}", block.name), settings);
    }
}
