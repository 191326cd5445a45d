//! What there is to say about a frame once its scene has been written.

use diagnostics::finding::{HostMistake, NotCaptured};
use diagnostics::{Context, Diagnostic, Report};
use rustc_hash::FxHashMap;

use crate::mistake::Mistake;
use crate::site::{Site, Symbols};
use crate::trial::Difference;

pub struct Saved {
    pub(crate) mistakes: Vec<Mistake>,
    pub(crate) omissions: Vec<NotCaptured>,
    pub(crate) doubts: Vec<NotCaptured>,
    /// The rewrites that were given up.
    pub(crate) notes: Vec<NotCaptured>,
    /// Where the program first draws patches, by the scene's name for the program that it uses.
    pub(crate) patch_sites: FxHashMap<String, Site>,
}

/// Whether the call is left out of the scene, though the driver may have drawn something for it.
fn is_undefined(mistake: &Mistake) -> bool {
    matches!(
        mistake.facts,
        HostMistake::AttributeType { .. }
            | HostMistake::BufferOverrun { .. }
            | HostMistake::BlockTooSmall { .. }
            | HostMistake::NoProgram { .. }
            | HostMistake::MissingMemoryBarrier { .. }
    )
}

impl Saved {
    /// Returns the mistakes in the program's calls, then what the scene lacks, and then `of_scene`, which `check` found.
    pub fn report(self, difference: Difference, of_scene: Report) -> Report {
        let mut symbols = Symbols::default();
        let mut report = Report::default();
        for Mistake { facts, site, .. } in &self.mistakes {
            let diagnostic = Diagnostic::from(facts.clone());
            report.push(match site {
                Some(site) => symbols.place_of(site).mark(diagnostic),
                None => diagnostic,
            });
        }

        let mut lacks = self.omissions;
        if !difference.matches() {
            lacks.extend(self.doubts);
            if lacks.is_empty() && !self.mistakes.iter().any(is_undefined) {
                lacks.push(NotCaptured::PicturesDiffer {
                    pixels: difference.pixels,
                });
            }
        }
        report.extend(lacks.into_iter().chain(self.notes).map(Diagnostic::from));

        // A scene with no draw is only an effect of the mistakes, and the help for that is about scenes.
        let is_effect = |finding: &Diagnostic| {
            !self.mistakes.is_empty()
                && finding.code() == diagnostics::Code::Invisible
                && finding.draw.is_none()
        };
        for finding in of_scene.into_iter().filter(|finding| !is_effect(finding)) {
            let program = finding
                .draw
                .as_ref()
                .and_then(|draw| draw.program.split('~').next());
            let site = program.and_then(|name| self.patch_sites.get(name));
            let draw_site = site
                .filter(|_| {
                    matches!(
                        finding.code(),
                        diagnostics::Code::PatchIndex | diagnostics::Code::PatchLeftover
                    )
                })
                .map(|site| symbols.place_of(site).brief());
            report.push(finding.in_context(Context::Captured { draw_site }));
        }
        report
    }
}
