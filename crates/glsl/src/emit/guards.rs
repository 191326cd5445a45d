//! Emits the run-time guards that detect undefined behaviour in a recording copy of a shader.
//!
//! A *recording copy* is a variant of the user's shader with code added to report on its run. Each guarded place is a
//! numbered *site*. `$put` appends the site's number and data to the record, and `$keepIf` keeps that entry and ends
//! the recording if its argument is true, so the first failure is the one reported. `$` stands for tesslab's reserved
//! prefix.

use gl_types::Stage;

use super::emitter::Emitter;
use super::records::{non_finite, prepare_read_back, put, run_after, words_of};
use crate::analysis::Module;
use crate::analysis::accesses::Access;
use crate::analysis::names::SymbolId;
use crate::instrument::{Guard, Site, SiteSource, components};
use crate::syntax::ExprId;
use crate::types::Type;

/// The GLSL guard functions. `$guard` records a site if `isFaulty` is true. `$needElement` records it if an element's
/// bit is missing from the mask `set`. Both return their `index` argument, so that a call can replace an index
/// expression.
const FUNCTIONS: &str = "
int $guard(bool isFaulty, uint site, int index) { $put(uvec4(site, index, 0u, 0u)); $keepIf(isFaulty); return index; }
int $needElement(uint set, uint site, int index) { return $guard((set >> uint(index & 31) & 1u) == 0u, site, index); }
";

/// Inserts the check for each guard site. Checks of outputs run at each emitted vertex in a geometry shader, and
/// otherwise in a generated `$guardOutputs()`, which the caller must call at the end.
pub fn add(emitter: &mut Emitter<'_>, sites: &[Site]) {
    emitter.helpers += FUNCTIONS;
    let mut tracked = Vec::new();
    let mut at_each_vertex = String::new();

    for (number, site) in sites.iter().enumerate() {
        let SiteSource::Guard(guard) = &site.source else {
            continue;
        };
        match guard {
            Guard::Set { symbol, variable } => {
                if let Some(read) = emitter.module.accesses.at(*variable) {
                    guard_read(emitter, number, read);
                }
                tracked.push(*symbol);
            }
            Guard::OwnIndex { index } => {
                let saved = emitter.temporary("int", *index);
                emitter.wrap(
                    *index,
                    format!("({saved} = int("),
                    format!("), $guard({saved} != gl_InvocationID, {number}u, {saved}))"),
                );
            }
            Guard::Fresh { writes } => {
                // The age is 0 until the output is first written, 1 after a write, and 2 after the next emitted vertex.
                let age = format!("$age{number}");
                emitter.helpers += &format!("int {age} = 0;\n");
                at_each_vertex +=
                    &format!("$guard({age} == 2, {number}u, 0); {age} = min(2 * {age}, 2);\n");
                for &write in writes {
                    emitter.wrap(write, format!("({age} = 1, "), ")");
                }
            }
            Guard::Finite { code } => {
                let value = words_of(code, site.leaves[0].ty);
                let (is_bad, has_bad_position) = (
                    non_finite(&value),
                    non_finite(&words_of("gl_Position", Type::VEC4)),
                );
                at_each_vertex += &format!(
                    "{}; $keepIf(({is_bad}) && !({has_bad_position}));\n",
                    put(number, value)
                );
            }
        }
    }

    // The sites of one variable are consecutive, so this leaves each variable once.
    tracked.dedup();
    for symbol in tracked {
        track_writes(emitter, symbol);
    }

    if emitter.shader.stage == Stage::Geometry {
        emitter.at_each_vertex = at_each_vertex;
    } else {
        emitter.define_function("$guardOutputs", &at_each_vertex);
    }
}

/// Returns the name of the bit mask that tracks which elements or components of a variable have been written.
fn mask_of(symbol: SymbolId) -> String {
    format!("$set{}", symbol.into_raw())
}

/// Returns the index that follows a variable's name, if it selects one bit of the variable's mask.
fn bit_index(module: &Module, access: &Access) -> Option<ExprId> {
    let ty = module.names.symbols[access.symbol].ty;
    if ty.arrays > 0 || ty.is_scalar_or_vector() {
        access.first_index()
    } else {
        None
    }
}

/// Makes a read record site `number` if any element or component that it uses is missing from the variable's mask.
fn guard_read(emitter: &mut Emitter<'_>, number: usize, read: &Access) {
    let module = emitter.module;
    let mask = mask_of(read.symbol);
    if let Some(index) = bit_index(module, read) {
        return emitter.wrap(index, format!("$needElement({mask}, {number}u, int("), "))");
    }

    let is_unset = match components::mask(module, read) {
        // An array or a struct that is used as a whole may be only partly written.
        u32::MAX => format!("{mask} == 0u"),
        bits => format!("({mask} & {bits}u) != {bits}u"),
    };
    // The target of `+=` must stay assignable, so there the whole assignment is wrapped.
    let guarded = read
        .assignment
        .map_or(read.variable, |assignment| module.accesses[assignment].expr);
    emitter.wrap(guarded, format!("($guard({is_unset}, {number}u, 0), "), ")");
}

/// Declares a variable's mask, and makes each write set the bits of the elements or components that it writes.
fn track_writes(emitter: &mut Emitter<'_>, symbol: SymbolId) {
    let module = emitter.module;
    let mask = mask_of(symbol);
    emitter.helpers += &format!("uint {mask} = 0u;\n");

    for write in module.accesses.of(symbol) {
        let Some(assignment) = write.assignment else {
            continue;
        };
        let part = prepare_read_back(emitter, write);
        let bits = match (bit_index(module, write), part.indices.first()) {
            (Some(_), Some(index)) => format!("1u << uint({index} & 31)"),
            _ => format!("{}u", components::mask(module, write)),
        };
        run_after(
            emitter,
            &module.accesses[assignment],
            &format!("{mask} |= {bits}"),
            &part,
        );
    }
}
