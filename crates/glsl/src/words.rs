//! GLSL's vocabulary: reserved words, built-in functions and variables, and the old names for them.
//!
//! Most tables are strings of words separated by spaces. Besides core GLSL they cover the fixed-function built-ins,
//! Vulkan GLSL, NVIDIA's Cg language, and the aliases that the shader host glman defines in its header `gstap.h`.

use super::types::{BaseType, Type};

/// Whether `name` is one of the words of `list`.
fn listed(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|word| word == name)
}

/// Whether GLSL 4 reserves `name`, although older versions or NVIDIA's compiler allow it as an identifier.
pub fn is_reserved(name: &str) -> bool {
    let list = "active asm atomic_uint buffer cast centroid class coherent common enum extern \
                external filter fixed flat fvec2 fvec3 fvec4 goto half hvec2 hvec3 hvec4 inline \
                input interface invariant layout long namespace noinline noperspective output \
                packed partition patch precise public readonly resource restrict row_major sample \
                shared short sizeof smooth static subroutine superp template this typedef union \
                unsigned using volatile writeonly";
    listed(list, name) || (name.starts_with("image") && Type::named(name).is_some())
}

/// Whether a word that is a keyword in GLSL 4 was an ordinary name in `version`.
pub fn is_later_keyword(name: &str, version: u32) -> bool {
    let is_type = Type::named(name).is_some();
    let is_opaque_type = is_type && (name.contains("sampler") || name.contains("image"));

    let first_version = match name {
        "centroid" | "invariant" | "precision" | "highp" | "mediump" | "lowp" => 120,
        "uint" | "uvec2" | "uvec3" | "uvec4" | "flat" | "smooth" | "noperspective" => 130,
        "active" | "common" | "filter" | "partition" | "superp" | "row_major" => 130,
        "layout" => 140,
        "patch" | "precise" | "sample" | "subroutine" => 400,
        "atomic_uint" | "coherent" | "readonly" | "resource" | "restrict" | "writeonly" => 420,
        "buffer" | "shared" => 430,
        _ if name.starts_with("mat") && name.contains('x') && is_type => 120,
        _ if name.starts_with("dmat") && is_type => 400,
        _ if is_opaque_type && name.contains("CubeArray") => 400,
        _ if is_opaque_type && name.contains("MS") => 150,
        _ if is_opaque_type && !listed(FIRST_SAMPLERS, name) => 130,
        _ => return false,
    };
    version < first_version
}

/// The samplers that GLSL 1.10 has or reserves.
const FIRST_SAMPLERS: &str = "sampler1D sampler2D sampler3D samplerCube sampler1DShadow \
                              sampler2DShadow sampler2DRect sampler2DRectShadow";

/// The rule for a built-in function's return type.
#[derive(Clone, Copy, PartialEq)]
pub enum Returns {
    /// A floating-point scalar or vector with the size of the widest argument.
    Floats,
    /// A scalar or vector with the size of the widest argument. It is an integer type if all the arguments are.
    SameAsArguments,
    /// A `bool`, or a vector of them, with one component for each of the arguments' components.
    Bools,
    /// The result of a texture lookup, which depends on the sampler.
    Texel,
    Fixed(Type),
}

/// Returns the rule for a built-in function's return type, or `None` for a name that is not listed. The list is not
/// complete, and a function whose type is not modelled returns `Type::UNKNOWN`.
pub fn built_in_function(name: &str) -> Option<Returns> {
    let floats = "radians degrees sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh \
                  pow exp log exp2 log2 sqrt inversesqrt floor trunc round roundEven ceil fract \
                  mod modf mix step smoothstep fma normalize cross faceforward reflect refract \
                  dFdx dFdy fwidth";
    let others = "inverse transpose outerProduct matrixCompMult textureSize textureQueryLod \
                  frexp ldexp bitCount findLSB findMSB bitfieldExtract bitfieldInsert \
                  bitfieldReverse floatBitsToInt floatBitsToUint intBitsToFloat uintBitsToFloat \
                  packUnorm4x8 unpackUnorm4x8 packUnorm2x16 unpackUnorm2x16 noise1 noise2 noise3 \
                  noise4 barrier";
    let texels = "texture textureProj textureLod textureOffset textureGrad textureProjLod \
                  textureProjGrad textureLodOffset textureGather texelFetch texelFetchOffset";
    let kinds = [
        (floats, Returns::Floats),
        ("abs sign min max clamp", Returns::SameAsArguments),
        (
            "lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual not isnan isinf",
            Returns::Bools,
        ),
        (
            "length distance dot determinant",
            Returns::Fixed(Type::FLOAT),
        ),
        ("any all", Returns::Fixed(Type::BOOL)),
        (texels, Returns::Texel),
        (others, Returns::Fixed(Type::UNKNOWN)),
    ];
    kinds
        .into_iter()
        .find(|(list, _)| listed(list, name))
        .map(|(_, returns)| returns)
}

