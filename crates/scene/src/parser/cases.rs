//! Commands for image tests. A `Case` is a named set of changes to a scene's settings. `tesslab test` draws each case
//! and compares it with a reference image, its *golden*, within the scene's `Tolerance`.

use diagnostics::finding::Failure;
use diagnostics::{Finding, Report, Result};

use super::line::Line;
use super::pairs;
use super::state::Parser;
use super::words::bad_argument;
use crate::Case;
use crate::Scene;
use crate::Tolerance;
use crate::Values;
use crate::lexer;

pub fn case(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.take_word().map_or("", lexer::unquoted);
    if name.is_empty() {
        return Err(bad_argument(
            "this case has no name",
            "write `Case NAME uLevel 8`",
        ));
    }

    // Golden images are named after cases, and some file systems ignore letter case.
    if parser.count_use(&format!("Case {}", name.to_lowercase())) > 1 {
        let message = format!("there is already a case called `{name}`");
        return Err(bad_argument(message, "give this one another name"));
    }

    let mut assignments = Vec::new();
    for pair in pairs::split(&mut line.reader, line.words) {
        assignments.push(pairs::assignment(&mut line.reader, pair));
    }
    parser.scene.cases.push(Case {
        name: name.to_owned(),
        span: line.span.clone(),
        assignments,
    });
    Ok(())
}

pub fn tolerance(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [levels, pixels] = line.numbers_or_defaults();
    parser.scene.tolerance = Some(Tolerance {
        levels: levels as u8,
        pixels: pixels as u64,
    });
    Ok(())
}

/// Reports each case assignment that does not match a setting. A case may precede the programs that it refers
/// to, so this runs after the whole scene is parsed.
pub fn check_names(scene: &Scene, report: &mut Report) {
    let mut values = Values::new(scene);
    for case in &scene.cases {
        for assignment in &case.assignments {
            let Err(mut problem) = values.assign(scene, assignment) else {
                continue;
            };

            // On the command line an unknown name is an error. In a scene it is a warning.
            if let Finding::Failure(Failure::UnknownSetting { is_in_case, .. }) =
                &mut *problem.finding
            {
                *is_in_case = true;
            }
            report.push(problem.at(&case.span));
        }
    }
}
