//! The sites of a trace: a shader's inputs, its assignments and its operations.
//!
//! A *trace* lists the values that one invocation computes. A *site* is a place whose value a copy of the shader
//! records for it, and the value's *leaves* are the scalars, vectors and matrices that it consists of.

use gl_types::Stage;

use super::site::{Leaf, Site, SiteKind, SiteSource};
use crate::analysis::Module;
use crate::analysis::accesses::{Access, Assignment, AssignmentId, AssignmentKind, StepKind};
use crate::analysis::names::SymbolId;
use crate::analysis::qualifiers::Storage;
use crate::syntax::{ExprId, ExprKind, UnaryOperator};
use crate::translate::{TranslatedShader, Variable};
use crate::types::{BaseType, Type};
use crate::words;

/// The maximum number of scalars, vectors and matrices per assignment. A larger one is recorded without its value.
const MAX_LEAVES: usize = 256;
/// The maximum number of leaves per input or uniform. A larger one is omitted, since every invocation records it.
const MAX_INPUT_LEAVES: usize = 64;

/// The operations that can produce a NaN or an infinity from finite operands.
const MAY_OVERFLOW: &str = "/ * + - pow exp exp2 log log2 sqrt inversesqrt normalize asin acos atan \
                            acosh atanh sinh cosh tan mod inverse smoothstep length distance dot";

/// Flattens a type into its scalars, vectors and matrices. Returns `None` if there are more than `limit`, or if an
/// array length is unknown.
pub(super) fn leaves(
    shader: &TranslatedShader,
    ty: Type,
    length: Option<u32>,
    limit: usize,
) -> Option<Vec<Leaf>> {
    let module = &shader.module;
    let mut all = Vec::new();
    let mut add = |path: &str, emitted: &str, inner: &[Leaf]| {
        all.extend(inner.iter().map(|leaf| Leaf {
            path: format!("{path}{}", leaf.path),
            emitted_path: format!("{emitted}{}", leaf.emitted_path),
            ..Leaf::whole(leaf.ty)
        }));
        (all.len() <= limit).then_some(())
    };

    match (ty.arrays, ty.base) {
        (0, BaseType::Struct(owner)) => {
            for member in module.tree.members(owner) {
                // Lowering the limit at each level of nesting also bounds the recursion.
                let inner = leaves(
                    shader,
                    module.names.declarator_types[member],
                    module.length_of(member),
                    limit.checked_sub(1)?,
                )?;
                let name = &module.tree[member].name;
                add(
                    &format!(".{}", name.text),
                    &format!(".{}", shader.emitted_token(name.token)),
                    &inner,
                )?;
            }
        }
        (0, _) if ty.is_numeric() => all.push(Leaf::whole(ty)),
        (1, _) => {
            let inner = leaves(shader, ty.element(), Some(1), limit)?;
            for element in 0..length? {
                let subscript = format!("[{element}]");
                add(&subscript, &subscript, &inner)?;
            }
        }
        _ => return None,
    }
    (!all.is_empty()).then_some(all)
}

/// Returns the built-in input that identifies an invocation. It is recorded even if the shader ignores it.
fn identifying_built_in(stage: Stage) -> &'static str {
    match stage {
        Stage::Vertex => "gl_VertexID",
        Stage::Control | Stage::Geometry => "gl_InvocationID",
        Stage::Evaluation => "gl_TessCoord",
        Stage::Fragment => "gl_FragCoord",
        Stage::Compute => "gl_GlobalInvocationID",
    }
}

/// A value that a shader already has when it starts.
struct StartValue {
    /// Its name in the user's code.
    name: String,
    /// The code that reads it in the translated shader.
    code: String,
    ty: Type,
    /// Its number of elements, if it is an array.
    length: Option<u32>,
}

impl StartValue {
    /// A value that is not an array, and whose name is the same before and after translation.
    fn plain(name: &str, ty: Type) -> Self {
        Self {
            name: name.to_owned(),
            code: name.to_owned(),
            ty,
            length: None,
        }
    }

