//! Positions that are not numbers.

use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Topic, counted},
    inspect::{
        analysis::{cracks, survey::Survey},
        probe::DrawProbe,
    },
};

pub const CAUSES_OF_NAN: &str =
    "look for 0/0, `sqrt` or `pow` of a negative number, or `normalize` of a zero vector";

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    // The search for cracks sees most draws' vertices anyway, which saves a capture.
    if cracks::search(draw.probe)?
        .finite_draws
        .contains(&draw.call.id)
    {
        return Ok(());
    }
    report_not_finite(draw, &*Survey::of(draw)?, report);
    Ok(())
}

pub fn report_not_finite(draw: &DrawProbe<'_>, survey: &Survey, report: &mut Report) {
    if survey.not_finite == 0 {
        return;
    }

    let all = counted(survey.primitives, "primitive");
    let message = format!(
        "`gl_Position` is NaN or infinite in {} of {all}",
        survey.not_finite
    );
    let problem = bad_position(draw, message).help(CAUSES_OF_NAN);
    report.merge(Topic::of_advice(&problem), problem);
}

/// A problem at the line that writes a draw's final position.
pub fn bad_position(draw: &DrawProbe<'_>, message: String) -> Diagnostic {
    let last = draw.translation().last_vertex_shader();
    Diagnostic::new(Code::BadPosition, message).at(&last.span_of_built_in("gl_Position", None))
}