/// For a component-wise function, returns the positions of the arguments that one overload takes as scalars while the
/// rest are vectors. Returns `None` for any other function.
pub fn scalar_arguments(name: &str) -> Option<&'static [usize]> {
    let vectors_only = "pow atan distance dot reflect faceforward fma cross lessThan \
                        lessThanEqual greaterThan greaterThanEqual equal notEqual";
    Some(match name {
        "min" | "max" | "mod" => &[1],
        "clamp" => &[1, 2],
        "mix" | "refract" => &[2],
        "step" => &[0],
        "smoothstep" => &[0, 1],
        _ if listed(vectors_only, name) => &[],
        _ => return None,
    })
}

/// Returns the core GLSL name for a legacy texture function such as `texture2DLod` or `shadow2D`.
pub fn modern_lookup(name: &str) -> Option<String> {
    // A legacy name is a family, a texture target, a variant such as `ProjLod`, and an optional vendor suffix.
    let families = ["textureSize", "texelFetch", "texture", "shadow"];
    let family = families
        .into_iter()
        .find(|family| name.starts_with(family))?;
    let after_family = &name[family.len()..];

    let targets = ["1DArray", "2DArray", "2DRect", "1D", "2D", "3D", "Cube"];
    let after_target = targets
        .into_iter()
        .find_map(|target| after_family.strip_prefix(target))?;
    let variant = after_target.trim_end_matches("ARB").trim_end_matches("EXT");

    let modern_family = if family == "shadow" {
        "texture"
    } else {
        family
    };
    let modern = format!("{modern_family}{variant}");
    built_in_function(&modern).map(|_| modern)
}

/// Returns the GLSL name for a Cg type or function, which NVIDIA's compiler accepts in shaders with no version.
pub fn from_cg(name: &str) -> Option<&'static str> {
    Some(match name {
        "half" | "fixed" => "float",
        "float2" | "half2" => "vec2",
        "float3" | "half3" => "vec3",
        "float4" | "half4" => "vec4",
        "float3x3" => "mat3",
        "float4x4" => "mat4",
        "lerp" => "mix",
        "frac" => "fract",
        "atan2" => "atan",
        "rsqrt" => "inversesqrt",
        "ddx" => "dFdx",
        "ddy" => "dFdy",
        _ => return None,
    })
}

/// Returns the built-in variable that one of glman's `GSTAP` names, such as `aVertex`, is an alias for.
pub fn from_gstap(name: &str) -> Option<String> {
    let plain = "aVertex aNormal aColor uModelViewMatrix uProjectionMatrix \
                 uModelViewProjectionMatrix uNormalMatrix uModelViewMatrixInverse";
    match name.strip_prefix("aTexCoord").map(str::as_bytes) {
        Some(&[unit @ b'0'..=b'7']) => Some(format!("gl_MultiTexCoord{}", char::from(unit))),
        _ => listed(plain, name).then(|| format!("gl_{}", &name[1..])),
    }
}

/// Whether `gl_{name}` is one of the fixed-function matrices other than the normal matrix.
pub fn is_legacy_matrix(name: &str) -> bool {
    let (matrix, variant) = name.split_once("Matrix").unwrap_or_default();
    listed("ModelView Projection ModelViewProjection Texture", matrix)
        && matches!(variant, "" | "Inverse" | "Transpose" | "InverseTranspose")
}

