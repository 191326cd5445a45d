//! A run as JUnit XML, which CI systems show case by case.

use std::{path::Path, time::Duration};

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::{
    Status,
    html::{Row, check_report_path},
};
use crate::{diagnostic::Result, files};

/// Without the two characters that XML forbids and quick-junit lets through.
fn text(words: &str) -> String {
    words.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub fn write(path: &Path, rows: &[Row]) -> Result<()> {
    check_report_path(path, rows)?;

    let mut suite = TestSuite::new("tesslab");
    for Row {
        case,
        outcome,
        advice,
    } in rows
    {
        let mut status = TestCaseStatus::success();
        if !outcome.status.is_good() {
            let differs = matches!(outcome.status, Status::Failed | Status::Missing);
            status = TestCaseStatus::non_success(if differs {
                NonSuccessKind::Failure
            } else {
                NonSuccessKind::Error
            });
            status.set_message(text(outcome.message.lines().next().unwrap_or_default()));
            status.set_description(text(&format!("{}\n{advice}", outcome.message)));
        }
        let mut entry = TestCase::new(text(&case.title()), status);
        entry
            .set_classname(text(&case.scene.display().to_string()))
            .set_time(Duration::from_secs_f64(outcome.seconds));
        suite.add_test_case(entry);
    }
    let mut report = Report::new("tesslab");
    report.add_test_suite(suite);
    files::write_with(path, |out| {
        out.write_all(
            report
                .to_string()
                .map_err(std::io::Error::other)?
                .as_bytes(),
        )
    })
}
