//! A run as one HTML page that needs no other file.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use super::{Outcome, suite::Case};
use crate::{
    diagnostic::Result,
    files::{self, Inputs},
    limits, scene,
};

/// A case, what became of it, and the commands that follow from that.
pub struct Row {
    pub case: Case,
    pub outcome: Outcome,
    pub advice: String,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

fn section(
    out: &mut dyn Write,
    Row {
        case,
        outcome,
        advice,
    }: &Row,
) -> io::Result<()> {
    let class = if outcome.status.is_good() {
        "good"
    } else {
        "bad"
    };
    writeln!(
        out,
        "<section><h2><span class=\"{class}\">{}</span> {}</h2>",
        outcome.status.word(),
        escaped(&case.title())
    )?;
    writeln!(
        out,
        "<pre>{}</pre><div class=\"pictures\">",
        escaped(format!("{}\n{advice}", outcome.message).trim())
    )?;
    for (name, picture) in ["golden", "new", "difference"]
        .into_iter()
        .zip(&outcome.pictures)
    {
        if let Some(picture) = picture {
            writeln!(
                out,
                "<figure><figcaption>{name}</figcaption><img alt=\"{name}\" \
                 src=\"data:image/png;base64,{picture}\"></figure>"
            )?;
        }
    }
    writeln!(out, "</div></section>")
}

/// Writes `index.html` in `folder`, and gives its path.
/// Fails if a report at `path` would replace a scene, a shader or a golden.
pub fn check_report_path(path: &Path, rows: &[Row]) -> Result<()> {
    // A case that was filtered out, or that crashed, has not said what it reads.
    let is_source = files::read_text(path, limits::TEXT_BYTES)
        .is_ok_and(|source| scene::is_scene_or_shader(&source));
    let mut others = Inputs::default();
    if is_source {
        others.add(path);
    }

    for row in rows {
        row.outcome.inputs.protect_from(path)?;
        others.add(&row.case.scene);
        others.add(row.case.golden());
    }
    others.protect_from(path)
}

pub fn write(folder: &Path, rows: &[Row], orphans: &[PathBuf]) -> Result<PathBuf> {
    let (good, bad): (Vec<&Row>, Vec<&Row>) =
        rows.iter().partition(|row| row.outcome.status.is_good());
    let renderer = rows
        .iter()
        .find_map(|row| row.outcome.renderer.as_deref())
        .unwrap_or_default();
    let path = folder.join("index.html");
    check_report_path(&path, rows)?;
    files::write_with(&path, |out| {
        let summary = format!("{} failed, {} passed", bad.len(), good.len());
        writeln!(
            out,
            "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>tesslab: \
             {summary}</title>"
        )?;
        writeln!(
            out,
            "<meta name=\"viewport\" content=\"width=device-width\"><style>{}</style>",
            include_str!("report.css")
        )?;
        writeln!(out, "<h1>{summary}</h1><p>{}</p>", escaped(renderer))?;
        bad.iter()
            .chain(good.iter().filter(|row| row.outcome.pictures[1].is_some()))
            .try_for_each(|row| section(out, row))?;
        writeln!(out, "<table><tr><th>Result<th>Case<th>Primitives")?;
        for Row { case, outcome, .. } in good {
            let primitives = outcome.primitives.unwrap_or_default();
            writeln!(
                out,
                "<tr><td class=\"good\">{}<td>{}<td>{primitives}",
                outcome.status.word(),
                escaped(&case.title())
            )?;
        }
        orphans.iter().try_for_each(|orphan| {
            writeln!(
                out,
                "<tr><td>no owner<td>{}<td>",
                escaped(&orphan.display().to_string())
            )
        })?;
        writeln!(
            out,
            "</table><script>{}</script></html>",
            include_str!("report.js")
        )
    })?;
    Ok(path)
}