/// Returns the type of the variable or member `gl_{name}`.
pub fn built_in_variable(name: &str) -> Type {
    let vectors = "Position FragCoord FragColor Vertex Color SecondaryColor FrontColor BackColor \
                   FrontSecondaryColor BackSecondaryColor ClipVertex";
    let matrix = |side: u8| Type {
        base: BaseType::Float,
        rows: side,
        columns: side,
        arrays: 0,
    };
    match name {
        "Normal" | "TessCoord" => Type::vector(BaseType::Float, 3),
        "PointCoord" => Type::vector(BaseType::Float, 2),
        "PointSize" | "FragDepth" | "FogCoord" | "FogFragCoord" => Type::FLOAT,
        "FrontFacing" => Type::BOOL,
        "NormalMatrix" => matrix(3),
        "TessLevelOuter" | "TessLevelInner" | "ClipDistance" | "CullDistance" => {
            Type::FLOAT.with_dimensions(1)
        }
        "Layer" | "ViewportIndex" | "SampleID" => Type::INT,
        "SampleMask" => Type::INT.with_dimensions(1),
        "LocalInvocationIndex" => Type::scalar(BaseType::Uint),
        "GlobalInvocationID" | "LocalInvocationID" | "WorkGroupID" | "NumWorkGroups" => {
            Type::vector(BaseType::Uint, 3)
        }
        "TexCoord" | "FragData" | "PositionIn" | "FrontColorIn" => Type::VEC4.with_dimensions(1),
        "TexCoordIn" => Type::VEC4.with_dimensions(2),
        _ if listed(
            "VertexID InstanceID PrimitiveID PrimitiveIDIn InvocationID PatchVerticesIn VerticesIn",
            name,
        ) =>
        {
            Type::INT
        }
        _ if listed(vectors, name) || name.starts_with("MultiTexCoord") => Type::VEC4,
        _ if is_legacy_matrix(name) => {
            matrix(4).with_dimensions(name.starts_with("Texture").into())
        }
        _ => Type::UNKNOWN,
    }
}

/// Returns the type of a member of the fixed-function lights, materials or fog.
pub fn state_member(name: &str) -> Type {
    match name {
        "spotDirection" => Type::vector(BaseType::Float, 3),
        _ if listed(
            "ambient diffuse specular position halfVector emission sceneColor color",
            name,
        ) =>
        {
            Type::VEC4
        }
        _ if listed(
            "shininess spotExponent spotCutoff spotCosCutoff density start end scale",
            name,
        ) =>
        {
            Type::FLOAT
        }
        _ => Type::UNKNOWN,
    }
}

/// Returns the length of a built-in array, where the language fixes it.
pub fn built_in_elements(name: &str) -> Option<u32> {
    match name {
        "gl_TessLevelOuter" => Some(4),
        "gl_TessLevelInner" => Some(2),
        _ => None,
    }
}

pub fn is_image_type(name: &str) -> bool {
    name.contains("image") && Type::named(name).is_some()
}

pub fn is_sampler_type(name: &str) -> bool {
    name.contains("sampler") && Type::named(name).is_some()
}

/// Returns the combined sampler type that replaces a Vulkan texture type, such as `utexture2D`.
pub fn sampler_for_texture(name: &str) -> Option<String> {
    let sampler = name.replace("texture", "sampler");
    (name.contains("texture") && is_sampler_type(&sampler)).then_some(sampler)
}

/// Returns OpenGL's name for a built-in variable that Vulkan or an extension names differently.
pub fn core_name(name: &str) -> &str {
    match name {
        "gl_VertexIndex" => "gl_VertexID",
        "gl_InstanceIndex" | "gl_InstanceIDARB" => "gl_InstanceID",
        other => other,
    }
}

/// Whether a built-in variable is 0 in every scene, because scenes have no multiview.
pub fn is_always_zero(name: &str) -> bool {
    name == "gl_ViewIndex"
}

/// Returns the uniform that stands in for one of OpenGL 4.6's draw parameters, so that they work on every driver.
pub fn draw_parameter_uniform(name: &str) -> Option<&'static str> {
    match name.trim_end_matches("ARB") {
        "gl_DrawID" => Some("$DrawID"),
        "gl_BaseVertex" => Some("$BaseVertex"),
        "gl_BaseInstance" => Some("$BaseInstance"),
        _ => None,
    }
}

/// Whether a built-in variable is an `int` that describes the draw call. tesslab supplies these itself.
pub fn is_draw_parameter(name: &str) -> bool {
    is_always_zero(name) || draw_parameter_uniform(name).is_some()
}

/// Returns the indices of the arguments that a built-in function writes.
pub fn output_arguments(function: &str) -> &'static [usize] {
    match function {
        "modf" | "frexp" => &[1],
        "uaddCarry" | "usubBorrow" => &[2],
        "umulExtended" | "imulExtended" => &[2, 3],
        _ => &[],
    }
}

/// Returns the component index that each letter of a swizzle selects.
/// The three sets `xyzw`, `rgba` and `stpq` each name components 0 to 3.
pub fn swizzle_components(swizzle: &str) -> impl Iterator<Item = usize> {
    swizzle
        .chars()
        .filter_map(|letter| Some("xyzwrgbastpq".find(letter)? % 4))
}

/// The number of texture units that have fixed-function coordinates and matrices.
pub const TEXTURE_UNITS: u32 = 8;
