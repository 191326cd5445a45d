//! Carries values across a reload. What the user changed in the window is kept, by these rules:
//! - A number is kept unless its initial value in the file has just changed, in which case the file wins.
//! - A drop-down's choice is kept for as long as its word is listed, even if the list is reordered or its
//!   initial choice changes.
//! - The camera is kept unless the scene's own camera has changed.
//! - Everything else, such as the time, is always kept.
//!
//! A *setting* is a value in the scene that the window can change. Settings are matched by name.

use render::{HomeCamera, LoadedScene};
use rustc_hash::FxHashMap;
use scene::{Control, Draw, Scene, Setting, SettingId, Values};

/// Returns the values for the reloaded scene `new`, keeping the user's changes in `old_values` where they
/// still apply.
pub fn values(old: &Scene, old_values: &Values, new: &Scene) -> Values {
    let old_settings = old.settings.iter();
    let by_name: FxHashMap<String, SettingId> = old_settings
        .map(|(id, setting)| (setting.full_name(), id))
        .collect();

    let mut settings = Values::new(new).settings;
    for (id, setting) in new.settings.iter() {
        if let Some(&old_id) = by_name.get(&setting.full_name())
            && let Some(value) =
                moved_value(&old.settings[old_id], &old_values.settings[old_id], setting)
        {
            settings[id] = value;
        }
    }

    let has_same_camera = HomeCamera::of(old) == HomeCamera::of(new);
    let look_at = if has_same_camera {
        old_values.look_at
    } else {
        None
    };
    Values {
        settings,
        look_at,
        ..old_values.clone()
    }
}

/// Returns the value that a setting keeps across a reload, given that the user had it at `value`. Returns
/// `None` if it should take the new scene's initial value.
fn moved_value(old: &Setting, value: &[f64], new: &Setting) -> Option<Vec<f64>> {
    // The user has not changed it, so it follows the file.
    if value == old.value {
        return None;
    }

    match (old.choice(value), &new.control) {
        // A choice is stored as an index, so look its word up again: `b` is 1 in `(a b)`, but 2 in `(a c b)`.
        (Some(word), Control::Choice(choices)) => {
            let index = choices.iter().position(|choice| choice == word)?;
            Some(vec![index as f64])
        }
        // The setting has become a drop-down, or is no longer one.
        (Some(_), _) | (None, Control::Choice(_)) => None,
        (None, _) => (new.value == old.value).then(|| value.to_vec()),
    }
}

/// Whether two scenes draw the same meshes with the same transforms, so that a camera that framed one suits
/// the other.
pub fn same_layout(old: &LoadedScene, new: &LoadedScene) -> bool {
    if old.scene.draws.len() != new.scene.draws.len() {
        return false;
    }

    let mut meshes = old.meshes.values().zip(new.meshes.values());
    let mut draws = old.scene.draws.values().zip(new.scene.draws.values());
    meshes.all(|(old, new)| old.id == new.id) && draws.all(|(old, new)| is_placed_alike(old, new))
}

/// Whether a step, a draw, a target or a texture of one scene has a counterpart at the same position in the other.
pub fn same_parts(old: &Scene, new: &Scene) -> bool {
    let counts = |scene: &Scene| {
        [
            scene.steps.len(),
            scene.draws.len(),
            scene.targets.len(),
            scene.textures.len(),
        ]
    };
    counts(old) == counts(new)
}

fn is_placed_alike(one: &Draw, other: &Draw) -> bool {
    one.state.model == other.state.model
        && one.state.projection == other.state.projection
        && one.state.look_at == other.state.look_at
        && one.state.instances == other.state.instances
}

#[cfg(test)]
mod tests {
    use super::*;
    use diagnostics::Report;
    use diagnostics::Source;
    use scene::Assignment;

    fn after_reload(old: &str, changes: &[(&str, &str)], new: &str) -> Values {
        let [old, new] = [old, new]
            .map(|text| scene::parse(&Source::new("a.glib", text), &mut Report::default()));
        let mut moved = Values::new(&old);
        for (name, value) in changes {
            moved.assign(&old, &Assignment::new(name, value)).unwrap();
        }
        values(&old, &moved, &new)
    }

    fn numbers(values: &Values) -> Vec<f64> {
        values.settings.values().flatten().copied().collect()
    }

    #[test]
    fn a_moved_slider_survives_unless_its_start_was_edited() {
        let values = after_reload(
            "Program P a <0 1 9> b <0 1 9> c <0 1 9>",
            &[("a", "5"), ("b", "5")],
            "Program P new 7 c <0 3 9> b <0 2 9> a <0 1 99>",
        );
        assert_eq!(numbers(&values), [7.0, 3.0, 2.0, 5.0]);
    }

    #[test]
    fn a_choice_follows_its_word_for_as_long_as_that_is_listed() {
        let picked = [("k", "b")];

        let reordered = after_reload("Program P k (a b)", &picked, "Program P k (a c b)");
        assert_eq!(numbers(&reordered), [2.0]);

        let removed = after_reload("Program P k (a b)", &picked, "Program P k (a)");
        assert_eq!(numbers(&removed), [0.0]);
    }

    #[test]
    fn the_camera_survives_unless_the_scenes_own_was_edited() {
        let moved = [("@LookAt", "5 0 0 0 0 0 0 1 0")];

        let other_shape = after_reload("LookAt 0 0 3\nBox", &moved, "LookAt 0 0 3\nSphere");
        assert!(other_shape.look_at.is_some());

        let other_camera = after_reload("LookAt 0 0 3\nBox", &moved, "LookAt 0 0 4\nBox");
        assert!(other_camera.look_at.is_none());
    }
}
