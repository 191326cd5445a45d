//! One stage, with the changes that turn it into core-profile GLSL.

use std::sync::Arc;

use diagnostics::{Span, finding::Leniency};
use gl_types::Stage;
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::edits::Edits;
use super::generated::Generated;
use crate::analysis::{
    Module,
    globals::{GlobalId, InterfaceBlock},
    interface::InterfaceVariable,
    names::SymbolId,
    qualifiers::{Qualifiers, Storage},
};
use crate::syntax::{Declarator, StructId, TokenId, TokenRange};
use crate::types::{BaseType, Type};

/// The file name given to a default shader, which replaces a missing vertex or fragment stage.
pub const FIXED_FUNCTION: &str = "<fixed function>";

/// One stage of a translated program: the user's code, and the edits and additions to it.
pub struct TranslatedShader {
    pub stage: Stage,
    pub module: Arc<Module>,
    /// The GLSL version that is sent to the driver.
    pub version: u32,
    /// The name and texture unit of each sampler whose `layout(binding)` was removed because `version` is too old.
    pub bindings: Vec<(String, u32)>,
    pub(crate) edits: Edits,
    pub(crate) generated: Generated,
    /// The qualifiers that each global is emitted with. A global whose declaration was removed has no entry.
    pub(crate) qualifiers: ArenaMap<GlobalId, Qualifiers>,
    /// The new name of each renamed variable.
    pub(crate) new_names: ArenaMap<SymbolId, String>,
    /// The name of the writable copy that replaces each assigned input or uniform.
    pub(crate) copies: ArenaMap<SymbolId, String>,
    pub(crate) new_block_names: FxHashMap<StructId, String>,
    pub(crate) redeclarations: Vec<Redeclaration>,
    /// The members of an `in gl_PerVertex` that is kept.
    pub(crate) per_vertex_inputs: Option<StructId>,
    /// The members of an `out gl_PerVertex` that is kept.
    pub(crate) per_vertex_outputs: Option<StructId>,
    /// Whether the next stage needs a `gl_Position` that this one never writes.
    pub(crate) lacks_position: bool,
    /// The non-standard constructs that were repaired, each with its token.
    pub(crate) leniencies: Vec<(TokenId, Leniency)>,
}

/// A built-in variable that the shader declares again, by itself or in `gl_PerVertex`, to size or
/// qualify it.
pub struct Redeclaration {
    pub name: Arc<str>,
    pub qualifiers: Qualifiers,
    pub length: Option<u32>,
}

/// A view of a global variable, with any changes that translation made to its qualifiers.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub id: GlobalId,
    pub symbol: SymbolId,
    pub name: &'a str,
    pub ty: Type,
    pub qualifiers: &'a Qualifiers,
    /// The name of the block that the variable is the instance of or, if the block has no instance, a member of.
    pub block: Option<&'a str>,
    pub declarator: &'a Declarator,
    /// Whether the variable is referred to anywhere outside its declaration.
    pub is_used: bool,
}

impl<'a> Variable<'a> {
    pub(crate) fn interface(self) -> InterfaceVariable<'a> {
        InterfaceVariable {
            name: self.name,
            block: self.block,
            qualifiers: self.qualifiers,
        }
    }

    /// Whether the variable is a struct or the instance of a block.
    pub fn has_members(&self) -> bool {
        matches!(self.ty.base, BaseType::Struct(_))
    }

    pub fn name_token(&self) -> TokenId {
        self.declarator.name.token
    }
}

impl TranslatedShader {
    /// Wraps an analysed stage, with no edits yet.
    pub(super) fn new(module: Module) -> Self {
        let globals = module.globals.variables.iter();
        Self {
            stage: module.dialect.stage,
            version: module.dialect.driver_version,
            bindings: Vec::new(),
            edits: Edits::default(),
            generated: Generated::default(),
            qualifiers: globals
                .map(|(id, global)| (id, global.qualifiers.clone()))
                .collect(),
            new_names: ArenaMap::new(),
            copies: ArenaMap::new(),
            new_block_names: FxHashMap::default(),
            redeclarations: Vec::new(),
            per_vertex_inputs: None,
            per_vertex_outputs: None,
            lacks_position: false,
            leniencies: Vec::new(),
            module: Arc::new(module),
        }
    }

