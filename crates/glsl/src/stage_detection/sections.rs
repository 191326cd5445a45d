//! Detects several stages in one file, each introduced by a marker line.

use std::ops::Range;

use gl_types::Stage;

use super::spelling::{stage_in_name, stage_of_word, words_of};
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

/// Returns the name in a marker line, such as `-- Vertex`, `#shader vertex`, `#type vertex`, `#pragma stage vertex` or
/// `#VS_BEGIN`. A marker that ends a stage, such as `#VS_END`, has an empty name.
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
    if let Some(name) = begin_or_end_marker(directive) {
        return Some(name);
    }
    let directive = directive
        .strip_prefix("pragma")
        .map_or(directive, str::trim_start);
    // `shader_stage` must be tried before `shader`, which is its prefix.
    let signs = ["shader_stage", "shader", "type", "stage"];
    signs
        .into_iter()
        .find_map(|sign| directive.strip_prefix(sign))
}

/// Recognises the text after `#` in `#VS_BEGIN`, `#begin vertex`, `#vertex`, `#VS_END` and their kin.
fn begin_or_end_marker(directive: &str) -> Option<&str> {
    let words = words_of(directive);
    let (first, last) = (words.first()?.as_str(), words.last()?.as_str());
    let is_own_word = |word: &str| {
        matches!(word, "begin" | "start" | "end" | "tess" | "shader")
            || stage_of_word(word).is_some()
    };
    if !words.iter().all(|word| is_own_word(word)) {
        return None;
    }
    if first == "end" || last == "end" {
        return Some("");
    }
    stage_in_name(directive).map(|_| directive)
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