    fn of_variable(shader: &TranslatedShader, variable: Variable<'_>) -> Self {
        Self {
            name: variable.name.to_owned(),
            code: shader.emitted_name(variable.symbol).to_owned(),
            ty: variable.ty,
            length: shader.module.length_of_variable(variable.symbol),
        }
    }

    fn element(&self, index: u32) -> Self {
        Self {
            name: format!("{}[{index}]", self.name),
            code: format!("{}[{index}]", self.code),
            ty: self.ty.element(),
            length: None,
        }
    }

    /// Returns `None` if the value is too large to record, or of an unknown type.
    fn into_site(self, shader: &TranslatedShader, kind: SiteKind) -> Option<Site> {
        Some(Site {
            kind,
            span: shader.main_span(),
            name: vec![self.name.clone()],
            text: self.name,
            leaves: leaves(shader, self.ty, self.length, MAX_INPUT_LEAVES)?,
            source: SiteSource::AtStart(self.code),
        })
    }
}

/// Returns sites for the inputs and uniforms that a shader reads. A per-vertex input has `input_vertices` elements.
pub fn inputs(shader: &TranslatedShader, input_vertices: u32) -> Vec<Site> {
    let read = |storage: Storage| {
        shader
            .declared(storage)
            .filter(|variable| is_used(&shader.module, variable.symbol))
    };

    let mut inputs = built_in_inputs(shader, input_vertices);
    for variable in read(Storage::In) {
        let input = StartValue::of_variable(shader, variable);
        // Per-vertex inputs are recorded one vertex at a time, since only the draw decides how many there are.
        if input_vertices > 0 && !variable.qualifiers.is_patch() {
            inputs.extend((0..input_vertices).map(|vertex| input.element(vertex)));
        } else {
            inputs.push(input);
        }
    }

    let inputs = inputs
        .into_iter()
        .filter_map(|input| input.into_site(shader, SiteKind::Input));
    let uniforms = read(Storage::Uniform).filter_map(|uniform| {
        StartValue::of_variable(shader, uniform).into_site(shader, SiteKind::Uniform)
    });
    inputs.chain(uniforms).collect()
}

/// Whether code that may run mentions a variable.
fn is_used(module: &Module, symbol: SymbolId) -> bool {
    module
        .accesses
        .of(symbol)
        .any(|access| module.is_live(access.variable))
}

/// Returns the built-in input that identifies an invocation, followed by the others that the shader reads.
fn built_in_inputs(shader: &TranslatedShader, input_vertices: u32) -> Vec<StartValue> {
    let module = &shader.module;
    let identity = identifying_built_in(shader.stage);
    let mut inputs = vec![StartValue::plain(
        identity,
        words::built_in_variable(&identity["gl_".len()..]),
    )];

    for (id, symbol) in module.names.symbols.iter() {
        // A built-in that the shader writes is taken to be an output.
        let is_input = module.is_built_in(id) && !module.is_written(id);
        if is_input
            && symbol.ty.is_scalar_or_vector()
            && &*symbol.name != identity
            && is_used(module, id)
        {
            inputs.push(StartValue {
                code: shader.emitted_name(id).to_owned(),
                ..StartValue::plain(&symbol.name, symbol.ty)
            });
        }
    }

    let mut members_read = module.accesses_to("gl_in").filter_map(Access::member);
    if members_read.any(|member| shader.emitted_token(member.token) == "gl_Position") {
        let position_of =
            |vertex: u32| StartValue::plain(&format!("gl_in[{vertex}].gl_Position"), Type::VEC4);
        inputs.extend((0..input_vertices).map(position_of));
    }
    inputs
}

/// Returns a site for every assignment that may run.
pub fn assignments(shader: &TranslatedShader) -> impl Iterator<Item = Site> {
    shader
        .module
        .accesses
        .assignments
        .iter()
        .filter_map(|(id, _)| assignment(shader, id))
}

