//! Finds positions that are NaN or infinite.

use diagnostics::finding::Surface;
use diagnostics::{Diagnostic, Finding, Report, Result};
use glsl::queries::places;
use inspect::analysis::cracks;
use inspect::analysis::survey::PrimitiveStats;
use inspect::probe::DrawProbe;

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    // The crack search has already read most draws' vertices, so reusing its result saves a capture.
    if cracks::search(draw.probe)?
        .finite_draws
        .contains(&draw.call.id)
    {
        return Ok(());
    }
    report_not_finite(draw, &*PrimitiveStats::of(draw)?, report);
    Ok(())
}

pub fn report_not_finite(draw: &DrawProbe<'_>, survey: &PrimitiveStats, report: &mut Report) {
    if survey.not_finite == 0 {
        return;
    }

    report.push(at_position(
        draw,
        Surface::NotFinite {
            primitives: survey.not_finite,
            total: survey.primitives,
        },
    ));
}

/// Builds a diagnostic located at the line that writes a draw's final `gl_Position`.
pub fn at_position(draw: &DrawProbe<'_>, finding: impl Into<Finding>) -> Diagnostic {
    let last = draw.translation().last_vertex_shader();
    Diagnostic::new(finding, &places::built_in(last, "gl_Position", None))
}
