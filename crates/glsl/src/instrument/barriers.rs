//! Finds where a control shader's invocations may race on the outputs that they share.
//!
//! The calls of `barrier()` in `main` divide execution into phases. Within one phase, invocations may run in any order.
//!
//! There are two searches. [`unordered_reads`] finds reads that may not see another invocation's write, and
//! [`racing_writes`] finds per-patch outputs that invocations may set differently. Both return *sites*: places where a
//! copy of the shader gets a run-time check (a *guard*) or records a value, so that only what really happens is
//! reported.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::site::{Guard, Leaf, Site, SiteKind};
use super::traced;
use crate::analysis::{
    Module,
    accesses::{Access, AssignmentKind, StepKind},
    names::SymbolId,
    qualifiers::Storage,
};
use crate::operators::BinaryOperator;
use crate::syntax::{ExprId, ExprKind, FunctionId, StmtKind, TokenId};
use crate::translate::TranslatedShader;

/// The phases in which each part of a shader may run.
struct Phases<'a> {
    module: &'a Module,
    /// The calls of `barrier()` in `main`, in order.
    barriers: Vec<TokenId>,
    /// For each function but `main`, the phases in which it may be called.
    of_functions: FxHashMap<FunctionId, BTreeSet<usize>>,
}

impl<'a> Phases<'a> {
    /// Finds the barriers in `main`, and passes the phase of each call in `main` down the call graph.
    fn new(module: &'a Module) -> Self {
        let tree = &module.tree;
        let in_main = module
            .calls_of(&["barrier"])
            .filter(|&(call, _)| tree.function_of(call) == module.main());
        let mut phases = Self {
            module,
            barriers: in_main.map(|(_, token)| token).collect(),
            of_functions: FxHashMap::default(),
        };

        let mut callees: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
        let mut pending = Vec::new();
        for (call, callee) in tree.calls() {
            let called = module.types.functions_called(call).iter().copied();
            match tree.function_of(call) {
                Some(caller) if Some(caller) == module.main() => {
                    pending.extend(called.map(|function| (function, phases.in_main(callee.token))))
                }
                Some(caller) => callees.entry(caller).or_default().extend(called),
                None => {}
            }
        }

        while let Some((function, phase)) = pending.pop() {
            if phases
                .of_functions
                .entry(function)
                .or_default()
                .insert(phase)
            {
                pending.extend(
                    callees
                        .get(&function)
                        .into_iter()
                        .flatten()
                        .map(|&callee| (callee, phase)),
                );
            }
        }
        phases
    }

    /// Returns the phase of a token in `main`, which is the number of barriers before it.
    fn in_main(&self, token: TokenId) -> usize {
        self.barriers.partition_point(|&barrier| barrier < token)
    }

    fn of(&self, access: &Access) -> BTreeSet<usize> {
        match self.module.tree.function_of(access.variable) {
            Some(function) if Some(function) == self.module.main() => {
                BTreeSet::from([self.in_main(access.name.token)])
            }
            function => function
                .and_then(|function| self.of_functions.get(&function))
                .cloned()
                .unwrap_or_default(),
        }
    }
}

/// Returns a control shader's outputs, each with a flag that is true if it is per-patch.
fn outputs(shader: &TranslatedShader) -> impl Iterator<Item = (SymbolId, bool)> {
    let own = shader
        .declared(Storage::Out)
        .map(|output| (output.symbol, output.qualifiers.is_patch()));
    let built_in = [
        ("gl_out", false),
        ("gl_TessLevelOuter", true),
        ("gl_TessLevelInner", true),
    ];
    own.chain(
        built_in
            .into_iter()
            .filter_map(|(name, is_shared)| Some((shader.module.names.built_in(name)?, is_shared))),
    )
}

/// Returns guard sites for the reads of outputs that may occur in the same phase as the output's first write.
pub fn unordered_reads(shader: &TranslatedShader) -> Vec<Site> {
    let module = &*shader.module;
    // A single invocation cannot race. A barrier outside `main` could be reached at any point, so the phases are
    // unknown.
    let has_barrier_elsewhere = module
        .calls_of(&["barrier"])
        .any(|(call, _)| module.tree.function_of(call) != module.main());
    if module.globals.output_vertices() == Some(1) || has_barrier_elsewhere {
        return Vec::new();
    }

    let phases = Phases::new(module);
    let member_of = |access: &Access| access.member().map(|member| member.text.clone());
    let mut sites = Vec::new();
    for (symbol, is_shared) in outputs(shader) {
        // The earliest phase that writes each member, so that `gl_out[i].gl_Position` and `gl_out[i].gl_PointSize` are
        // judged separately.
        let mut first_written: FxHashMap<_, usize> = FxHashMap::default();
        for write in module.accesses.writes_of(symbol) {
            for phase in phases.of(write) {
                let first = first_written.entry(member_of(write)).or_insert(phase);
                *first = phase.min(*first);
            }
        }

        for read in module
            .accesses
            .of(symbol)
            .filter(|access| access.reads() && module.is_live(access.variable))
        {
            if !first_written
                .get(&member_of(read))
                .is_some_and(|phase| phases.of(read).contains(phase))
            {
                continue;
            }
            // An invocation may safely read what it wrote itself: a per-patch output that it has set, or its own
            // element of a per-vertex output.
            let guard = match read.first_index() {
                _ if is_shared => Guard::Set {
                    symbol,
                    variable: read.variable,
                },
                Some(index) if !module.is_value_of(index, "gl_InvocationID") => {
                    Guard::OwnIndex { index }
                }
                _ => continue,
            };
            sites.push(Site::guard(
                module,
                SiteKind::Unordered,
                read,
                &module.names.symbols[symbol].name,
                guard,
            ));
        }
    }
    sites
}

