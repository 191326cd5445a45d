//! Guesses the purpose of each vertex shader input from its name and from how the shaders use it.

use geometry::Attribute;
use glsl::Use;

use super::facts::{Facts, InputFacts};

/// The source of a vertex shader input's data.
#[derive(Clone, PartialEq)]
pub enum InputSource {
    /// An attribute of the mesh that is drawn.
    Mesh(Attribute),
    /// A control point of a curve that is packed into a single vertex, such as a blade of grass.
    /// The points are numbered from the root.
    ControlPoint(u32),
    /// A value that is the same for every vertex.
    Constant([f64; 4]),
    /// The identity matrix.
    Identity,
}

/// Returns the mesh attribute that an input's name suggests. A scalar, or a name that suggests
/// per-instance data, is never one. The first match wins, so `vertexNormal` is a normal.
fn by_name(input: &InputFacts) -> Option<Attribute> {
    let name = &input.name;
    let rows = input.input.rows;

    Some(if rows < 2 || name.matches_any("instance inst offset") {
        return None;
    } else if name.contains("bitan binorm") {
        Attribute::Bitangent
    } else if name.matches_any("tangent tan tang") {
        Attribute::Tangent
    } else if name.matches_any("normal norm nor nrm nrml") || name.is("n") {
        Attribute::Normal
    } else if name.matches_any("color colour col rgb rgba tint diffuse") {
        Attribute::Color
    } else if name.matches_any("texcoord texture tex uv st tc") {
        Attribute::TexCoord
    } else if name.matches_any("position pos vertex vert vtx point xyz corner") || name.is("p vp") {
        Attribute::Position
    } else {
        return None;
    })
}

/// Returns the number in a control point's name, such as `inV1` or `p2`, or `None` for any other
/// name.
fn control_point(input: &InputFacts) -> Option<u32> {
    let is_point = matches!(input.name.core()[..], ["v" | "p" | "cp"]) && input.input.rows >= 3;
    if !is_point {
        return None;
    }
    input.name.words.last()?.parse().ok()
}

/// Chooses a plausible constant for an input that matches no mesh attribute.
fn constant(input: &InputFacts) -> InputSource {
    let name = &input.name;
    // Choose a value that leaves the geometry intact: full weight on the first bone, a moderate
    // level, 1 for a scale or a divisor, and mid-grey for a shade.
    InputSource::Constant(if name.matches_any("up") {
        [0.0, 1.0, 0.0, 1.0]
    } else if name.matches_any("weight") {
        [1.0, 0.0, 0.0, 0.0]
    } else if name.matches_any("level tess lod") && input.uses.has(Use::Level) {
        [8.0; 4]
    } else if name.matches_any("scale size radius width height length")
        || input.uses.has(Use::Divisor)
    {
        [1.0; 4]
    } else if input.input.rows == 1 && !input.uses.has(Use::Position) && input.uses.has(Use::Color)
    {
        [0.5; 4]
    } else {
        [0.0, 0.0, 0.0, 1.0]
    })
}

/// Chooses a data source for each vertex input, in location order. Inputs are matched by name
/// first, and the rest by how they are used.
pub fn input_sources(facts: &Facts) -> Vec<InputSource> {
    let has_control_points =
        facts.patch_size == 1 && facts.inputs.iter().filter_map(control_point).count() >= 2;
    let mut input_sources: Vec<Option<InputSource>> = Vec::new();
    let has = |input_sources: &[Option<InputSource>], attribute: Attribute| {
        input_sources.contains(&Some(InputSource::Mesh(attribute)))
    };

    for input in &facts.inputs {
        input_sources.push(match (by_name(input), control_point(input)) {
            _ if input.input.columns > 1 => Some(InputSource::Identity),
            (_, Some(point)) if has_control_points => Some(InputSource::ControlPoint(point)),
            // A second position input is assumed to be a per-instance position.
            (Some(Attribute::Position), _) if has(&input_sources, Attribute::Position) => {
                Some(constant(input))
            }
            (attribute, _) => attribute.map(InputSource::Mesh),
        });
    }

    // Give the remaining inputs the attributes that no name has claimed.
    for (index, input) in facts.inputs.iter().enumerate() {
        if input_sources[index].is_some() {
            continue;
        }
        let rows = input.input.rows;
        let uses = &input.uses;
        let is_free = |attribute: Attribute| !has(&input_sources, attribute) && !has_control_points;

        input_sources[index] = Some(
            if rows >= 2
                && uses.has(Use::Position)
                && is_free(Attribute::Position)
                && !input.name.matches_any("instance inst offset")
            {
                InputSource::Mesh(Attribute::Position)
            } else if rows == 2
                && uses.has(Use::TextureCoordinate)
                && is_free(Attribute::TexCoord)
                && !input.name.matches_any("instance inst offset")
            {
                InputSource::Mesh(Attribute::TexCoord)
            } else if rows == 3
                && !input.name.matches_any("instance inst offset up scale")
                && is_free(Attribute::Normal)
            {
                InputSource::Mesh(Attribute::Normal)
            } else if rows >= 3 && uses.has(Use::Color) && !uses.has(Use::Position) {
                InputSource::Mesh(Attribute::Color)
            } else {
                constant(input)
            },
        );
    }
    input_sources.into_iter().flatten().collect()
}

/// Returns the input that receives the mesh's positions, if there is one.
pub fn position<'a>(facts: &'a Facts, input_sources: &[InputSource]) -> Option<&'a InputFacts> {
    let index = input_sources
        .iter()
        .position(|feed| *feed == InputSource::Mesh(Attribute::Position))?;
    facts.inputs.get(index)
}
