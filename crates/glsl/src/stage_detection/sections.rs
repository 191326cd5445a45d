//! Detects several stages in one file, each introduced by a marker line.

use std::ops::Range;

use gl_types::Stage;

use super::spelling::stage_in_name;
use super::text::has_main;
use crate::Selection;

/// The text under one marker.
struct Section {
    /// The stage that the marker names, or `None` for a marker such as `-- Common`.
    stage: Option<Stage>,
    /// The length of the marker's name. Shorter names take priority: `TessEval` is preferred to `FlatTessEval`.
    name_length: usize,
    bytes: Range<usize>,
}

/// Returns the name in a marker line, such as `-- Vertex`, `#shader vertex`, `#type vertex` or `#pragma stage vertex`.
/// Returns `None` for any other line.
fn marker_name(line: &str) -> Option<&str> {
    let line = line.split("//").next()?.trim();
    // A statement such as `--i;` is not a marker.
    if line.contains([';', '=']) {
        return None;
    }
    if let Some(name) = line.strip_prefix("--") {
        return Some(name);
    }

    let directive = line.strip_prefix('#')?.trim_start();
    let directive = directive
        .strip_prefix("pragma")
        .map_or(directive, str::trim_start);
    // `shader_stage` must be tried before `shader`, which is its prefix.
    let signs = ["shader_stage", "shader", "type", "stage"];
    signs
        .into_iter()
        .find_map(|sign| directive.strip_prefix(sign))
}

/// Splits a file at its markers. The first section is the text before any marker.
fn split(text: &str) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut current = Section {
        stage: None,
        name_length: 0,
        bytes: 0..0,
    };
    let mut offset = 0;

    for line in text.split_inclusive('\n') {
        offset += line.len();
        match marker_name(line) {
            Some(name) => {
                let next = Section {
                    stage: stage_in_name(name),
                    name_length: name.trim().len(),
                    bytes: offset..offset,
                };
                sections.push(std::mem::replace(&mut current, next));
            }
            None => current.bytes.end = offset,
        }
    }
    sections.push(current);
    sections
}

/// Returns each marked stage. Its selection includes any shared sections that precede it.
pub fn stages(text: &str) -> Vec<(Stage, Selection)> {
    let mut shared = Vec::new();
    let mut stages = Vec::new();

    for Section {
        stage,
        name_length,
        bytes,
    } in split(text)
    {
        let code = &text[bytes.clone()];
        match stage {
            Some(stage) => {
                let mut sections = shared.clone();
                sections.push(bytes);
                stages.push((
                    name_length,
                    stage,
                    Selection {
                        sections,
                        macros: Vec::new(),
                    },
                ));
            }
            // Shared text must look like code, because some loaders allow prose before the first marker.
            None if code.contains([';', '#']) && !has_main(code) => shared.push(bytes),
            None => {}
        }
    }

    stages.sort_by_key(|&(name_length, ..)| name_length);
    stages
        .into_iter()
        .map(|(_, stage, selection)| (stage, selection))
        .collect()
}