/// Returns the site for an assignment, or `None` if it cannot run or has a syntax error.
pub fn assignment(shader: &TranslatedShader, id: AssignmentId) -> Option<Site> {
    let module = &*shader.module;
    let assignment = &module.accesses[id];
    if module.tree.is_malformed(assignment.expr) {
        return None;
    }

    let target = match assignment.kind {
        AssignmentKind::Operator(target) | AssignmentKind::Argument(target) => {
            &module.accesses[target]
        }
        AssignmentKind::Initializer(_) => return initializer(shader, id),
    };
    let part = target.part_expr();
    module.is_live(assignment.expr).then(|| Site {
        kind: SiteKind::Assignment,
        span: module.span_of(target.expr()),
        name: name_in_pieces(target),
        text: module.display(module.tree[part].tokens),
        leaves: leaves(
            shader,
            module.types.of(part),
            length_of_part(module, target),
            MAX_LEAVES,
        )
        .unwrap_or_default(),
        source: SiteSource::Assignment(id),
    })
}

/// Returns the site for an initialiser.
fn initializer(shader: &TranslatedShader, id: AssignmentId) -> Option<Site> {
    let module = &*shader.module;
    let assignment = &module.accesses[id];
    let symbol = &module.names.symbols[assignment.symbol];

    // A global with a storage qualifier, such as `const` or `uniform`, gets no site for its initialiser.
    let source = match module.globals.of_symbol(assignment.symbol) {
        Some(global) if shader.qualifiers.get(global)?.storage == Storage::Private => {
            global_initializer(shader, assignment)?
        }
        None if module.is_live(assignment.expr) => SiteSource::Assignment(id),
        _ => return None,
    };
    Some(Site {
        kind: SiteKind::Assignment,
        span: module.span(module.tree[symbol.declarator?].name.token),
        name: vec![symbol.name.to_string()],
        text: symbol.name.to_string(),
        leaves: leaves(
            shader,
            symbol.ty,
            module.length_of_variable(assignment.symbol),
            MAX_LEAVES,
        )
        .unwrap_or_default(),
        source,
    })
}

/// Returns how to record a global's initial value, or `None` if that cannot be done.
///
/// By the time `main` starts, a later initialiser may have called a function that changes the variable. So the value is
/// taken from the initialiser itself where possible.
fn global_initializer(shader: &TranslatedShader, assignment: &Assignment) -> Option<SiteSource> {
    let module = &*shader.module;
    let ty = module.names.symbols[assignment.symbol].ty;
    let value = &module.tree[assignment.expr];
    let can_wrap = ty.is_numeric() && !matches!(value.kind, ExprKind::List(_));
    if can_wrap && !module.types.is_constant(assignment.expr) {
        return Some(SiteSource::GlobalInitializer(assignment.expr));
    }

    // Only the initialisers after this one can have changed it, by an assignment or through a call.
    let runs_code = |expr: ExprId| {
        !module.types.functions_called(expr).is_empty()
            || matches!(
                module.tree[expr].kind,
                ExprKind::Assign { .. } | ExprKind::Increment { .. }
            )
    };
    let may_have_changed = module.is_written(assignment.symbol)
        && module
            .globals
            .variables
            .values()
            .filter_map(|global| module.tree[global.declarator].initializer)
            .filter(|&other| other > assignment.expr)
            .any(|other| module.tree.subtree(other).any(runs_code));

    if !may_have_changed {
        Some(SiteSource::AtStart(
            shader.emitted_name(assignment.symbol).to_owned(),
        ))
    } else {
        // A constant expression must stay constant, so it is evaluated again.
        can_wrap.then(|| {
            SiteSource::AtStart(format!(
                "{}({})",
                ty.name(),
                shader.emitted_text(value.tokens)
            ))
        })
    }
}

