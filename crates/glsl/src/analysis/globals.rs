//! Collects a stage's global variables, its interface blocks, and its input and output layout declarations.

use gl_types::{Domain, Spacing, Stage, Tessellation};
use la_arena::{Arena, ArenaMap, Idx};
use rustc_hash::FxHashSet;

use super::names::{Names, SymbolId, TypeUseKind};
use super::qualifiers::{Qualifiers, Storage};
use super::values::Values;
use crate::syntax::*;

pub type GlobalId = Idx<Global>;

/// A global variable, an interface block's instance, or a member of a block that has no instance.
pub struct Global {
    pub symbol: SymbolId,
    pub declarator: DeclaratorId,
    /// The top-level declaration that contains the variable. For a block member, this is the block's declaration.
    pub declaration: DeclarationId,
    pub qualifiers: Qualifiers,
    pub block: Option<StructId>,
    /// Whether the variable is a Vulkan separate sampler, which is translated to an unused integer.
    pub is_separate_sampler: bool,
}

/// An interface block: `uniform Name { … } instance;`, or its `in`, `out` or `buffer` equivalent.
pub struct InterfaceBlock {
    pub declaration: DeclarationId,
    pub members: StructId,
    pub name: Name,
    pub qualifiers: Qualifiers,
    pub instance: Option<DeclaratorId>,
}

impl InterfaceBlock {
    pub fn is_per_vertex(&self) -> bool {
        self.name.is("gl_PerVertex")
    }
}

#[derive(Default)]
pub struct Globals {
    /// The global variables in declaration order, including redeclared built-ins.
    pub variables: Arena<Global>,
    pub blocks: Vec<InterfaceBlock>,
    /// The items of every `layout(…) in;`.
    pub input_layout: Qualifiers,
    /// The items of every `layout(…) out;`.
    pub output_layout: Qualifiers,
    by_symbol: ArenaMap<SymbolId, GlobalId>,
}

impl Globals {
    pub fn find(tree: &Tree, names: &Names, values: &Values, stage: Stage) -> Self {
        let separate_samplers = names
            .type_uses
            .iter()
            .filter(|used| used.kind == TypeUseKind::VulkanSampler);
        let separate_samplers: FxHashSet<TokenId> =
            separate_samplers.map(|used| used.name.token).collect();

        let mut globals = Self::default();
        for &stmt in &tree.top_level {
            match &tree[stmt].kind {
                StmtKind::DefaultQualifiers(list) => {
                    let qualifiers = Qualifiers::evaluate(list, stage, values);
                    let defaults = if qualifiers.storage == Storage::In {
                        &mut globals.input_layout
                    } else {
                        &mut globals.output_layout
                    };
                    defaults.layout.extend(qualifiers.layout);
                }
                &StmtKind::Declaration(declaration) if !tree[stmt].is_malformed => {
                    let qualifiers =
                        Qualifiers::evaluate(&tree[declaration].qualifiers, stage, values);
                    let is_separate_sampler =
                        separate_samplers.contains(&tree[declaration].ty.tokens.start);
                    for declarator in globals.add_block_if_any(tree, declaration, &qualifiers) {
                        let Some(&symbol) = names.declared.get(declarator) else {
                            continue;
                        };
                        let mut qualifiers = qualifiers.clone();

                        // Old geometry shaders declare both inputs and outputs `varying`. The arrays are the inputs.
                        let says_only_varying =
                            qualifiers.keywords.last() == Some(&Keyword::Varying);
                        if stage == Stage::Geometry
                            && says_only_varying
                            && names.declarator_types[declarator].arrays > 0
                        {
                            qualifiers.storage = Storage::In;
                        }

                        let id = globals.variables.alloc(Global {
                            symbol,
                            declarator,
                            declaration,
                            qualifiers,
                            block: tree[declaration].ty.block(),
                            is_separate_sampler,
                        });
                        globals.by_symbol.insert(symbol, id);
                    }
                }
                _ => {}
            }
        }
        globals
    }

    /// Records a declaration's interface block, if it has one. Returns the declarators that introduce global variables.
    fn add_block_if_any(
        &mut self,
        tree: &Tree,
        declaration: DeclarationId,
        qualifiers: &Qualifiers,
    ) -> Vec<DeclaratorId> {
        let declarators = &tree[declaration].declarators;
        let Some(members) = tree[declaration].ty.block() else {
            return declarators.clone();
        };

        if let Some(name) = tree[members].name.clone() {
            self.blocks.push(InterfaceBlock {
                declaration,
                members,
                name,
                qualifiers: qualifiers.clone(),
                instance: declarators.first().copied(),
            });
        }
        if declarators.is_empty() {
            tree.members(members).collect()
        } else {
            declarators.clone()
        }
    }

    pub fn of_symbol(&self, symbol: SymbolId) -> Option<GlobalId> {
        self.by_symbol.get(symbol).copied()
    }

    /// Returns a control shader's output patch size, which is also its number of invocations per patch.
    pub fn output_vertices(&self) -> Option<u32> {
        u32::try_from(self.output_layout.layout_value("vertices")?)
            .ok()
            .filter(|&count| count > 0)
    }

    /// Returns an evaluation shader's tessellation settings, or `None` if its layout names no domain.
    pub fn tessellation(&self) -> Option<Tessellation> {
        let has = |name: &str| self.input_layout.layout_item(name).is_some();
        let domain = [Domain::Triangles, Domain::Quads, Domain::Isolines]
            .into_iter()
            .find(|domain| has(domain.name()))?;
        let spacing = if has("fractional_even_spacing") {
            Spacing::FractionalEven
        } else if has("fractional_odd_spacing") {
            Spacing::FractionalOdd
        } else {
            Spacing::Equal
        };
        Some(Tessellation {
            domain,
            spacing,
            point_mode: has("point_mode"),
        })
    }

    pub fn uniform_blocks(&self) -> impl Iterator<Item = &InterfaceBlock> {
        self.blocks
            .iter()
            .filter(|block| block.qualifiers.storage == Storage::Uniform)
    }
}