/// A reason why a write to a per-patch output cannot race with other writes that have the same safeguard.
#[derive(Clone, Copy, PartialEq)]
enum Safeguard {
    /// Each invocation writes only the element at its own index.
    OwnElement,
    /// Only the invocation with this ID performs the write.
    OnlyInvocation(i64),
    /// Every invocation performs the write, with the same constant.
    SameEverywhere,
}

fn safeguard_of(module: &Module, write: &Access) -> Option<Safeguard> {
    if write
        .first_index()
        .is_some_and(|index| module.is_value_of(index, "gl_InvocationID"))
    {
        return Some(Safeguard::OwnElement);
    }

    let tree = &module.tree;
    let only_invocation = tree.enclosing(tree[write.variable].stmt).find_map(|stmt| {
        let StmtKind::If { branches, .. } = &tree[tree[stmt].parent?].kind else {
            return None;
        };
        let position = branches
            .binary_search_by_key(&stmt, |branch| branch.body)
            .ok()?;
        invocation_picked_by(module, branches[position].condition)
    });
    if let Some(id) = only_invocation {
        return Some(Safeguard::OnlyInvocation(id));
    }

    let assigning = module.accesses[write.assignment?].expr;
    let is_constant = matches!(tree[assigning].kind, ExprKind::Assign { operator: None, value, .. } if module.types.is_constant(value));
    let has_constant_indices = write.steps.iter().all(
        |step| !matches!(step.kind, StepKind::Index(index) if !module.types.is_constant(index)),
    );
    (is_constant && has_constant_indices && module.reachability.must_run(tree, assigning))
        .then_some(Safeguard::SameEverywhere)
}

/// Returns `k` if `condition` is `gl_InvocationID == k`.
fn invocation_picked_by(module: &Module, condition: ExprId) -> Option<i64> {
    let ExprKind::Binary {
        operator: BinaryOperator::Equal,
        left,
        right,
    } = module.tree[module.values.origin(condition)].kind
    else {
        return None;
    };
    let (_, constant) = [(left, right), (right, left)]
        .into_iter()
        .find(|&(id, _)| module.is_value_of(id, "gl_InvocationID"))?;
    module.values.integer(constant)
}

/// Returns sites for the writes to each per-patch output that two invocations may set to different values.
pub fn racing_writes(shader: &TranslatedShader) -> Vec<Site> {
    let module = &*shader.module;
    let phases = Phases::new(module);

    let mut sites = Vec::new();
    for (symbol, _) in outputs(shader).filter(|&(_, is_shared)| is_shared) {
        let writes = module.accesses.writes_of(symbol);
        let mut safeguards = writes.clone().map(|write| safeguard_of(module, write));
        // All the writes need the same safeguard: a write by invocation 0 alone still races with one by invocation 1
        // alone.
        let is_safe = safeguards
            .next()
            .is_none_or(|first| first.is_some() && safeguards.all(|other| other == first));
        if !is_safe {
            sites.extend(writes.filter_map(|write| shared_write(shader, &phases, write)));
        }
    }
    sites
}

/// Returns a site that records the value assigned by `write`. The site's name includes any swizzle.
fn shared_write(shader: &TranslatedShader, phases: &Phases<'_>, write: &Access) -> Option<Site> {
    let module = &shader.module;
    let assignment = write.assignment?;
    let ty = module.types.of(write.expr());
    if !matches!(
        module.accesses[assignment].kind,
        AssignmentKind::Operator(_)
    ) || !ty.is_numeric()
    {
        return None;
    }

    let mut site = traced::assignment(shader, assignment)?;
    let swizzles = module.tree[write.part_expr()]
        .tokens
        .end
        .until(module.tree[write.expr()].tokens.end);
    *site.name.last_mut()? += &module.display(swizzles);
    site.kind = SiteKind::SharedWrite {
        phase: *phases.of(write).first()?,
    };
    site.leaves = vec![Leaf::whole(ty)];
    Some(site)
}
