//! The sets of OpenGL constants that a scene can name. Each variant's discriminant is the constant's value.

macro_rules! enumerants {
    ($($(#[$doc:meta])* $set:ident { $($variant:ident = $value:literal, $name:literal;)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $set {
            $($variant = $value,)*
        }

        impl $set {
            /// Every constant, with its OpenGL name in lower case and without `GL_`.
            pub const NAMED: &[(&str, Self)] = &[$(($name, Self::$variant),)*];

            /// Returns the constant whose value in OpenGL is `value`.
            pub fn from_gl(value: u32) -> Option<Self> {
                match value { $($value => Some(Self::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    )*};
}

enumerants! {
    /// The comparison of a depth test, a stencil test or a shadow sampler.
    CompareFunc {
        Never = 0x0200, "never";
        Less = 0x0201, "less";
        Equal = 0x0202, "equal";
        LessOrEqual = 0x0203, "lequal";
        Greater = 0x0204, "greater";
        NotEqual = 0x0205, "notequal";
        GreaterOrEqual = 0x0206, "gequal";
        Always = 0x0207, "always";
    }

    /// What happens to a stored stencil value.
    StencilOp {
        Keep = 0x1E00, "keep";
        Zero = 0, "zero";
        Replace = 0x1E01, "replace";
        Incr = 0x1E02, "incr";
        Decr = 0x1E03, "decr";
        Invert = 0x150A, "invert";
        IncrWrap = 0x8507, "incr_wrap";
        DecrWrap = 0x8508, "decr_wrap";
    }

    /// The weight of the source or the destination colour in blending.
    BlendFactor {
        Zero = 0, "zero";
        One = 1, "one";
        SrcColor = 0x0300, "src_color";
        OneMinusSrcColor = 0x0301, "one_minus_src_color";
        SrcAlpha = 0x0302, "src_alpha";
        OneMinusSrcAlpha = 0x0303, "one_minus_src_alpha";
        DstAlpha = 0x0304, "dst_alpha";
        OneMinusDstAlpha = 0x0305, "one_minus_dst_alpha";
        DstColor = 0x0306, "dst_color";
        OneMinusDstColor = 0x0307, "one_minus_dst_color";
        SrcAlphaSaturate = 0x0308, "src_alpha_saturate";
        ConstantColor = 0x8001, "constant_color";
        OneMinusConstantColor = 0x8002, "one_minus_constant_color";
        ConstantAlpha = 0x8003, "constant_alpha";
        OneMinusConstantAlpha = 0x8004, "one_minus_constant_alpha";
        Src1Alpha = 0x8589, "src1_alpha";
        Src1Color = 0x88F9, "src1_color";
        OneMinusSrc1Color = 0x88FA, "one_minus_src1_color";
        OneMinusSrc1Alpha = 0x88FB, "one_minus_src1_alpha";
    }

    /// How blending combines the weighted colours.
    BlendEquation {
        Add = 0x8006, "func_add";
        Min = 0x8007, "min";
        Max = 0x8008, "max";
        Subtract = 0x800A, "func_subtract";
        ReverseSubtract = 0x800B, "func_reverse_subtract";
    }

    /// A bitwise operation between the incoming and the stored colour.
    LogicOp {
        Clear = 0x1500, "clear";
        And = 0x1501, "and";
        AndReverse = 0x1502, "and_reverse";
        Copy = 0x1503, "copy";
        AndInverted = 0x1504, "and_inverted";
        Noop = 0x1505, "noop";
        Xor = 0x1506, "xor";
        Or = 0x1507, "or";
        Nor = 0x1508, "nor";
        Equiv = 0x1509, "equiv";
        Invert = 0x150A, "invert";
        OrReverse = 0x150B, "or_reverse";
        CopyInverted = 0x150C, "copy_inverted";
        OrInverted = 0x150D, "or_inverted";
        Nand = 0x150E, "nand";
        Set = 0x150F, "set";
    }

    /// The winding of a front-facing polygon, in window coordinates.
    FrontFace {
        Ccw = 0x0901, "ccw";
        Cw = 0x0900, "cw";
    }

    /// The vertex that gives a primitive its `flat` outputs.
    ProvokingVertex {
        Last = 0x8E4E, "last_vertex_convention";
        First = 0x8E4D, "first_vertex_convention";
    }

    /// The corner at which window or point sprite coordinates start.
    Origin {
        LowerLeft = 0x8CA1, "lower_left";
        UpperLeft = 0x8CA2, "upper_left";
    }

    /// The range of z in normalised device coordinates.
    ClipDepth {
        NegativeOneToOne = 0x935E, "negative_one_to_one";
        ZeroToOne = 0x935F, "zero_to_one";
    }

    /// A texture's minification or magnification filter.
    Filter {
        Nearest = 0x2600, "nearest";
        Linear = 0x2601, "linear";
        NearestMipmapNearest = 0x2700, "nearest_mipmap_nearest";
        LinearMipmapNearest = 0x2701, "linear_mipmap_nearest";
        NearestMipmapLinear = 0x2702, "nearest_mipmap_linear";
        LinearMipmapLinear = 0x2703, "linear_mipmap_linear";
    }

    /// What a texture coordinate outside 0 to 1 reads.
    Wrap {
        Repeat = 0x2901, "repeat";
        ClampToEdge = 0x812F, "clamp_to_edge";
        ClampToBorder = 0x812D, "clamp_to_border";
        MirroredRepeat = 0x8370, "mirrored_repeat";
        MirrorClampToEdge = 0x8743, "mirror_clamp_to_edge";
    }

    /// The source of one component of a texture lookup.
    Swizzle {
        Red = 0x1903, "red";
        Green = 0x1904, "green";
        Blue = 0x1905, "blue";
        Alpha = 0x1906, "alpha";
        Zero = 0, "zero";
        One = 1, "one";
    }

    /// The part of a depth-stencil texture that a sampler reads.
    DepthStencilMode {
        Depth = 0x1902, "depth_component";
        Stencil = 0x1901, "stencil_index";
    }

    /// A texture target. Its name also omits `TEXTURE_`.
    TextureTarget {
        D1 = 0x0DE0, "1d";
        D1Array = 0x8C18, "1d_array";
        D2 = 0x0DE1, "2d";
        Rectangle = 0x84F5, "rectangle";
        D2Array = 0x8C1A, "2d_array";
        D3 = 0x806F, "3d";
        Cube = 0x8513, "cube_map";
        CubeArray = 0x9009, "cube_map_array";
        Buffer = 0x8C2A, "buffer";
        D2Multisample = 0x9100, "2d_multisample";
        D2MultisampleArray = 0x9102, "2d_multisample_array";
    }
}
