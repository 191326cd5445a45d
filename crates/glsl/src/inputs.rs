//! The locations of a vertex shader's inputs. A linker may put an input that has none anywhere, so
//! tesslab binds each.

use gl_types::{InputLocation, PREFIX};

use super::Shader;
use super::qualifiers::Storage;

/// The locations that every OpenGL 4 driver has.
const PROMISED_LOCATIONS: u32 = 16;

/// A bit for each of `count` locations from `first`, or `None` if they do not all exist.
fn location_bits(first: u32, count: u32) -> Option<u32> {
    (first.checked_add(count)? <= PROMISED_LOCATIONS).then(|| ((1 << count) - 1) << first)
}

impl Shader {
    /// Gives the lowest free locations to the inputs that it uses and does not place, in the order
    /// declared. The old attributes come last. Any that do not fit are left to the linker, which
    /// may find that some are dead.
    pub(super) fn input_locations(&self) -> Vec<InputLocation> {
        let mut taken = 0;
        let mut unplaced = Vec::new();
        for (variable, symbol) in self.declared(Storage::In) {
            let count = u32::from(symbol.ty.columns).saturating_mul(symbol.elements.unwrap_or(1));
            match variable.qualifiers.layout_value("location") {
                Some(location) => taken |= location_bits(location as u32, count).unwrap_or(0),
                None if symbol.uses.is_empty() => {}
                None => unplaced.push((&symbol.emitted, count)),
            }
        }
        let old_attributes = self
            .generated
            .variables()
            .filter(|variable| variable.storage == Storage::In);
        unplaced.extend(old_attributes.map(|variable| (&variable.name, 1)));

        let mut locations = Vec::new();
        for (name, count) in unplaced {
            let candidates = (0..PROMISED_LOCATIONS)
                .filter_map(|first| Some((first, location_bits(first, count)?)));
            let Some((location, bits)) = candidates.into_iter().find(|(_, bits)| bits & taken == 0)
            else {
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

    /// The location that the user gave an input, if any.
    pub fn declared_location(&self, input: &str) -> Option<i64> {
        let (variable, _) = self
            .declared(Storage::In)
            .find(|(_, symbol)| &*symbol.name == input)?;
        variable.qualifiers.layout_value("location")
    }
}
