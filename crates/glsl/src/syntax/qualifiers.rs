//! The keywords that can qualify a declaration.

macro_rules! keywords {
    ($($(#[$doc:meta])* $variant:ident = $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword {
            $($(#[$doc])* $variant,)*
        }

        impl Keyword {
            pub fn from_text(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }
    };
}

keywords! {
    Layout = "layout",
    Precise = "precise",
    Invariant = "invariant",
    Flat = "flat",
    Smooth = "smooth",
    NoPerspective = "noperspective",
    Centroid = "centroid",
    Sample = "sample",
    Patch = "patch",
    Const = "const",
    In = "in",
    Out = "out",
    InOut = "inout",
    Uniform = "uniform",
    Attribute = "attribute",
    Varying = "varying",
    Buffer = "buffer",
    Shared = "shared",
    Coherent = "coherent",
    Volatile = "volatile",
    Restrict = "restrict",
    ReadOnly = "readonly",
    WriteOnly = "writeonly",
    Subroutine = "subroutine",
    HighP = "highp",
    MediumP = "mediump",
    LowP = "lowp",
    /// Cg's `static` qualifier, which NVIDIA's compiler accepts.
    Static = "static",
    /// Cg's `inline` qualifier, which NVIDIA's compiler accepts.
    Inline = "inline",
    /// Vulkan's `nonuniformEXT` qualifier.
    NonUniform = "nonuniformEXT",
}

impl Keyword {
    /// Before GLSL 4.20, qualifiers must be written in increasing order of this rank.
    pub fn rank(self) -> u8 {
        match self {
            Self::Layout => 0,
            Self::Precise => 1,
            Self::Invariant => 2,
            Self::Flat | Self::Smooth | Self::NoPerspective => 3,
            Self::Centroid | Self::Sample | Self::Patch => 4,
            Self::HighP | Self::MediumP | Self::LowP => 6,
            _ => 5,
        }
    }

    pub fn is_interpolation(self) -> bool {
        matches!(self, Self::Flat | Self::Smooth | Self::NoPerspective)
    }
}
