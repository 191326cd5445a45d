//! Gives vertex inputs and fragment outputs the locations that the scene binds.

use gl_types::Stage;

use crate::analysis::qualifiers::{LayoutItem, Storage};
use crate::options::HostLocation;
use crate::translate::TranslatedShader;

/// Adds a `layout` qualifier to each variable that is bound by name. As in OpenGL, a location in the shader wins.
pub fn apply(shader: &mut TranslatedShader, locations: &[HostLocation]) {
    let stage = shader.stage;
    let storage = if stage == Stage::Vertex {
        Storage::In
    } else {
        Storage::Out
    };
    for bound in locations.iter().filter(|bound| bound.stage == stage) {
        let variable = shader.declared(storage).find(|variable| {
            variable.name == bound.name && variable.qualifiers.layout_value("location").is_none()
        });
        let Some(id) = variable.map(|variable| variable.id) else {
            continue;
        };

        let item = |name: &str, value: u32| LayoutItem {
            name: name.into(),
            value: Some(value.into()),
            tokens: None,
        };
        let layout = &mut shader.qualifiers[id].layout;
        layout.push(item("location", bound.location));
        if bound.index > 0 {
            layout.push(item("index", bound.index));
        }
    }
}
