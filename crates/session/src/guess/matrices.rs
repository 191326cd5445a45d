//! Guesses which transform each matrix uniform holds. Its name indicates which of the model, view
//! and projection transforms it includes. Any transforms that are still missing are then assigned
//! to the matrices that the position is multiplied by.
//!
//! `roles` is the entry point, and has three steps:
//! 1. `Factors::of` reads each name: `uModelView` has the model and view factors.
//! 2. `complete` adds the missing factors: a lone `uMatrix` gets all three.
//! 3. The factors select a `Host`, which is a matrix that tesslab supplies. A `HostValue` adds
//!    whether to invert or transpose it.

use gl_types::Domain;
use glsl::Use;
use glsl::queries::usage::Mention;
use scene::{Host, HostValue};

use super::facts::{Facts, UniformFacts};
use std::cmp::Reverse;

/// Which of the model, view and projection transforms a matrix is the product of.
#[derive(Clone, Copy, Default, PartialEq)]
struct Factors {
    model: bool,
    view: bool,
    projection: bool,
}

impl Factors {
    /// Infers the transforms from a uniform's name.
    fn of(uniform: &UniformFacts) -> Self {
        let name = &uniform.name;
        let core = name.core();

        // A name such as `worldToClip` includes the transforms between its two spaces.
        if let Some(to) = core.iter().position(|word| *word == "to")
            && let (Some(from), Some(to)) = (space_in(&core[..to]), space_in(&core[to..]))
        {
            // Step 0 is from model to world space, step 1 from world to eye, and step 2 from eye to
            // clip.
            let crosses = |step: usize| (from.min(to)..from.max(to)).contains(&step);
            return Self {
                model: crosses(0),
                view: crosses(1),
                projection: crosses(2),
            };
        }

        // Look for initials such as `MVP` or `wvp`. A single letter may just be a prefix, as in
        // `mView`, and is then ignored.
        let is_spelt_out = name.contains("model world view proj camera persp");
        // A word of initials has only the letters m, w (world), v and p, after any prefix of u or
        // t.
        let is_initials = |word: &&&str| {
            let is_one_letter = word.len() == 1
                && (is_spelt_out || (**word == "m" && core.len() > 1 && !name.contains("mat")));
            !is_one_letter
                && word.len() <= 4
                && word
                    .trim_start_matches(['u', 't'])
                    .chars()
                    .all(|letter| "mwvp".contains(letter))
        };
        let initials: String = core.iter().filter(is_initials).copied().collect();

        Self {
            model: name.contains("model world object geo") || initials.contains(['m', 'w']),
            view: name.contains("view camera eye") || initials.contains('v'),
            projection: name.contains("proj persp clip ortho") || initials.contains('p'),
        }
    }

    /// Returns the supplied matrix for these factors. A model and a projection imply the view
    /// between them.
    fn host(self) -> Host {
        match (self.model, self.view, self.projection) {
            (true, _, true) => Host::ModelViewProjection,
            (false, true, true) => Host::ViewProjection,
            (false, false, true) => Host::Projection,
            (true, true, false) => Host::ModelView,
            (false, true, false) => Host::View,
            (true, false, false) => Host::Model,
            (false, false, false) => Host::Identity,
        }
    }

    fn with(self, other: Self) -> Self {
        Self {
            model: self.model || other.model,
            view: self.view || other.view,
            projection: self.projection || other.projection,
        }
    }
}

/// Returns the coordinate space that `words` name: 0 for model, 1 for world, 2 for eye and 3 for
/// clip.
fn space_in(words: &[&str]) -> Option<usize> {
    let spaces = [
        "model object local",
        "world",
        "view eye camera",
        "clip proj projection screen ndc",
    ];
    spaces
        .iter()
        .position(|names| names.split(' ').any(|name| words.contains(&name)))
}

