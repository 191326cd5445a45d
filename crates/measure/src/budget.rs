//! Holds a measurement to the scene's `Budget` lines.

use diagnostics::finding::{Limit, Quality, Unmeasured};
use diagnostics::{Context, Diagnostic, Result, shell_line};
use scene::{DrawId, Values};
use session::Session;

use crate::{Detail, Measurement, Measurer, Path, flags_for};

impl Measurement {
    /// Returns an error for each limit that is broken, or that could not be checked.
    pub fn over_budget(&self, session: &Session) -> Result<Vec<Diagnostic>> {
        let scene = session.scene();
        let mut errors = Vec::new();
        for (budget, peak) in scene.budgets.iter().zip(&self.peaks) {
            let draws = budget.draws(scene)?;
            let records = || {
                self.draws
                    .iter()
                    .filter(|record| draws.binary_search(&record.first.draw).is_ok())
            };
            let is_gap = |why: &Unmeasured| match why {
                Unmeasured::Failed(_) | Unmeasured::NotFinite(_) => true,
                Unmeasured::CarriesState | Unmeasured::NothingMoves => budget.pop.is_some(),
                _ => false,
            };
            if records().all(|record| record.worst.0.figures.error.is_none())
                || records().any(|record| record.unmeasured.iter().any(is_gap))
            {
                errors.push(Diagnostic::new(Quality::BudgetUnchecked, &budget.span));
            }

            let mut hold =
                |limit: Limit, allowed: Option<f64>, figures: Vec<(f64, DrawId, &Values)>| {
                    let greatest = figures
                        .into_iter()
                        .max_by(|one, other| one.0.total_cmp(&other.0));
                    if let Some((allowed, (found, draw, values))) = allowed
                        .zip(greatest)
                        .filter(|(allowed, (found, ..))| found > allowed)
                    {
                        let error = Diagnostic::new(
                            Quality::OverBudget {
                                limit,
                                allowed,
                                found,
                                draw: scene.origin_of(draw).to_string(),
                            },
                            &budget.span,
                        );
                        let flags = flags_for(session, values);
                        errors.push(if flags.is_empty() {
                            error
                        } else {
                            error.in_context(Context::WithFlags(shell_line(&flags)))
                        });
                    }
                };
            hold(
                Limit::Error,
                budget.error.map(f64::from),
                records()
                    .filter_map(|record| {
                        Some((
                            record.worst.0.figures.max_error()?.into(),
                            record.first.draw,
                            &record.worst.1,
                        ))
                    })
                    .collect(),
            );
            hold(
                Limit::Pop,
                budget.pop.map(f64::from),
                records()
                    .filter_map(|record| {
                        record
                            .pop
                            .as_ref()
                            .map(|pop| (pop.pixels.into(), record.first.draw, &pop.sides[1]))
                    })
                    .collect(),
            );
            hold(
                Limit::Primitives,
                budget.primitives.map(|count| count as f64),
                peak.iter()
                    .map(|peak| (peak.primitives as f64, peak.costliest, &peak.values))
                    .collect(),
            );
        }
        Ok(errors)
    }
}

/// Follows a path at the scene's own size, measuring no more than its budgets need. Returns an error for each broken limit.
pub fn check_budgets(measurer: &mut Measurer<'_>, path: &Path) -> Result<Vec<Diagnostic>> {
    let scene = measurer.session.scene();
    if scene.budgets.is_empty() {
        return Ok(Vec::new());
    }
    let detail = if scene.budgets.iter().any(|budget| budget.pop.is_some()) {
        Detail::Pops
    } else {
        Detail::ErrorAndPrimitives
    };
    let own_size = scene.size;
    let size = std::mem::replace(&mut measurer.session.size, own_size);
    let errors = measurer
        .follow(path, detail)
        .and_then(|measurement| measurement.over_budget(measurer.session));
    measurer.session.size = size;
    errors
}
