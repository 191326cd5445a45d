//! The stable name and the severity of each kind of problem. docs/findings.md explains them.

/// How much a problem matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// It cannot be drawn.
    Error,
    /// It draws, probably not as meant.
    Warning,
    /// Worth knowing.
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

macro_rules! codes {
    ($($severity:ident { $($variant:ident = $name:literal,)* })*) => {
        /// A kind of problem.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code { $($($variant,)*)* }

        impl Code {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Self::$variant => $name,)*)* }
            }

            pub fn severity(self) -> Severity {
                match self { $($(Self::$variant => Severity::$severity,)*)* }
            }
        }
    };
}

codes! {
    Error {
        MissingFile = "missing-file",
        BadFile = "bad-file",
        BadArgument = "bad-argument",
        TooLarge = "too-large",
        IncludeCycle = "include-cycle",
        GlslCompile = "glsl-compile",
        GlslLink = "glsl-link",
        NoDomain = "no-domain",
        NoEvaluationShader = "no-evaluation-shader",
        GeometryInput = "geometry-input",
        Usage = "usage",
        CannotWrite = "cannot-write",
        NoOpenGl = "no-opengl",
        OldOpenGl = "old-opengl",
        Driver = "driver",
        Golden = "golden",
    }
    Warning {
        UnknownCommand = "unknown-command",
        BadNumber = "bad-number",
        IgnoredText = "ignored-text",
        BadCamera = "bad-camera",
        UnknownUniform = "unknown-uniform",
        UnsetUniform = "unset-uniform",
        UniformType = "uniform-type",
        UnsetAttribute = "unset-attribute",
        UnsetBuffer = "unset-buffer",
        UnusedData = "unused-data",
        EmptyUnit = "empty-unit",
        FeedbackLoop = "feedback-loop",
        FeedbackOverflow = "feedback-overflow",
        UnmatchedInput = "unmatched-input",
        PatchLeftover = "patch-leftover",
        PatchIndex = "patch-index",
        TessCoordZ = "tesscoord-z",
        LevelUnwritten = "level-unwritten",
        PatchDiscarded = "patch-discarded",
        CrackLevels = "crack-levels",
        CrackGap = "crack-gap",
        OffScreen = "off-screen",
        AllCulled = "all-culled",
        BadPosition = "bad-position",
        Invisible = "invisible",
    }
    Note {
        LevelClamped = "level-clamped",
        NotPortable = "not-portable",
        CrackRounding = "crack-rounding",
        NoMatrix = "no-matrix",
        NotInspected = "not-inspected",
        ExtraArgument = "extra-argument",
        UnusedShader = "unused-shader",
        Guessed = "guessed",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_is_documented() {
        let page =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/findings.md"))
                .unwrap();
        for code in Code::ALL {
            assert!(
                page.contains(&format!("`{}`", code.name())),
                "{} is not in docs/findings.md",
                code.name()
            );
        }
    }
}

impl Code {
    /// Whether other values, vertices or textures could make it go, with no change to the shaders.
    pub fn depends_on_scene(self) -> bool {
        matches!(
            self,
            Self::UnsetUniform
                | Self::UniformType
                | Self::UnsetAttribute
                | Self::UnsetBuffer
                | Self::EmptyUnit
                | Self::PatchLeftover
                | Self::PatchDiscarded
                | Self::CrackLevels
                | Self::CrackGap
                | Self::OffScreen
                | Self::AllCulled
                | Self::BadPosition
                | Self::Invisible
                | Self::LevelClamped
                | Self::CrackRounding
        )
    }
}