/// Returns the name of the part that an access selects, split where each index value goes: `a[` and `].b` for `a[i].b`.
fn name_in_pieces(access: &Access) -> Vec<String> {
    let mut pieces = Vec::new();
    let mut piece = access.name.text.to_string();
    for step in access.part() {
        match &step.kind {
            StepKind::Index(_) => pieces.push(std::mem::replace(&mut piece, "]".into()) + "["),
            StepKind::Member(name) | StepKind::Swizzle(name) => piece += &format!(".{}", name.text),
        }
    }
    pieces.push(piece);
    pieces
}

/// Returns the array length of the part that an access selects, if it is known.
fn length_of_part(module: &Module, access: &Access) -> Option<u32> {
    match access.part().last() {
        None => module.length_of_variable(access.symbol),
        Some(step) => module.length_of(module.types.member(step.expr)?),
    }
}

/// Returns sites for the operations that may have produced a NaN or an infinity. Within the function that contains
/// `assignment`, only the operations in that assignment are included.
pub fn sources_of_non_finite(
    shader: &TranslatedShader,
    assignment: Option<AssignmentId>,
) -> Vec<Site> {
    let module = &*shader.module;
    let tree = &module.tree;
    let assigning = assignment.map(|assignment| module.accesses[assignment].expr);
    let is_elsewhere = |expr: ExprId| {
        assigning.is_some_and(|assigning| {
            tree.function_of(expr) == tree.function_of(assigning)
                && !tree[assigning].tokens.contains(tree[expr].tokens.start)
        })
    };

    operations(module, |expr, name| {
        MAY_OVERFLOW.split_whitespace().any(|known| known == name) && !is_elsewhere(expr)
    })
}

/// Returns sites for the floating-point binary operators and built-in calls that may run and that `is_wanted` accepts.
/// `is_wanted` receives the expression, and its operator symbol or function name.
pub fn operations(module: &Module, is_wanted: impl Fn(ExprId, &str) -> bool) -> Vec<Site> {
    let tree = &module.tree;
    let site = |expr: ExprId| {
        let name = match tree[expr].kind {
            ExprKind::Binary { operator, .. } => operator.symbol(),
            _ => module.types.built_in_called(expr)?,
        };
        let mut values = tree[expr].kind.operands();
        values.push(expr);

        let is_of_floats = matches!(
            module.types.converted(expr).base,
            BaseType::Float | BaseType::Double
        ) && values
            .iter()
            .all(|&value| module.types.converted(value).is_numeric());
        // A constant expression must stay constant, so it cannot be instrumented.
        let runs =
            module.is_live(expr) && !module.types.is_constant(expr) && !tree.is_malformed(expr);
        if !is_of_floats || !runs || !is_wanted(expr, name) {
            return None;
        }

        let leaf = |value: ExprId| Leaf {
            path: module.display(tree[value].tokens),
            is_literal: is_literal(module, value),
            ..Leaf::whole(module.types.converted(value))
        };
        Some(Site {
            kind: SiteKind::Operation,
            span: module.span_of(expr),
            name: vec![name.to_owned()],
            text: module.display(tree[expr].tokens),
            leaves: values.into_iter().map(leaf).collect(),
            source: SiteSource::Operation(expr),
        })
    };
    tree.exprs
        .iter()
        .filter_map(|(expr, _)| site(expr))
        .collect()
}

/// Whether an expression is a literal, optionally with a sign.
fn is_literal(module: &Module, expr: ExprId) -> bool {
    let tree = &module.tree;
    let unsigned = match tree[tree.unparenthesized(expr)].kind {
        ExprKind::Unary {
            operator: UnaryOperator::Negate | UnaryOperator::Plus,
            operand,
        } => operand,
        _ => expr,
    };
    matches!(
        tree[tree.unparenthesized(unsigned)].kind,
        ExprKind::Literal(_)
    )
}
