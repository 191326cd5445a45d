//! The common spellings of the stages in extensions, file names, markers and macros.

use std::path::Path;

use gl_types::Stage;

/// Evidence that some code belongs to a particular stage.
#[derive(Clone, Copy)]
pub struct StageEvidence {
    pub stage: Stage,
    /// Whether the evidence rules out every other stage.
    pub is_certain: bool,
}

/// The words that name each stage, separated by spaces.
const SPELLINGS: [(Stage, &str); 6] = [
    (
        Stage::Control,
        "tcs tesc tsc tc tctrl ctrl cont control hull hs tesscontrol tessctrl tessc tessellationcontrol",
    ),
    (
        Stage::Evaluation,
        "tes tese tse te teval eval evaluation domain ds es tesseval tessevaluation tesse tessellationevaluation",
    ),
    (Stage::Geometry, "geom geometry geo gs gsh gshader glslg"),
    (
        Stage::Fragment,
        "frag fragment pixel fs fsh fp ps psh fshader glslf",
    ),
    (Stage::Vertex, "vert vertex vs vsh vp vshader glslv"),
    (Stage::Compute, "comp compute"),
];

/// The file extensions that are only ever used for one stage.
const UNAMBIGUOUS_EXTENSIONS: [&str; 10] = [
    "comp", "vert", "tesc", "tcs", "tese", "tes", "geom", "frag", "vs", "fs",
];

/// Splits an identifier into lower-case words: `uMVPMatrix_2` gives `u`, `mvp`, `matrix` and `2`.
pub fn words_of(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let mut words = Vec::new();
    let mut word = String::new();

    for (index, &character) in characters.iter().enumerate() {
        let before = characters[index.saturating_sub(1)];
        let precedes_lower_case = characters
            .get(index + 1)
            .is_some_and(char::is_ascii_lowercase);
        let starts_word = character.is_ascii_digit() != before.is_ascii_digit()
            || (character.is_ascii_uppercase()
                && (!before.is_ascii_uppercase() || precedes_lower_case));

        if !word.is_empty() && (starts_word || !character.is_alphanumeric()) {
            words.push(std::mem::take(&mut word));
        }
        if character.is_alphanumeric() {
            word.push(character.to_ascii_lowercase());
        }
    }

    if !word.is_empty() {
        words.push(word);
    }
    words
}

/// Returns the stage that a lower-case word names. A `shader` suffix is ignored, except after a single letter:
/// `vshader` is a spelling of its own.
pub fn stage_of_word(word: &str) -> Option<Stage> {
    let word = word
        .strip_suffix("shader")
        .filter(|rest| rest.len() > 1)
        .unwrap_or(word);
    let mut rows = SPELLINGS.into_iter();
    let (stage, _) = rows.find(|(_, spellings)| spellings.split(' ').any(|known| known == word))?;
    Some(stage)
}

/// Returns the stage named by the last word of `name` that names one.
pub fn stage_in_name(name: &str) -> Option<Stage> {
    words_of(name)
        .iter()
        .rev()
        .find_map(|word| stage_of_word(word))
}

pub fn stage_of_file(path: &Path) -> Option<StageEvidence> {
    let extension = files::extension(path);
    if let Some(stage) = stage_of_word(&extension) {
        let is_certain = UNAMBIGUOUS_EXTENSIONS.contains(&extension.as_str());
        return Some(StageEvidence { stage, is_certain });
    }

    let stage = stage_in_name(&files::stem(path))?;
    Some(StageEvidence {
        stage,
        is_certain: false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_splits_at_capitals_digits_and_punctuation() {
        assert_eq!(words_of("uMVPMatrix_2"), ["u", "mvp", "matrix", "2"]);
        assert_eq!(
            words_of("lights[0].diffuseColor"),
            ["lights", "0", "diffuse", "color"]
        );
    }

    #[test]
    fn a_file_is_named_for_its_stage_in_many_ways() {
        let stage = |name: &str| stage_of_file(Path::new(name)).map(|clue| clue.stage);
        assert_eq!(stage("vertex_colors.frag"), Some(Stage::Fragment));
        assert_eq!(stage("hills.cont.glsl"), Some(Stage::Control));
        assert_eq!(stage("Hills_TE.glsl"), Some(Stage::Evaluation));
        assert_eq!(stage("HillsVS.txt"), Some(Stage::Vertex));
        assert_eq!(stage("fragmentshader.glsl"), Some(Stage::Fragment));
        assert_eq!(stage("test.glsl"), None);
    }
}
