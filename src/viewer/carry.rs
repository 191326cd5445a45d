//! What survives a reload: whatever the user changed in the window, unless they have just changed
//! it in the file.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{
    render::{HomeCamera, LoadedScene},
    scene::{Control, Draw, Scene, Setting, Values},
};

fn moved_value(old: &Setting, value: &[f64], new: &Setting) -> Option<Vec<f64>> {
    match (old.choice(value), &new.control) {
        _ if value == old.value => None,
        (Some(word), Control::Choice(choices)) => {
            Some(vec![choices.iter().position(|other| other == word)? as f64])
        }
        (Some(_), _) | (_, Control::Choice(_)) => None,
        _ => (new.value == old.value).then(|| value.to_vec()),
    }
}

/// The values for `new`, from those that `old` had.
pub fn values(old: &Scene, values: &Values, new: &Scene) -> Values {
    let named = old
        .settings
        .iter()
        .zip(&values.settings)
        .map(|pair| ((&pair.0.group, &pair.0.name), pair));
    let earlier: FxHashMap<_, _> = named.collect();
    let carried = |setting: &Setting| {
        let found = earlier.get(&(&setting.group, &setting.name));
        found
            .and_then(|(old, value)| moved_value(old, value, setting))
            .unwrap_or_else(|| setting.value.clone())
    };
    let look_at = values
        .look_at
        .filter(|_| HomeCamera::of(old) == HomeCamera::of(new));
    Values {
        settings: new.settings.iter().map(carried).collect(),
        look_at,
        ..values.clone()
    }
}

/// Whether both draw the same things in the same places, so that a camera that framed one suits the
/// other.
pub fn same_layout(old: &LoadedScene, new: &LoadedScene) -> bool {
    let placing = |draw: &Draw| {
        (
            draw.state.model,
            draw.state.lens,
            draw.state.look_at,
            draw.state.instances,
        )
    };
    old.scene
        .draws
        .iter()
        .map(placing)
        .eq(new.scene.draws.iter().map(placing))
        && old
            .meshes
            .iter()
            .map(Arc::as_ptr)
            .eq(new.meshes.iter().map(Arc::as_ptr))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        diagnostic::{Report, Source},
        scene::{self, Assignment},
    };

    fn after_reload(old: &str, changes: &[(&str, &str)], new: &str) -> Values {
        let [old, new] = [old, new]
            .map(|text| scene::parse(&Source::new("a.glib", text), &mut Report::default()));
        let mut moved = Values::new(&old);
        changes
            .iter()
            .for_each(|(name, value)| moved.assign(&old, &Assignment::new(name, value)).unwrap());
        values(&old, &moved, &new)
    }

    #[test]
    fn a_moved_slider_survives_unless_its_start_was_edited() {
        let values = after_reload(
            "Program P a <0 1 9> b <0 1 9> c <0 1 9>",
            &[("a", "5"), ("b", "5")],
            "Program P new 7 c <0 3 9> b <0 2 9> a <0 1 99>",
        );
        assert_eq!(values.settings.concat(), [7.0, 3.0, 2.0, 5.0]);
    }

    #[test]
    fn a_choice_follows_its_word() {
        assert_eq!(
            after_reload("Program P k (a b)", &[("k", "b")], "Program P k (a c b)").settings,
            [[2.0]]
        );
        assert_eq!(
            after_reload("Program P k (a b)", &[("k", "b")], "Program P k (a)").settings,
            [[0.0]]
        );
    }

    #[test]
    fn the_camera_survives_unless_the_scenes_own_was_edited() {
        let moved = [("@LookAt", "5 0 0 0 0 0 0 1 0")];
        assert!(
            after_reload("LookAt 0 0 3\nBox", &moved, "LookAt 0 0 3\nSphere")
                .look_at
                .is_some()
        );
        assert!(
            after_reload("LookAt 0 0 3\nBox", &moved, "LookAt 0 0 4\nBox")
                .look_at
                .is_none()
        );
    }
}
