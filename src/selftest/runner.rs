//! Runs the checks in child processes, so that a driver crash or hang fails only one check.

use std::io;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use session::Headless;

use super::check::{Check, Failure, Group};
use super::checks;
use crate::child::{self, Child, ChildFailure};

/// The hidden command that runs `serve`.
const COMMAND: &str = "self-test-worker";

/// How long a check may run before it fails as hung.
const CHECK_TIMEOUT: Duration = Duration::from_secs(30);

/// A child process's reply with the result of one check.
#[derive(Serialize, Deserialize)]
struct Reply {
    passed: bool,
    detail: String,
}

/// The result of one check, which is one row of the printed table.
#[derive(Serialize)]
pub struct CheckOutcome {
    pub group: &'static str,
    pub name: String,
    pub passed: bool,
    pub detail: String,
    /// For a check of a known driver bug, whether this driver has the bug. `None` for other checks.
    pub present: Option<bool>,
}

/// Runs the child process's main loop: receives the index of a check, runs it, and replies.
pub fn serve() -> io::Result<()> {
    let checks = checks();
    let mut headless = Headless::default();
    child::serve(|index: usize| {
        let verdict = checks.get(index).map(|check| (check.run)(&mut headless));
        match verdict.unwrap_or_else(|| Err(Failure("there is no such check".into()))) {
            Ok(detail) => Reply {
                passed: true,
                detail,
            },
            Err(Failure(detail)) => Reply {
                passed: false,
                detail,
            },
        }
    })
}

/// Runs check `index` in the child in `slot`, first starting one with `environment` if the slot is
/// empty. A child that does not reply is dropped, so the next call starts a new one.
fn run_in_worker(
    slot: &mut Option<Child>,
    environment: &[(&str, &str)],
    index: usize,
) -> io::Result<Reply> {
    let mut child = match slot.take() {
        Some(child) => child,
        None => Child::start_quietly(COMMAND, environment)?,
    };

    let detail = match child.request(&index, CHECK_TIMEOUT)? {
        Ok(reply) => {
            *slot = Some(child);
            return Ok(reply);
        }
        Err(ChildFailure::TimedOut) => format!("no answer after {} s", CHECK_TIMEOUT.as_secs()),
        Err(ChildFailure::Ended(how)) => format!("the process crashed: {how}"),
    };
    Ok(Reply {
        passed: false,
        detail,
    })
}

/// Runs the check for a known driver bug twice: with workarounds off, then as tesslab normally
/// runs. Each run gets a fresh process, because the bug may corrupt memory.
fn try_bug(check: &Check, index: usize) -> io::Result<CheckOutcome> {
    let without_workarounds = run_in_worker(&mut None, &[("TESSLAB_WORKAROUNDS", "off")], index)?;
    let with_workarounds = run_in_worker(&mut None, &[], index)?;

    let detail = match (without_workarounds.passed, with_workarounds.passed) {
        (true, true) => "absent".to_owned(),
        (false, true) => "present, and worked around".to_owned(),
        (_, false) => format!(
            "present, and not worked around: {}",
            with_workarounds.detail
        ),
    };
    let present = Some(!without_workarounds.passed || !with_workarounds.passed);
    Ok(CheckOutcome {
        group: check.group.name(),
        name: check.name.clone(),
        passed: with_workarounds.passed,
        detail,
        present,
    })
}

/// Runs every check, calling `starting` just before each one.
pub fn run_all(
    checks: &[Check],
    mut starting: impl FnMut(&Check),
) -> io::Result<Vec<CheckOutcome>> {
    let mut child = None;
    let mut rows = Vec::new();
    for (index, check) in checks.iter().enumerate() {
        starting(check);
        if check.group == Group::Bugs {
            rows.push(try_bug(check, index)?);
            continue;
        }

        let Reply { passed, detail } = run_in_worker(&mut child, &[], index)?;
        rows.push(CheckOutcome {
            group: check.group.name(),
            name: check.name.clone(),
            passed,
            detail,
            present: None,
        });
    }
    Ok(rows)
}
