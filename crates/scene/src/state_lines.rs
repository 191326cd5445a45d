//! Finds the line of a scene that gave a variable of the pipeline state its value.

use diagnostics::Span;
use gl_types::{PipelineState, StateVariable};

use crate::Scene;

impl Scene {
    /// Returns the last line before `step` that changed `variable`, or `None` if no line did.
    pub fn line_that_set(&self, variable: &StateVariable, step: &Span) -> Option<&Span> {
        let earlier = self
            .state_changes
            .partition_point(|(span, _)| span.range.start < step.range.start);
        let mut changes = self.state_changes[..earlier].iter().rev();
        let (last, state) = changes.next()?;
        let value = (variable.value)(state);

        let mut line = last;
        for (span, state) in changes {
            if (variable.value)(state) != value {
                return Some(line);
            }
            line = span;
        }
        ((variable.value)(&PipelineState::DEFAULT) != value).then_some(line)
    }
}

#[cfg(test)]
mod tests {
    use diagnostics::{Report, Source};

    use super::*;

    #[test]
    fn a_variable_comes_from_the_last_line_that_changed_it() {
        let text = "DepthFunc greater\nCull back\nBox\nDepthFunc less\nLineWidth 2\nBox";
        let scene = crate::parse(&Source::new("a.glib", text), &mut Report::default());
        let lines_of = |name: &str| -> Vec<Option<usize>> {
            let variable = StateVariable::ALL
                .iter()
                .find(|variable| variable.name == name)
                .unwrap();
            let draws = scene.draws.values();
            draws
                .map(|draw| scene.line_that_set(variable, &draw.span).map(Span::line))
                .collect()
        };

        assert_eq!(lines_of("DepthFunc"), [Some(1), Some(4)]);
        assert_eq!(lines_of("CullFace"), [Some(2), Some(2)]);
        assert_eq!(lines_of("LineWidth"), [None, Some(5)]);
    }
}
