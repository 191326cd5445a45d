//! Detects several stages in one file, each under an `#if` on a macro that the host application defines.

use gl_types::Stage;

use super::spelling::{stage_of_word, words_of};
use super::text::count_mains;
use crate::Selection;
use crate::lexer::{self, Token};

/// The words that a stage macro's name may contain besides the name of the stage.
const FILLERS: &str = "shader stage glsl gl program type is in build building compile compiling compiled for tess tessellation tesselation";

/// A macro that is tested in a preprocessor condition, and is named after a stage.
struct StageMacro {
    stage: Stage,
    name: String,
    /// The macro that this one is compared with: `STAGE` in `#if STAGE == VERTEX`.
    selector: Option<String>,
}

fn stage_of_macro(name: &str) -> Option<Stage> {
    let mut words = words_of(name);
    words.retain(|word| !FILLERS.split(' ').any(|filler| filler == word));
    match &words[..] {
        // `GL_ES` refers to OpenGL ES, not to an evaluation shader.
        [word] if word != "es" => stage_of_word(word),
        _ => None,
    }
}

/// Returns `STAGE` if the token at `index` is the right-hand side of `STAGE == …` or `STAGE != …`.
fn selector_of(condition: &[Token], index: usize) -> Option<String> {
    let before = condition.get(index.checked_sub(2)?..index)?;
    let is_comparison = before[1].is("==") || before[1].is("!=");
    (is_comparison && before[0].kind == lexer::TokenKind::Name).then(|| before[0].text.to_string())
}

fn tested_macros(text: &str) -> Vec<StageMacro> {
    let mut found = Vec::new();
    for line in lexer::lex(text, lexer::FileId::default()).lines {
        let [hash, directive, condition @ ..] = &line[..] else {
            continue;
        };
        if !hash.is("#") || !matches!(&*directive.text, "if" | "ifdef" | "ifndef" | "elif") {
            continue;
        }

        for (index, token) in condition.iter().enumerate() {
            found.extend(stage_of_macro(&token.text).map(|stage| StageMacro {
                stage,
                name: token.text.to_string(),
                selector: selector_of(condition, index),
            }));
        }
    }
    found
}

/// Returns the macros that the host application would define to compile `stage`.
fn selection(tested: &[StageMacro], stage: Stage) -> Selection {
    let mut macros = Vec::new();
    for StageMacro {
        stage: named,
        name,
        selector,
    } in tested
    {
        match selector {
            // For `#if STAGE == VERTEX`, every stage's macro gets its own number. They start at 1, since an undefined
            // macro counts as 0.
            Some(selector) => {
                macros.push((name.clone(), (*named as usize + 1).to_string()));
                if *named == stage {
                    macros.push((selector.clone(), name.clone()));
                }
            }
            None if *named == stage => macros.push((name.clone(), "1".into())),
            None => {}
        }
    }
    Selection {
        sections: Vec::new(),
        macros,
    }
}

/// Returns each stage that the file has a macro for.
pub fn stages(text: &str) -> Vec<(Stage, Selection)> {
    let tested = tested_macros(text);
    let mut stages: Vec<Stage> = tested.iter().map(|found| found.stage).collect();
    stages.sort();
    stages.dedup();

    // The last stage may be under a bare `#else`.
    if !stages.is_empty() && count_mains(text) > stages.len() {
        let unnamed = [Stage::Fragment, Stage::Vertex]
            .into_iter()
            .find(|stage| !stages.contains(stage));
        stages.extend(unnamed);
    }
    stages
        .into_iter()
        .map(|stage| (stage, selection(&tested, stage)))
        .collect()
}

/// Returns the selection for a single-stage file, which may still test for its stage's macro.
pub fn of_lone_stage(text: &str, stage: Stage) -> Selection {
    selection(&tested_macros(text), stage)
}
