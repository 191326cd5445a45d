//! Recoverable mistakes in a scene file, after which the rest of the scene is still read.
//!
//! A *setting* is a name and a value on a `Program` line, such as the slider `uLevel <1 4 64>`. `Facts` gives each
//! variant its code, the identity by which duplicates are merged, and its message.

use super::facts::{Facts, Identity};
use crate::Code;
use crate::Words;

/// The reason why a `LookAt` does not define a valid camera.
#[derive(Clone, Copy, Debug)]
pub enum BadLookAt {
    EyeAtCenter,
    UpAlongLineOfSight,
}

impl BadLookAt {
    pub fn reason(self) -> &'static str {
        match self {
            Self::EyeAtCenter => "the eye is at the point that it looks at",
            Self::UpAlongLineOfSight => "the up vector is zero, or lies along the line of sight",
        }
    }
}

/// A mistake in a scene's text.
#[derive(Clone, Debug)]
pub enum SceneText {
    /// A line starts with a word that is not a command. `nearest` is the command that is spelt most like it.
    UnknownCommand {
        name: String,
        nearest: String,
        /// Whether a `<` or `{` follows the name, as if it were a setting that continues a `Program` line.
        looks_like_setting: bool,
    },
    /// A word stands where a number is needed.
    NotANumber { word: String },
    /// A number overflows its floating-point type.
    NumberTooLarge {
        word: String,
        /// Whether the number is the value of a uniform, which could be declared `double`.
        is_uniform: bool,
    },
    /// A word such as `2px`, whose `value` is 2 and whose `rest` is `px`.
    TextAfterNumber {
        word: String,
        value: f64,
        rest: String,
    },
    /// `0,5`, which is read as two numbers. The fields are the digits on each side of the comma.
    DecimalComma { before: String, after: String },
    /// A command or a value is given more arguments than it takes.
    ExtraArguments {
        text: String,
        /// The arguments that the command does take, for the help text.
        usage: String,
    },
    /// A projection is given a near plane but no far plane.
    LoneClipPlane { distance: f64 },
    /// A number or a bracket stands where a setting's name should.
    ValueWithoutName { word: String },
    /// A setting's name has no value after it.
    NameWithoutValue { name: String },
    /// A value's opening bracket is never closed.
    UnclosedBracket { opening: String, closing: String },
    /// A command such as `EndOnce`, with no `opening` before it.
    NothingToEnd { opening: &'static str },
    /// A shader file is named, but no `Program` line follows to link it.
    ShaderWithoutProgram,
    /// `glVertex` has no `glBegin` before it.
    VertexOutsideBegin,
    /// `glBegin` has no `glEnd`.
    BeginWithoutEnd,
    /// `PopMatrix` finds the stack empty.
    PopWithoutPush,
    /// A command that changes the last texture, such as `Clamp`, comes before any texture.
    NoTextureYet,
    /// `ShowOutput` names none of the fragment shader's `outputs`.
    UnknownShownOutput { name: String, outputs: Vec<String> },
    /// `Perspective` has a near distance of 0 or less.
    NearPlaneBehindEye { near: f64 },
    /// The near distance is not less than the far one.
    ClipPlanesReversed { near: f64, far: f64 },
    /// `Perspective` is given an aspect ratio, as `gluPerspective` is.
    AspectRatioGiven { degrees: f32, near: f64, far: f64 },
    /// `LookAt` defines no view matrix.
    BadLookAt { problem: BadLookAt },
    /// `LineWidth` is above the driver's maximum.
    LineTooWide { asked: f32, widest: f32 },
    /// There is no scene, so tesslab wrote one.
    Guessed { summary: String },
}

impl Facts for SceneText {
    fn code(&self) -> Code {
        match self {
            Self::UnknownCommand { .. } => Code::UnknownCommand,
            Self::NotANumber { .. }
            | Self::NumberTooLarge { .. }
            | Self::TextAfterNumber { .. }
            | Self::DecimalComma { .. } => Code::BadNumber,
            Self::ExtraArguments { .. } | Self::LoneClipPlane { .. } => Code::ExtraArgument,
            Self::ValueWithoutName { .. }
            | Self::NameWithoutValue { .. }
            | Self::UnclosedBracket { .. }
            | Self::NothingToEnd { .. }
            | Self::ShaderWithoutProgram
            | Self::VertexOutsideBegin
            | Self::BeginWithoutEnd
            | Self::PopWithoutPush
            | Self::NoTextureYet
            | Self::UnknownShownOutput { .. } => Code::IgnoredText,
            Self::NearPlaneBehindEye { .. }
            | Self::ClipPlanesReversed { .. }
            | Self::AspectRatioGiven { .. }
            | Self::BadLookAt { .. } => Code::BadCamera,
            Self::LineTooWide { .. } => Code::NotPortable,
            Self::Guessed { .. } => Code::Guessed,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::UnknownCommand { name, .. }
            | Self::NameWithoutValue { name }
            | Self::UnknownShownOutput { name, .. } => Identity::name_in_file(name),
            Self::NotANumber { word }
            | Self::NumberTooLarge { word, .. }
            | Self::TextAfterNumber { word, .. }
            | Self::ValueWithoutName { word } => Identity::name_in_file(word),
            Self::DecimalComma { .. }
            | Self::NearPlaneBehindEye { .. }
            | Self::ClipPlanesReversed { .. }
            | Self::AspectRatioGiven { .. }
            | Self::BadLookAt { .. } => Identity::MARKED_TEXT,
            Self::ExtraArguments { text, .. } => Identity::name_in_file(text),
            Self::LoneClipPlane { distance } => Identity::name_in_file(distance),
            Self::UnclosedBracket { opening, .. } => Identity::name_in_file(opening),
            Self::NothingToEnd { opening } => Identity::name_in_file(opening),
            Self::ShaderWithoutProgram
            | Self::VertexOutsideBegin
            | Self::BeginWithoutEnd
            | Self::PopWithoutPush
            | Self::NoTextureYet
            | Self::Guessed { .. } => Identity::FILE,
            Self::LineTooWide { asked, .. } => Identity::name_in_file(asked),
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::UnknownCommand {
                name,
                nearest,
                looks_like_setting,
            } => {
                let help = if *looks_like_setting {
                    "if this is a setting, end the line before it with `\\`".to_owned()
                } else {
                    format!("the nearest command is `{nearest}`")
                };
                Words::new(
                    format!("unknown command `{name}`; the line is skipped"),
                    help,
                )
            }
            Self::NotANumber { word } => Words::new(
                format!("`{word}` is not a number, and is read as 0"),
                how_to_write_number(word),
            ),
            Self::NumberTooLarge { word, is_uniform } => Words::new(
                format!("`{word}` is too large for a float, and is read as 0"),
                if *is_uniform {
                    "use a smaller number, or a `double`"
                } else {
                    "use a smaller number"
                },
            ),
            Self::TextAfterNumber { word, value, rest } => Words::new(
                format!("`{word}` is read as {value}; `{rest}` is ignored"),
                "remove the extra characters, or put a space between two numbers",
            ),
            Self::DecimalComma { before, after } => Words::new(
                format!(
                    "`{before},{after}` looks like a decimal comma, but is read as two numbers"
                ),
                format!("write `{before}.{after}`, or `{before} {after}` if two numbers are meant"),
            ),
            Self::ExtraArguments { text, usage } => Words::new(
                format!("`{text}` is more than this command takes, and is ignored"),
                usage,
            ),
            Self::LoneClipPlane { distance } => Words::new(
                format!("`{distance}` is ignored, since clip planes come in a pair"),
                "give both near and far",
            ),
            Self::ValueWithoutName { word } => Words::new(
                format!("`{word}` belongs to no setting, and is ignored"),
                "a setting is a name and then its value, as in `uLevel <1 4 64>`",
            ),
            Self::NameWithoutValue { name } => Words::new(
                format!("`{name}` has no value, and is ignored"),
                format!("give it one, as in `{name} 0.5`"),
            ),
            Self::UnclosedBracket { opening, closing } => Words::new(
                format!("this `{opening}` is never closed"),
                format!("end the value with `{closing}`"),
            ),
            Self::NothingToEnd { opening } => {
                Words::new(format!("no `{opening}` is open here"), "remove this line")
            }
            Self::ShaderWithoutProgram => Words::new(
                "no `Program` follows this shader, so it is never used",
                "put `Program NAME` after the stages, and before the draws",
            ),
            Self::VertexOutsideBegin => Words::new(
                "`glVertex` outside `glBegin` and `glEnd` draws nothing",
                "put `glBegin gl_patches`, or another mode, before it",
            ),
            Self::BeginWithoutEnd => Words::new(
                "this `glBegin` has no `glEnd`; its vertices are drawn anyway",
                "add `glEnd` after the last vertex",
            ),
            Self::PopWithoutPush => Words::new(
                "there is no saved matrix to go back to",
                "put a `PushMatrix` before the transforms that this should undo",
            ),
            Self::NoTextureYet => Words::new(
                "there is no texture yet for this to change",
                "put it after the texture's own line",
            ),
            Self::UnknownShownOutput { name, outputs } => Words::new(
                format!(
                    "`ShowOutput` names `{name}`, which this program's fragment shader does not have"
                ),
                format!("name one of its outputs, or none: {}", outputs.join(", ")),
            ),
            Self::NearPlaneBehindEye { near } => Words::new(
                format!(
                    "a near plane at {near} is not in front of the eye, so both planes are ignored"
                ),
                "give a distance above 0",
            ),
            Self::ClipPlanesReversed { near, far } => Words::new(
                format!(
                    "the near plane at {near} is not nearer than the far one at {far}, so both are ignored"
                ),
                "give the smaller distance first",
            ),
            Self::AspectRatioGiven { degrees, near, far } => Words::new(
                "these look like `gluPerspective`'s four numbers, so all but the first are ignored",
                format!(
                    "the frame gives the aspect ratio: write `Perspective {degrees} {near} {far}`"
                ),
            ),
            Self::BadLookAt { problem } => Words::new(
                format!("{}, so tesslab chose a direction", problem.reason()),
                "the order is eye, center, up: `LookAt 0 0 3  0 0 0  0 1 0`",
            ),
            Self::LineTooWide { asked, widest } => Words::new(
                format!("`LineWidth` is {asked}, but this driver draws none wider than {widest}"),
                "macOS has no wide lines; for the same picture everywhere, make them in a geometry shader",
            ),
            Self::Guessed { summary } => Words::new(
                format!("with no scene, tesslab guessed: {summary}"),
                "`tesslab new DIR --shaders FILES…` writes the guesses out as a scene to correct",
            ),
        }
    }
}

fn how_to_write_number(word: &str) -> &'static str {
    match word.chars().next() {
        Some('–' | '—' | '−' | '‐' | '‑') => {
            "it starts with a typographic dash, as pasted from slides; type `-`"
        }
        Some('“' | '”' | '‘' | '’') => {
            "it has curly quotes, as pasted from slides; remove them"
        }
        _ => "write a number such as `1`, `-0.5` or `2e-3`",
    }
}
