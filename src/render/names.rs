//! The uniforms and attributes that need no binding, because their names say what they are.

use crate::{geometry::Attribute, gpu::UniformKind, scene::Host};

/// A value from the host, and for a matrix what is done to it first.
#[derive(Clone, Copy, PartialEq)]
pub struct Supplied {
    pub host: Host,
    pub inverse: bool,
    pub transpose: bool,
}

impl From<Host> for Supplied {
    fn from(host: Host) -> Self {
        Self {
            host,
            inverse: false,
            transpose: false,
        }
    }
}

/// The name in lower case without underscores; and the same less each of `prefixes` that it starts
/// with.
fn spellings(name: &str, prefixes: &[&str]) -> Vec<String> {
    let plain = name
        .strip_prefix("gl_")
        .unwrap_or(name)
        .replace('_', "")
        .to_lowercase();
    [""].iter()
        .chain(prefixes)
        .filter_map(|prefix| plain.strip_prefix(prefix).map(String::from))
        .collect()
}

/// Whether a uniform of this kind can hold what the host supplies.
pub fn fits(host: Host, kind: UniformKind) -> bool {
    let UniformKind::Numbers { columns, rows, .. } = kind else {
        return false;
    };
    match host {
        Host::Eye | Host::Color => columns == 1 && rows >= 3,
        Host::Viewport => columns == 1 && (rows == 2 || rows == 4),
        Host::Time | Host::Timer | Host::Frame => rows == 1,
        _ => columns >= 3 && rows >= 3,
    }
}

fn matrix(name: &str) -> Option<Supplied> {
    let without = |name: &str, word: &str| (name.replacen(word, "", 1), name.contains(word));
    let (name, transpose) = without(name, "transpose");
    let (name, inverse) = without(&name, "inverse");
    let (name, says_matrix) = without(
        &name,
        if name.contains("matrix") {
            "matrix"
        } else {
            "mat"
        },
    );
    let host = match name.as_str() {
        "mvp"
        | "modelviewprojection"
        | "modelviewproj"
        | "worldviewprojection"
        | "worldviewproj"
        | "pvm" => Host::ModelViewProjection,
        "mv" | "modelview" | "worldview" => Host::ModelView,
        "vp" | "viewprojection" | "viewproj" => Host::ViewProjection,
        "proj" | "projection" => Host::Projection,
        "model" | "world" => Host::Model,
        "view" => Host::View,
        "normal" | "norm" => Host::NormalMatrix,
        "p" if says_matrix => Host::Projection,
        "m" if says_matrix => Host::Model,
        "v" if says_matrix => Host::View,
        "n" if says_matrix => Host::NormalMatrix,
        "texture" if says_matrix => Host::TextureMatrix,
        _ => return None,
    };
    Some(Supplied {
        host,
        inverse,
        transpose,
    })
}

pub fn usual_uniform(name: &str, kind: UniformKind) -> Option<Supplied> {
    let supplied = |plain: &String| match (name, plain.as_str()) {
        ("gl_Color" | "gl_CurrentColor", _) => Some(Host::Color.into()),
        _ if name.eq_ignore_ascii_case("timer") => Some(Host::Timer.into()),
        (_, plain) => matrix(plain),
    };
    spellings(name, &["u"])
        .iter()
        .find_map(supplied)
        .filter(|supplied| fits(supplied.host, kind))
}

/// The unit of `Noise2` or `Noise3`.
pub fn noise_unit(name: &str) -> Option<u32> {
    [("noise2", 2), ("noise3", 3)]
        .into_iter()
        .find(|(noise, _)| name.eq_ignore_ascii_case(noise))
        .map(|found| found.1)
}

pub fn usual_attribute(name: &str) -> Option<Attribute> {
    spellings(name, &["a", "in", "v", "vertex", "attr"])
        .iter()
        .find_map(|plain| {
            Some(match plain.as_str() {
                "position" | "pos" | "vertex" | "vert" => Attribute::Position,
                "normal" | "norm" => Attribute::Normal,
                "texcoord" | "texcoord0" | "texcoords" | "multitexcoord0" | "texturecoord"
                | "uv" | "st" => Attribute::TexCoord,
                "color" | "colour" | "col" => Attribute::Color,
                "tangent" => Attribute::Tangent,
                _ => return None,
            })
        })
}