/// Recognises matrices that are not a product of model, view and projection: the viewport matrix,
/// the normal matrix, and texture, bone or light matrices, which get the identity.
fn special(uniform: &UniformFacts) -> Option<Host> {
    let name = &uniform.name;
    if name.contains("viewport") {
        Some(Host::ViewportMatrix)
    } else if name.matches_any("normal norm nrm") || name.is("n nm nmat nmatrix") {
        Some(Host::NormalMatrix)
    } else if uniform
        .path
        .matches_any("texture tex uv bone joint skin light shadow")
        && !is_shadow_pass_camera(uniform)
    {
        Some(Host::Identity)
    } else {
        None
    }
}

/// Returns whether a light's matrix transforms the position. In a shadow pass, that matrix is the
/// only camera, so it must not be the identity.
fn is_shadow_pass_camera(uniform: &UniformFacts) -> bool {
    uniform.uses.has(Use::Position) && uniform.path.matches_any("light shadow")
}

/// Returns whether a uniform is a spline basis matrix, which weights control points, rather than a
/// transform.
pub fn is_basis(uniform: &UniformFacts, facts: &Facts) -> bool {
    let takes_net =
        facts.patch_size == 16 || (facts.patch_size == 4 && facts.domain == Some(Domain::Isolines));
    let is_so_named = uniform
        .name
        .matches_any("basis bezier spline bernstein hermite catmull")
        || uniform.name.is("b bt");
    uniform.shape() == [4, 4] && takes_net && is_so_named
}

fn is_transform(uniform: &UniformFacts, facts: &Facts) -> bool {
    let [columns, rows] = uniform.shape();
    columns >= 3 && rows >= 3 && !is_basis(uniform, facts)
}

/// Returns whether a name asks for an inverse: by a keyword, where `it` is the inverse transpose,
/// or by naming two spaces in reverse order, as `clipToWorld` does.
fn is_inverse(uniform: &UniformFacts) -> bool {
    let core = uniform.name.core();
    let runs_backwards = core.iter().position(|word| *word == "to").is_some_and(|to| {
        matches!((space_in(&core[..to]), space_in(&core[to..])), (Some(from), Some(to)) if from > to)
    });
    uniform.name.matches_any("inverse inv it") || runs_backwards
}

/// Returns whether a uniform is one of the `mat4`s that take the position towards clip space.
fn moves_position(uniform: &UniformFacts, facts: &Facts) -> bool {
    let is_plain = special(uniform).is_none() && !is_inverse(uniform);
    is_transform(uniform, facts)
        && uniform.shape() == [4, 4]
        && uniform.uses.has(Use::Position)
        && is_plain
}

/// Returns whether any model, view or projection matrix is applied to the position.
pub fn has_camera(facts: &Facts) -> bool {
    facts.has_uniform(|uniform| {
        moves_position(uniform, facts) || uniform.open.name == "gl_ModelViewProjectionMatrix"
    })
}

