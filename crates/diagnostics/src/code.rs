//! The stable name and the severity of each kind of problem. docs/findings.md explains them.

/// How much a problem matters. The worst comes first, so `Error` is the least in comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The scene cannot be drawn, or the command cannot finish.
    Error,
    /// The scene can be drawn, but probably not as intended.
    Warning,
    /// Information that may be useful.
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
        StagesSwapped = "stages-swapped",
        NoEvaluationShader = "no-evaluation-shader",
        GeometryInput = "geometry-input",
        Usage = "usage",
        CannotWrite = "cannot-write",
        NoOpenGl = "no-opengl",
        OldOpenGl = "old-opengl",
        OverBudget = "over-budget",
        Driver = "driver",
        Golden = "golden",
        Timeout = "timeout",
        Capture = "capture",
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
        PatchFolded = "patch-folded",
        NanOutput = "nan-output",
        UndefinedMath = "undefined-math",
        UnsetVariable = "unset-variable",
        MissingBarrier = "missing-barrier",
        PatchRace = "patch-race",
        CulledInView = "culled-in-view",
        WrongWinding = "wrong-winding",
        MatrixTwice = "matrix-twice",
        NotCaptured = "not-captured",
        NotMeasured = "not-measured",
        NotPatches = "not-patches",
        StageNotLinked = "stage-not-linked",
        WrongProgram = "wrong-program",
        IncompleteTexture = "incomplete-texture",
        AttributeType = "attribute-type",
        BufferOverrun = "buffer-overrun",
        BlockLayout = "block-layout",
        StaleDepth = "stale-depth",
        MissingMemoryBarrier = "missing-memory-barrier",
        GlError = "gl-error",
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
        LevelsMisplaced = "levels-misplaced",
        IsolinesSwapped = "isolines-swapped",
        NoDetail = "no-detail",
        NormalSpace = "normal-space",
        NormalSeam = "normal-seam",
        NormalTilt = "normal-tilt",
        NormalLength = "normal-length",
        GeometryGap = "geometry-gap",
        StaleOutput = "stale-output",
        TextureWrap = "texture-wrap",
        NoTexCoords = "no-texcoords",
        CasterCulled = "caster-culled",
        CasterLevels = "caster-levels",
        Pops = "pops",
        Swims = "swims",
        TooCoarse = "too-coarse",
        WastedTriangles = "wasted-triangles",
        IdleStage = "idle-stage",
        NotRewritten = "not-rewritten",
    }
}

impl Code {
    /// Returns whether different uniform values, vertices or textures could fix the problem, with no change
    /// to the shaders.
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
                | Self::PatchFolded
                | Self::NanOutput
                | Self::UndefinedMath
                | Self::UnsetVariable
                | Self::CulledInView
                | Self::WrongWinding
                | Self::MatrixTwice
                | Self::LevelsMisplaced
                | Self::IsolinesSwapped
                | Self::NormalSpace
                | Self::NormalSeam
                | Self::NormalTilt
                | Self::NoTexCoords
                | Self::CasterCulled
                | Self::CasterLevels
                | Self::TextureWrap
        )
    }

    /// Returns the code with this name, as written for `--allow` and `explain`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// Returns the codes that are often only symptoms of this problem.
    pub fn effects(self) -> &'static [Self] {
        use Code::*;
        match self {
            UnsetVariable | MissingBarrier | PatchRace | UndefinedMath => &[
                LevelUnwritten,
                PatchDiscarded,
                CrackLevels,
                CrackGap,
                BadPosition,
                NanOutput,
                OffScreen,
                Invisible,
                PatchFolded,
                LevelClamped,
            ],
            PatchFolded => &[
                CrackLevels,
                CrackGap,
                WrongWinding,
                NormalSeam,
                LevelsMisplaced,
            ],
            LevelsMisplaced => &[CrackLevels],
            MatrixTwice => &[OffScreen, CulledInView, NormalSpace],
            TextureWrap => &[CrackGap],
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_is_documented() {
        let page = std::fs::read_to_string(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../../docs/findings.md"
        ))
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
