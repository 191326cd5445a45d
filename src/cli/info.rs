//! `tesslab info`: describes the OpenGL driver, and optionally runs the self-test.

use diagnostics::{Code, Diagnostic, Report, console, counted};
use gpu::Device;
use serde_json::{Value, json};

use super::{Answer, progress};
use crate::selftest;
use crate::selftest::runner::CheckOutcome;

/// Print the OpenGL driver, its limits, and how the context was created
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab info\n  tesslab info --test > report.md")]
pub struct Info {
    /// Also test that this driver does what tesslab relies on, and print a table for a bug report
    #[arg(long)]
    test: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

fn facts(device: &Device) -> Value {
    let limits = &device.limits;
    json!({
        "tesslab": env!("CARGO_PKG_VERSION"),
        "renderer": device.renderer,
        "vendor": device.vendor,
        "version": device.version,
        "glsl": device.compiler.version,
        "context": format!("core profile; {}", device.origin),
        "system": format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        "max_tess_level": limits.max_tess_level,
        "max_patch_vertices": limits.patch_vertices.max,
        "max_geometry_components": device.compiler.geometry_components,
        "max_samples": limits.samples.max,
        "max_texture_unit": limits.texture_unit.max,
        "max_texture_size": limits.texture_side.max,
        "max_3d_texture_size": limits.volume_side.max,
        "max_frame_size": limits.frame_side.max,
        "max_targets": limits.targets.max,
        "max_line_width": limits.line_width,
    })
}

fn to_json(device: &Device) -> Value {
    let workarounds = device.quirks.list();
    let workarounds =
        workarounds.map(|found| json!({"name": found.name, "on": found.is_on, "why": found.why}));

    let mut object = facts(device);
    object["workarounds"] = workarounds.into();
    object
}

fn to_text(device: &Device) -> String {
    let mut lines = Vec::new();
    for (name, value) in facts(device).as_object().into_iter().flatten() {
        let value = value
            .as_str()
            .map_or_else(|| value.to_string(), String::from);
        lines.push(format!("{:24} {value}", name.replace('_', " ")));
    }

    lines.push("workarounds".into());
    for workaround in device.quirks.list() {
        let state = if workaround.is_on {
            format!("on: {}", workaround.why)
        } else {
            "off".into()
        };
        lines.push(format!("  {:22} {state}", workaround.name));
    }
    lines.join("\n")
}

fn run_checks() -> diagnostics::Result<Vec<CheckOutcome>> {
    let checks = selftest::checks();
    let bar = progress::bar("Testing", checks.len());
    let rows = selftest::runner::run_all(&checks, |check| {
        bar.set_message(check.name.clone());
        bar.inc(1);
    });
    bar.finish_and_clear();
    rows.map_err(|error| {
        Diagnostic::error(
            Code::Driver,
            format!("cannot run a worker process: {error}"),
        )
    })
}

/// Formats the results as a Markdown table, padded so that it also lines up in a terminal.
fn table(rows: &[CheckOutcome]) -> String {
    let width = rows
        .iter()
        .map(|row| row.name.len())
        .max()
        .unwrap_or_default();
    let line = |group: &str, name: &str, result: &str, detail: &str| {
        format!(
            "| {group:8} | {name:width$} | {result:6} | {}\n",
            detail.replace('|', "\\|")
        )
    };

    let mut table = line("group", "check", "result", "detail");
    table += &line(
        &"-".repeat(8),
        &"-".repeat(width),
        &"-".repeat(6),
        &"-".repeat(6),
    );
    for row in rows {
        let result = if row.passed { "ok" } else { "FAILED" };
        table += &line(row.group, &row.name, result, &row.detail);
    }
    table
}

impl Info {
    pub fn run(self) -> Result<Answer, Report> {
        let device = gpu::headless()?;
        if self.test {
            return self.run_test(&device);
        }

        if self.json {
            console::out(to_json(&device))?;
        } else {
            console::out(to_text(&device))?;
        }
        Ok(Answer::Yes)
    }

    fn run_test(&self, device: &Device) -> Result<Answer, Report> {
        let rows = run_checks()?;
        let failed = rows.iter().filter(|row| !row.passed).count();

        if self.json {
            let mut object = to_json(device);
            object["passed"] = (rows.len() - failed).into();
            object["failed"] = failed.into();
            object["checks"] = json!(rows);
            console::out(object)?;
        } else {
            let total = counted(rows.len() as u64, "check");
            console::out(format_args!(
                "```\n{}\n```\n\n{}\n{total}, {failed} failed",
                to_text(device),
                table(&rows)
            ))?;
        }
        Ok(Answer::yes_if(failed == 0))
    }
}