/// Assigns the transforms that no name mentions to matrices that are applied to the position, so
/// that it is always multiplied by the view and the projection.
///
/// It updates `factors`, which has one entry per uniform. For `a * b * c * position`, in which no
/// name says anything, `a` becomes the projection, `b` the view and `c` the model matrix.
fn complete(facts: &Facts, factors: &mut [Factors]) {
    let mut chain: Vec<usize> = (0..factors.len())
        .filter(|&index| moves_position(&facts.uniforms[index], facts))
        .collect();

    // Sort the matrices into the order in which they are applied. With column vectors, the leftmost
    // matrix of a product is applied last; with row vectors, the rightmost.
    chain.sort_by_key(|&index| {
        let uses = &facts.uniforms[index].uses;
        let Mention { stage, token } = uses.last_mention?;
        let takes_rows = uses.has(Use::TimesRow);
        Some((stage, takes_rows.then_some(token), Reverse(token)))
    });

    let present = chain
        .iter()
        .fold(Factors::default(), |all, &index| all.with(factors[index]));
    let unnamed: Vec<usize> = chain
        .iter()
        .copied()
        .filter(|&index| factors[index] == Factors::default())
        .collect();
    let first_with = |test: fn(Factors) -> bool, factors: &[Factors]| {
        chain.iter().copied().find(|&index| test(factors[index]))
    };

    // The projection goes to the matrix named for it, or else to the last one applied, preferring
    // one whose name says nothing.
    let projector = first_with(|named| named.projection, factors)
        .or(unnamed.last().copied())
        .or(chain.last().copied());
    let Some(projector) = projector else {
        return;
    };
    factors[projector].projection = true;

    if !present.view {
        // An engine with no separate view matrix folds it into the model matrix, or else into the
        // projection.
        let last_stage = |index: usize| {
            facts.uniforms[index]
                .uses
                .last_mention
                .map(|mention| mention.stage)
        };
        let is_in_one_stage = |index: &usize| last_stage(*index) == last_stage(projector);
        let other_unnamed = unnamed
            .iter()
            .copied()
            .rfind(|&index| index != projector)
            .filter(is_in_one_stage);
        let model = if present.projection {
            first_with(|named| named.model, factors)
        } else {
            None
        };
        factors[other_unnamed.or(model).unwrap_or(projector)].view = true;
    }

    // The model transform is applied first, so only the first matrix in the chain can take it.
    if !present.model
        && let Some(&first) = unnamed.first()
        && Some(&first) == chain.first()
    {
        factors[first].model = true;
    }
}

/// Returns, for each uniform, the matrix that tesslab should supply, or `None` if the uniform is
/// not a transform.
pub fn roles(facts: &Facts) -> Vec<Option<HostValue>> {
    let mut factors: Vec<Factors> = facts.uniforms.iter().map(Factors::of).collect();
    complete(facts, &mut factors);

    let is_full =
        |uniform: &UniformFacts, usage: Use| uniform.shape() == [4, 4] && uniform.uses.has(usage);
    let has_rows = facts.has_uniform(|uniform| is_full(uniform, Use::TimesRow));
    let has_columns = facts.has_uniform(|uniform| is_full(uniform, Use::TimesColumn));

    // Shaders that are given the eye position usually compute lighting in world space, so they need
    // a world-space normal matrix.
    let knows_eye = facts.has_uniform(super::roles::is_eye);

    let role = |(uniform, factors): (&UniformFacts, Factors)| {
        let mut supplied = HostValue {
            host: special(uniform).unwrap_or(factors.host()),
            inverse: is_inverse(uniform),
            transpose: uniform.name.matches_any("transpos it"),
        };
        if supplied.host == Host::NormalMatrix && (knows_eye || (factors.model && !factors.view)) {
            supplied = HostValue {
                host: Host::Model,
                inverse: true,
                transpose: true,
            };
        }

        // A shader that computes `vector * matrix` needs the transpose. So does a matrix that is
        // never multiplied by a vector directly, if the program uses only row vectors.
        let takes_rows = uniform.uses.has(Use::TimesRow) || (has_rows && !has_columns);
        supplied.transpose ^=
            takes_rows && !uniform.uses.has(Use::TimesColumn) && supplied.host != Host::Identity;
        // A shader that always transposes a matrix is given it row by row.
        supplied.transpose ^= moves_position(uniform, facts)
            && !uniform.uses.has(Use::AsGiven)
            && supplied.host != Host::Identity;

        is_transform(uniform, facts).then_some(supplied)
    };
    facts.uniforms.iter().zip(factors).map(role).collect()
}

/// Returns the column-major elements of a matrix that is not a transform: the cubic Bézier basis
/// for a `mat4`, and the identity for other sizes, such as `mat2`.
pub fn numbers(uniform: &UniformFacts) -> Vec<f64> {
    const BEZIER: [f64; 16] = [
        -1.0, 3.0, -3.0, 1.0, 3.0, -6.0, 3.0, 0.0, -3.0, 3.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0,
    ];

    let [columns, rows] = uniform.shape();
    if [columns, rows] == [4, 4] {
        return BEZIER.to_vec();
    }
    (0..columns * rows)
        .map(|index| u8::from(index / rows == index % rows).into())
        .collect()
}
