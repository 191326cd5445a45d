//! A seeded property test: what `check` finds does not depend on how a shader is spelt.
//!
//! Each seed rewrites a scene's shaders at random, keeping their meaning and their lines. Set
//! `TESSLAB_RESPELLINGS` to try more seeds than the usual few.

mod expressions;
mod spaces;

use std::fs;

use diagnostics::{Code, Diagnostic, Span};
use fastrand::Rng;
use gl_types::Stage;

use crate::Folder;

const DEFAULT_SEEDS: u64 = 2;

/// Writes a shader another way, with the same meaning on the same lines. A shader that does not parse
/// is returned as it is.
pub fn respell(text: &str, stage: Stage, seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    match expressions::respell(text, stage, &mut random) {
        Some(respelt) => spaces::respell(&respelt, &mut random),
        None => text.to_owned(),
    }
}

fn stage_of(file_name: &str) -> Option<Stage> {
    Some(match file_name.rsplit_once('.')?.1 {
        "vert" => Stage::Vertex,
        "tcs" | "tesc" => Stage::Control,
        "tes" | "tese" => Stage::Evaluation,
        "geom" => Stage::Geometry,
        "frag" => Stage::Fragment,
        _ => return None,
    })
}

/// A finding's code, and the file and line that it points at.
type Summary = (Code, Option<String>);

impl Folder {
    fn summaries(&self) -> Vec<Summary> {
        let mut report = self.report("s.glib");
        // An unset variable holds whatever the driver left there, so what follows from it is chance.
        if report.has(Code::UnsetVariable) {
            report.retain(|finding| finding.code() == Code::UnsetVariable);
        }
        let summarise =
            |finding: &Diagnostic| (finding.code(), finding.span.as_ref().map(Span::brief));
        report.iter().map(summarise).collect()
    }

    /// Each shader's name, stage and text.
    fn shaders(&self) -> Vec<(String, Stage, String)> {
        let mut shaders = Vec::new();
        for entry in fs::read_dir(self.root()).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            if let Some(stage) = stage_of(&name) {
                let text = self.read(&name);
                shaders.push((name, stage, text));
            }
        }
        shaders
    }

    /// Asserts that `check` finds the same things in `s.glib`, on the same lines, when its shaders are
    /// respelt.
    #[track_caller]
    pub fn assert_spelling_does_not_matter(&self) {
        let seeds = std::env::var("TESSLAB_RESPELLINGS")
            .map_or(DEFAULT_SEEDS, |count| count.parse().unwrap());
        let shaders = self.shaders();
        let expected = self.summaries();

        for seed in 0..seeds {
            let mut listing = String::new();
            for (name, stage, text) in &shaders {
                let respelt = respell(text, *stage, seed);
                listing += &format!("--- {name}\n{respelt}\n");
                self.write(name, respelt);
            }
            assert_eq!(
                self.summaries(),
                expected,
                "with seed {seed}:\n{listing}\n{}",
                self.check("s.glib").stderr
            );
        }

        for (name, _, text) in &shaders {
            self.write(name, text);
        }
    }
}
