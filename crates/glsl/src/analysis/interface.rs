//! The rule by which a stage's input is linked to an output of the stage before.

use super::qualifiers::Qualifiers;

/// What linking knows of an input or an output.
#[derive(Clone, Copy)]
pub struct InterfaceVariable<'a> {
    pub name: &'a str,
    /// The name of the block that the variable is the instance of, or a member of.
    pub block: Option<&'a str>,
    pub qualifiers: &'a Qualifiers,
}

impl InterfaceVariable<'_> {
    /// Returns the variable's location and component.
    fn location(self) -> Option<(i64, i64)> {
        Some((
            self.qualifiers.layout_value("location")?,
            self.qualifiers.layout_value("component").unwrap_or(0),
        ))
    }

    /// Returns the one of `outputs` that this input is linked to: by location, by block or by name.
    pub fn find_output<'a, T>(
        self,
        mut outputs: impl Iterator<Item = (T, InterfaceVariable<'a>)> + Clone,
    ) -> Option<T> {
        let by_location = self.location().and_then(|wanted| {
            outputs
                .clone()
                .find(|(_, output)| output.location() == Some(wanted))
        });
        let (found, _) = by_location.or_else(|| {
            outputs.find(|(_, output)| {
                // Where both have a location, only that counts.
                let are_both_located = output.location().is_some() && self.location().is_some();
                !are_both_located
                    && output.block == self.block
                    && (self.block.is_some() || output.name == self.name)
            })
        })?;
        Some(found)
    }
}
