//! Writes the results of a test run as one self-contained HTML page.
//!
//! A *golden* is a case's reference image, and a *blessed* case has just had its golden written. An *orphan* is a
//! golden that belongs to no case. Failed and blessed cases get a section with their images, and a table lists the
//! rest.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use diagnostics::Result;

use super::CaseResult;
use super::result::check_report_path;

/// Writes `index.html` in `folder`, and returns its path.
pub fn write(folder: &Path, results: &[CaseResult], orphans: &[PathBuf]) -> Result<PathBuf> {
    let path = folder.join("index.html");
    check_report_path(&path, results)?;
    files::write_with(&path, |out| write_page(out, results, orphans))?;
    Ok(path)
}

fn write_page(out: &mut dyn Write, results: &[CaseResult], orphans: &[PathBuf]) -> io::Result<()> {
    let (good, bad): (Vec<&CaseResult>, Vec<&CaseResult>) = results
        .iter()
        .partition(|result| result.outcome.status.is_good());
    let summary = format!("{} failed, {} passed", bad.len(), good.len());
    let renderer = results
        .iter()
        .find_map(|result| result.outcome.renderer.as_deref());

    writeln!(
        out,
        r#"<!doctype html><html lang="en"><meta charset="utf-8">"#
    )?;
    writeln!(out, "<title>tesslab: {summary}</title>")?;
    writeln!(
        out,
        r#"<meta name="viewport" content="width=device-width">"#
    )?;
    writeln!(out, "<style>{}</style>", include_str!("report.css"))?;
    writeln!(
        out,
        "<h1>{summary}</h1><p>{}</p>",
        escaped(renderer.unwrap_or_default())
    )?;

    let newly_blessed = good
        .iter()
        .filter(|result| result.outcome.pictures.new.is_some());
    for result in bad.iter().chain(newly_blessed) {
        write_section(out, result)?;
    }
    write_table(out, &good, orphans)?;

    writeln!(out, "<script>{}</script></html>", include_str!("report.js"))
}

/// Writes the section for one case, with its images.
fn write_section(out: &mut dyn Write, result: &CaseResult) -> io::Result<()> {
    let status = result.outcome.status;
    let class = if status.is_good() { "good" } else { "bad" };
    let word = status.word();
    let title = escaped(&result.case.title());
    writeln!(
        out,
        r#"<section><h2><span class="{class}">{word}</span> {title}</h2>"#
    )?;
    writeln!(out, "<pre>{}</pre>", escaped(result.details().trim()))?;

    let pictures = &result.outcome.pictures;
    let figures = [
        ("golden", &pictures.golden),
        ("new", &pictures.new),
        ("difference", &pictures.difference),
    ];
    writeln!(out, r#"<div class="pictures">"#)?;
    for (name, picture) in figures {
        if let Some(picture) = picture {
            let image = format!(r#"<img alt="{name}" src="data:image/png;base64,{picture}">"#);
            writeln!(
                out,
                "<figure><figcaption>{name}</figcaption>{image}</figure>"
            )?;
        }
    }
    writeln!(out, "</div></section>")
}

fn write_table(out: &mut dyn Write, good: &[&CaseResult], orphans: &[PathBuf]) -> io::Result<()> {
    writeln!(out, "<table><tr><th>Result<th>Case<th>Primitives")?;
    for result in good {
        let word = result.outcome.status.word();
        let title = escaped(&result.case.title());
        let primitives = result.outcome.primitives.unwrap_or_default();
        writeln!(
            out,
            r#"<tr><td class="good">{word}<td>{title}<td>{primitives}"#
        )?;
    }
    for orphan in orphans {
        let path = escaped(&orphan.display().to_string());
        writeln!(out, "<tr><td>no owner<td>{path}<td>")?;
    }
    writeln!(out, "</table>")
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}
