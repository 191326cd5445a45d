//! Writes the results of a test run as JUnit XML, which CI systems display case by case.

use std::io;
use std::path::Path;
use std::time::Duration;

use diagnostics::Result;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::result::check_report_path;
use super::{CaseResult, Status};

pub fn write(path: &Path, results: &[CaseResult]) -> Result<()> {
    check_report_path(path, results)?;

    let mut suite = TestSuite::new("tesslab");
    suite.add_test_cases(results.iter().map(test_case));
    let mut report = Report::new("tesslab");
    report.add_test_suite(suite);

    files::write_with(path, |out| {
        let xml = report.to_string().map_err(io::Error::other)?;
        out.write_all(xml.as_bytes())
    })
}

fn test_case(result: &CaseResult) -> TestCase {
    let mut case = TestCase::new(xml_safe(&result.case.title()), status(result));
    case.set_classname(xml_safe(&result.case.scene.display().to_string()));
    case.set_time(Duration::from_secs_f64(result.outcome.seconds));
    case
}

fn status(result: &CaseResult) -> TestCaseStatus {
    let kind = match result.outcome.status {
        Status::Passed | Status::Blessed => return TestCaseStatus::success(),
        Status::Failed | Status::Missing => NonSuccessKind::Failure,
        Status::Error | Status::Timeout | Status::Crashed => NonSuccessKind::Error,
    };

    let first_line = result.outcome.message.lines().next().unwrap_or_default();
    let mut status = TestCaseStatus::non_success(kind);
    status.set_message(xml_safe(first_line));
    status.set_description(xml_safe(&result.details()));
    status
}

/// Replaces U+FFFE and U+FFFF, which XML forbids but quick-junit does not filter out.
fn xml_safe(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
