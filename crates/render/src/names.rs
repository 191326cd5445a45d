//! Recognises conventional uniform and attribute names, which need no explicit binding in the scene.
//!
//! Names are compared without case, underscores or a usual prefix, so `u_ModelView` and `gl_ModelViewMatrix` mean the
//! same. A `Host` is a value that tesslab computes as the host application, such as a matrix or the time. glman is the
//! program that the scene language comes from.

use geometry::Attribute;
use gpu::UniformKind;
use scene::{Host, HostValue};

/// Returns whether a uniform of type `kind` can hold the value `host`.
pub fn fits(host: Host, kind: UniformKind) -> bool {
    let UniformKind::Numbers { columns, rows, .. } = kind else {
        return false;
    };
    match host {
        Host::Eye | Host::Color => columns == 1 && rows >= 3,
        Host::Viewport => columns == 1 && (rows == 2 || rows == 4),
        Host::FrustumPlanes => columns == 1 && rows == 4,
        Host::Time | Host::DeltaTime | Host::Timer | Host::Frame => rows == 1,
        Host::Near | Host::Far | Host::ViewportWidth | Host::ViewportHeight => rows == 1,
        // All the others are matrices.
        _ => columns >= 3 && rows >= 3,
    }
}

/// Returns the value that a uniform's name conventionally denotes, if the uniform's type can hold it.
pub fn conventional_uniform(name: &str, kind: UniformKind) -> Option<HostValue> {
    let supplied = if matches!(name, "gl_Color" | "gl_CurrentColor") {
        Host::Color.into()
    } else if name.eq_ignore_ascii_case("timer") {
        Host::Timer.into()
    } else {
        accepted_names(name, &["u"]).into_iter().find_map(matrix)?
    };
    fits(supplied.host, kind).then_some(supplied)
}

/// Returns the texture unit for glman's `Noise2` or `Noise3` sampler.
pub fn noise_unit(name: &str) -> Option<u32> {
    match name.to_ascii_lowercase().as_str() {
        "noise2" => Some(2),
        "noise3" => Some(3),
        _ => None,
    }
}

/// Returns the attribute that a vertex input's name conventionally denotes.
pub fn conventional_attribute(name: &str) -> Option<Attribute> {
    let accepted_names = accepted_names(name, &["a", "in", "v", "vertex", "attr"]);
    accepted_names
        .iter()
        .find_map(|spelling| attribute(spelling))
}

/// Returns the name in lower case without `gl_` or underscores, followed by a variant for each of `prefixes`
/// that can be stripped from it.
fn accepted_names(name: &str, prefixes: &[&str]) -> Vec<String> {
    let name = name.strip_prefix("gl_").unwrap_or(name);
    let plain = name.replace('_', "").to_lowercase();

    let mut accepted_names = vec![plain.clone()];
    for prefix in prefixes {
        accepted_names.extend(plain.strip_prefix(prefix).map(String::from));
    }
    accepted_names
}

/// Removes the first occurrence of `word` from `name`, and returns whether there was one.
fn remove_word(name: &mut String, word: &str) -> bool {
    let Some(start) = name.find(word) else {
        return false;
    };
    name.replace_range(start..start + word.len(), "");
    true
}

/// Recognises a matrix name, as normalised by `accepted_names`, such as `mvp` or `inverseviewmatrix`.
fn matrix(mut name: String) -> Option<HostValue> {
    let transpose = remove_word(&mut name, "transpose");
    let inverse = remove_word(&mut name, "inverse");
    let says_matrix = remove_word(&mut name, "matrix") || remove_word(&mut name, "mat");

    let host = match name.as_str() {
        "mvp" | "pvm" => Host::ModelViewProjection,
        "modelviewprojection" | "modelviewproj" => Host::ModelViewProjection,
        "worldviewprojection" | "worldviewproj" => Host::ModelViewProjection,
        "mv" | "modelview" | "worldview" => Host::ModelView,
        "vp" | "viewprojection" | "viewproj" => Host::ViewProjection,
        "proj" | "projection" => Host::Projection,
        "model" | "world" => Host::Model,
        "view" => Host::View,
        "normal" | "norm" => Host::NormalMatrix,
        // These are too ambiguous alone: `uPMatrix` is the projection, but `uP` may be anything.
        "p" if says_matrix => Host::Projection,
        "m" if says_matrix => Host::Model,
        "v" if says_matrix => Host::View,
        "n" if says_matrix => Host::NormalMatrix,
        "texture" if says_matrix => Host::TextureMatrix,
        _ => return None,
    };
    Some(HostValue {
        host,
        inverse,
        transpose,
    })
}

fn attribute(name: &str) -> Option<Attribute> {
    match name {
        "position" | "pos" | "vertex" | "vert" => Some(Attribute::Position),
        "normal" | "norm" => Some(Attribute::Normal),
        "texcoord" | "texcoord0" | "texcoords" | "multitexcoord0" => Some(Attribute::TexCoord),
        "texturecoord" | "uv" | "st" => Some(Attribute::TexCoord),
        "color" | "colour" | "col" => Some(Attribute::Color),
        "tangent" => Some(Attribute::Tangent),
        "bitangent" | "binormal" => Some(Attribute::Bitangent),
        "texcoord1" | "uv1" => Some(Attribute::TexCoord1),
        _ => None,
    }
}
