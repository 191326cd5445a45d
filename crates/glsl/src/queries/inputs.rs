//! Assigns locations to a vertex shader's inputs. A linker may put an input with no explicit location anywhere, so
//! tesslab binds each one itself.

use gl_types::{InputLocation, PREFIX};

use crate::analysis::qualifiers::Storage;
use crate::translate::TranslatedShader;

/// The number of vertex attribute locations that every OpenGL 4 driver supports.
const GUARANTEED_LOCATIONS: u32 = 16;

/// Returns a bit mask of `count` locations starting at `first`, or `None` if they do not all exist.
fn location_bits(first: u32, count: u32) -> Option<u32> {
    (first.checked_add(count)? <= GUARANTEED_LOCATIONS).then(|| ((1 << count) - 1) << first)
}

/// Assigns the lowest free locations, in declaration order, to the inputs that are used and have no explicit location.
/// Legacy attributes come last. If they do not all fit, nothing is assigned and the choice is left to the linker, which
/// may find that some are inactive.
pub(crate) fn assign_locations(shader: &TranslatedShader) -> Vec<InputLocation> {
    let mut taken = 0;
    let mut unplaced = Vec::new();
    for input in shader.declared(Storage::In) {
        let length = shader.module.length_of_variable(input.symbol).unwrap_or(1);
        let count = u32::from(input.ty.columns).saturating_mul(length);
        match input.qualifiers.layout_value("location") {
            Some(location) => taken |= location_bits(location as u32, count).unwrap_or(0),
            None if input.is_used => unplaced.push((shader.emitted_name(input.symbol), count)),
            None => {}
        }
    }
    let old_attributes = shader
        .generated
        .variables()
        .filter(|variable| variable.storage == Storage::In);
    unplaced.extend(old_attributes.map(|variable| (variable.name.as_str(), 1)));

    let mut locations = Vec::new();
    for (name, count) in unplaced {
        let mut candidates = (0..GUARANTEED_LOCATIONS)
            .filter_map(|first| Some((first, location_bits(first, count)?)));
        let Some((location, bits)) = candidates.find(|(_, bits)| bits & taken == 0) else {
            return Vec::new();
        };
        taken |= bits;
        locations.push(InputLocation {
            name: name.replace('$', PREFIX),
            location,
        });
    }
    locations
}

/// Returns the location that the user gave an input, if any.
pub fn declared_location(shader: &TranslatedShader, name: &str) -> Option<i64> {
    let input = shader
        .declared(Storage::In)
        .find(|input| input.name == name)?;
    input.qualifiers.layout_value("location")
}