    /// Whether this is tesslab's default shader for a stage that the program lacks.
    pub fn is_fixed_function(&self) -> bool {
        self.module.code.sources[0].path.as_os_str() == FIXED_FUNCTION
    }

    /// Returns the location of the shader's `main`, or else of its first line.
    pub fn main_span(&self) -> Span {
        let module = &self.module;
        module.mains().last().map_or_else(
            || module.first_line(),
            |&main| module.span(module.tree[main].name.token),
        )
    }

    pub fn mentions(&self, built_in: &str) -> bool {
        !self.module.mentions_of(built_in).is_empty()
    }

    pub fn writes(&self, built_in: &str) -> bool {
        self.module
            .names
            .built_in(built_in)
            .is_some_and(|symbol| self.module.is_written(symbol))
    }

    /// Returns the user-declared globals with the given storage qualifier, in declaration order.
    pub fn declared(&self, storage: Storage) -> impl Iterator<Item = Variable<'_>> + Clone {
        let globals = self
            .module
            .globals
            .variables
            .iter()
            .filter(move |&(id, global)| {
                !self.module.is_built_in(global.symbol)
                    && self
                        .qualifiers
                        .get(id)
                        .is_some_and(|qualifiers| qualifiers.storage == storage)
            });
        globals.map(|(id, _)| self.variable(id))
    }

    pub(crate) fn variable(&self, id: GlobalId) -> Variable<'_> {
        let module = &*self.module;
        let global = &module.globals.variables[id];
        let symbol = &module.names.symbols[global.symbol];
        Variable {
            id,
            symbol: global.symbol,
            name: &symbol.name,
            ty: symbol.ty,
            qualifiers: &self.qualifiers[id],
            block: global
                .block
                .and_then(|block| module.tree[block].name.as_ref())
                .map(|name| &*name.text),
            declarator: &module.tree[global.declarator],
            is_used: !symbol.mentions.is_empty(),
        }
    }

    /// Whether the driver will accept GLSL 4.20 syntax in this shader.
    pub(crate) fn has_420_syntax(&self) -> bool {
        self.version >= 420 || self.module.dialect.has_420_syntax
    }

    /// Whether the driver will accept `offset` on a block's member, and `location` on a block.
    pub(crate) fn has_enhanced_layouts(&self) -> bool {
        self.version >= 440
            || self
                .module
                .code
                .extensions
                .iter()
                .any(|name| name == "GL_ARB_enhanced_layouts")
    }

    /// Returns a variable's name in the translated shader.
    pub(crate) fn emitted_name(&self, symbol: SymbolId) -> &str {
        self.new_names
            .get(symbol)
            .map_or(&self.module.names.symbols[symbol].name, String::as_str)
    }

    /// Returns an interface block's name in the translated shader, without any prefix.
    pub(crate) fn block_name<'a>(&'a self, block: &'a InterfaceBlock) -> &'a str {
        self.new_block_names
            .get(&block.members)
            .map_or(&block.name.text, String::as_str)
    }

    pub(crate) fn emitted_token(&self, token: TokenId) -> &str {
        self.edits.text(&self.module, token)
    }

    pub(crate) fn emitted_text(&self, tokens: TokenRange) -> String {
        self.edits.text_of(&self.module, tokens)
    }

    pub(crate) fn redeclaration(&self, name: &str, storage: Storage) -> Option<&Redeclaration> {
        self.redeclarations
            .iter()
            .find(|found| &*found.name == name && found.qualifiers.storage == storage)
    }

    /// Renames every use of a variable. Its declaration is not changed.
    pub(crate) fn rename(&mut self, symbol: SymbolId, name: String) {
        self.edits
            .replace_all(&self.module.names.symbols[symbol].mentions, &name);
        self.new_names.insert(symbol, name);
    }

    /// Records that a repair was needed at a token.
    pub(crate) fn note(&mut self, token: TokenId, leniency: Leniency) {
        self.leniencies.push((token, leniency));
    }
}
