//! Guesses the purpose of each vertex shader input from its name and from how the shaders use it.

use geometry::Attribute;
use glsl::Use;

use super::facts::{Facts, InputFacts};

/// The source of a vertex shader input's data.
#[derive(Clone, PartialEq)]
pub enum Feed {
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

fn by_name(input: &InputFacts) -> Option<Attribute> {
    let name = &input.name;
    let rows = input.input.rows;

    Some(if rows < 2 || name.says("instance inst offset") {
        return None;
    } else if name.contains("bitan binorm") {
        Attribute::Bitangent
    } else if name.says("tangent tan tang") {
        Attribute::Tangent
    } else if name.says("normal norm nor nrm nrml") || name.is("n") {
        Attribute::Normal
    } else if name.says("color colour col rgb rgba tint diffuse") {
        Attribute::Color
    } else if name.says("texcoord texture tex uv st tc") {
        Attribute::TexCoord
    } else if name.says("position pos vertex vert vtx point xyz corner") || name.is("p vp") {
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
fn constant(input: &InputFacts) -> Feed {
    let name = &input.name;
    Feed::Constant(if name.says("up") {
        [0.0, 1.0, 0.0, 1.0]
    } else if name.says("weight") {
        [1.0, 0.0, 0.0, 0.0]
    } else if name.says("level tess lod") && input.uses.has(Use::Level) {
        [8.0; 4]
    } else if name.says("scale size radius width height length") || input.uses.has(Use::Divisor) {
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
pub fn feeds(facts: &Facts) -> Vec<Feed> {
    let has_control_points =
        facts.patch_size == 1 && facts.inputs.iter().filter_map(control_point).count() >= 2;
    let mut feeds: Vec<Option<Feed>> = Vec::new();
    let has =
        |feeds: &[Option<Feed>], attribute: Attribute| feeds.contains(&Some(Feed::Mesh(attribute)));

    for input in &facts.inputs {
        feeds.push(match (by_name(input), control_point(input)) {
            _ if input.input.columns > 1 => Some(Feed::Identity),
            (_, Some(point)) if has_control_points => Some(Feed::ControlPoint(point)),
            // A second position input is assumed to be a per-instance position.
            (Some(Attribute::Position), _) if has(&feeds, Attribute::Position) => {
                Some(constant(input))
            }
            (attribute, _) => attribute.map(Feed::Mesh),
        });
    }

    for (index, input) in facts.inputs.iter().enumerate() {
        if feeds[index].is_some() {
            continue;
        }
        let rows = input.input.rows;
        let uses = &input.uses;
        let is_free = |attribute: Attribute| !has(&feeds, attribute) && !has_control_points;

        feeds[index] = Some(
            if rows >= 2
                && uses.has(Use::Position)
                && is_free(Attribute::Position)
                && !input.name.says("instance inst offset")
            {
                Feed::Mesh(Attribute::Position)
            } else if rows == 2
                && uses.has(Use::TextureCoordinate)
                && is_free(Attribute::TexCoord)
                && !input.name.says("instance inst offset")
            {
                Feed::Mesh(Attribute::TexCoord)
            } else if rows == 3
                && !input.name.says("instance inst offset up scale")
                && is_free(Attribute::Normal)
            {
                Feed::Mesh(Attribute::Normal)
            } else if rows >= 3 && uses.has(Use::Color) && !uses.has(Use::Position) {
                Feed::Mesh(Attribute::Color)
            } else {
                constant(input)
            },
        );
    }
    feeds.into_iter().flatten().collect()
}

/// Returns the input that receives the mesh's positions, if there is one.
pub fn position<'a>(facts: &'a Facts, feeds: &[Feed]) -> Option<&'a InputFacts> {
    let index = feeds
        .iter()
        .position(|feed| *feed == Feed::Mesh(Attribute::Position))?;
    facts.inputs.get(index)
}
