//! Name resolution: finds the variable or type that each name refers to, following GLSL's scoping rules.
//!
//! The resolver walks the statements once, in source order. It keeps a stack of meanings for each name: a declaration
//! pushes one, and the end of its scope pops it. A built-in variable gets its symbol when it is first named. A name
//! that means nothing is left unresolved, for the driver to reject. Functions are only listed here, since choosing an
//! overload needs the types of the arguments.
//!
//! Names from three other dialects are resolved too:
//!
//! - Vulkan GLSL's separate texture and sampler types, and its names for built-ins, such as `gl_VertexIndex`.
//! - The types of NVIDIA's Cg language, such as `float3`, which NVIDIA's compiler accepts in GLSL 1.20 and earlier.
//! - The *GSTAP* names, if the scene or the shader asks for them. These are the aliases, such as `aVertex` for
//!   `gl_Vertex`, that the shader host glman defines in its header `gstap.h`.

use std::sync::Arc;

use la_arena::{Arena, ArenaMap, Idx};
use rustc_hash::FxHashMap;

use super::dialect::Dialect;
use crate::syntax::*;
use crate::types::{BaseType, Type};
use crate::words;

pub type SymbolId = Idx<Symbol>;

/// A variable, either user-declared or built-in.
pub struct Symbol {
    pub name: Arc<str>,
    pub kind: SymbolKind,
    pub ty: Type,
    /// The variable's declarator. `None` for a built-in variable, even if it is redeclared.
    pub declarator: Option<DeclaratorId>,
    /// The tokens over which the variable is in scope. An inner declaration may still shadow it.
    pub scope: TokenRange,
    /// Every token that refers to the variable, except in declarations.
    pub mentions: Vec<TokenId>,
    /// Whether the variable appears in a statement with a syntax error, which may read or write it in any way.
    pub is_in_malformed_code: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SymbolKind {
    BuiltIn,
    Global,
    /// An interface block's instance, or a member of a block that has none.
    InterfaceBlock,
    Parameter,
    Local,
}

/// A name that is used as a type, or called as a constructor.
pub struct TypeUse {
    pub name: Name,
    pub kind: TypeUseKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeUseKind {
    Core,
    Struct,
    /// A Cg type, with the name of its GLSL equivalent.
    Cg(&'static str),
    /// A Vulkan texture type, with the name of the combined sampler type that replaces it.
    VulkanTexture(String),
    /// Vulkan's `sampler` or `samplerShadow`, which is treated as an unused `int`.
    VulkanSampler,
    Unknown,
}

/// The results of name resolution for one stage.
#[derive(Default)]
pub struct Names {
    pub symbols: Arena<Symbol>,
    /// The variable that each name expression refers to.
    pub variables: ArenaMap<ExprId, SymbolId>,
    /// The variable that each declarator declares or redeclares. A struct's members have none.
    pub declared: ArenaMap<DeclaratorId, SymbolId>,
    /// The type of each declarator, members included.
    pub declarator_types: ArenaMap<DeclaratorId, Type>,
    /// The result type of each constructor or cast.
    pub constructed: ArenaMap<ExprId, Type>,
    pub return_types: ArenaMap<FunctionId, Type>,
    pub parameter_types: ArenaMap<DeclarationId, Type>,
    /// The prototypes and definitions of each function name, in order.
    pub functions: FxHashMap<Arc<str>, Vec<FunctionId>>,
    /// The prototype that declares the subroutine type of each subroutine uniform.
    pub subroutine_uniforms: FxHashMap<Arc<str>, FunctionId>,
    /// Every use of a name as a type, so that repairs can find the ones to rename.
    pub type_uses: Vec<TypeUse>,
    /// The variable that each name in a statement such as `invariant a, b;` refers to.
    pub requalified: FxHashMap<TokenId, SymbolId>,
    built_ins: FxHashMap<Arc<str>, SymbolId>,
}

impl Names {
    pub fn resolve(tree: &Tree, dialect: Dialect) -> Self {
        let mut resolver = Resolver {
            tree,
            dialect,
            names: Self::default(),
            meanings: FxHashMap::default(),
            in_scope: Vec::new(),
        };
        for &stmt in &tree.top_level {
            resolver.statement(stmt);
        }
        resolver.names
    }

    /// Returns the built-in variable `name`, if the shader uses or redeclares it.
    pub fn built_in(&self, name: &str) -> Option<SymbolId> {
        self.built_ins.get(name).copied()
    }

    /// Returns the symbol for the built-in variable `name`, creating it on first use. `name` must start with `gl_`.
    fn add_built_in(&mut self, name: &str) -> SymbolId {
        if let Some(symbol) = self.built_in(name) {
            return symbol;
        }
        let symbol = self.symbols.alloc(Symbol {
            name: name.into(),
            kind: SymbolKind::BuiltIn,
            ty: words::built_in_variable(&name["gl_".len()..]),
            declarator: None,
            scope: TokenId::default().until(TokenId::END),
            mentions: Vec::new(),
            is_in_malformed_code: false,
        });
        self.built_ins.insert(name.into(), symbol);
        symbol
    }
}

#[derive(Clone, Copy)]
enum Meaning {
    Variable(SymbolId),
    Struct(StructId),
}

struct Resolver<'a> {
    tree: &'a Tree,
    dialect: Dialect,
    names: Names,
    /// The meanings of each name, innermost last.
    meanings: FxHashMap<&'a str, Vec<Meaning>>,
    /// The names that are in scope, in the order that they were declared.
    in_scope: Vec<&'a str>,
}

impl<'a> Resolver<'a> {
    fn statement(&mut self, id: StmtId) {
        let tree = self.tree;
        let stmt = &tree[id];
        match &stmt.kind {
            StmtKind::Block(stmts) => self.scoped(stmt.tokens.end, |this| {
                for &inner in stmts {
                    this.statement(inner);
                }
            }),
            StmtKind::Declaration(declaration) => {
                let is_global = stmt.role == StmtRole::TopLevel;
                self.declaration(
                    *declaration,
                    if is_global {
                        SymbolKind::Global
                    } else {
                        SymbolKind::Local
                    },
                );
            }
            StmtKind::Function(function) => self.function(*function, stmt.tokens.end),
            StmtKind::DefaultQualifiers(qualifiers) => self.qualifiers(qualifiers),
            StmtKind::Requalification { names, .. } => {
                for name in names {
                    if let Some(symbol) = self.variable_named(&name.text) {
                        self.names.requalified.insert(name.token, symbol);
                    }
                }
            }
            StmtKind::If {
                branches,
                otherwise,
            } => {
                for branch in branches {
                    self.expression(branch.condition);
                    self.scoped_body(branch.body);
                }
                if let Some(body) = *otherwise {
                    self.scoped_body(body);
                }
            }
            StmtKind::Loop(looping) => {
                self.scoped(stmt.tokens.end, |this| this.loop_parts(looping))
            }
            StmtKind::Switch { selector, body } => {
                self.expression(*selector);
                self.statement(*body);
            }
            StmtKind::Expr(expr) | StmtKind::Label(Some(expr)) | StmtKind::Return(Some(expr)) => {
                self.expression(*expr)
            }
            _ => {}
        }

        // The parser skipped these names after a syntax error, so nothing is known of how they are used.
        for name in &stmt.skipped_names {
            self.mention(name, true);
        }
    }

    /// Resolves the body of a branch or a loop. It has its own scope even without braces, as in `if (c) int x = 1;`.
    fn scoped_body(&mut self, body: StmtId) {
        self.scoped(self.tree[body].tokens.end, |this| this.statement(body));
    }

    /// Resolves a loop's parts in source order: a `do` has its body before its condition, and other loops after.
    fn loop_parts(&mut self, looping: &Loop) {
        if let Some(init) = looping.init {
            self.statement(init);
        }
        if looping.tests_last {
            self.scoped_body(looping.body);
        }
        match looping.condition {
            Some(LoopCondition::Expr(condition)) => self.expression(condition),
            Some(LoopCondition::Declaration(stmt)) => self.statement(stmt),
            None => {}
        }
        if let Some(step) = looping.step {
            self.expression(step);
        }
        if !looping.tests_last {
            self.scoped_body(looping.body);
        }
    }

    /// Records a function and its signature, and resolves its parameters and body in a scope that ends at `end`.
    fn function(&mut self, id: FunctionId, end: TokenId) {
        let function = &self.tree[id];
        let returns = self.type_specifier(&function.returns);
        self.names.return_types.insert(id, returns);
        self.names
            .functions
            .entry(function.name.text.clone())
            .or_default()
            .push(id);

        self.scoped(end, |this| {
            for &parameter in &function.parameters {
                let ty = this.declaration(parameter, SymbolKind::Parameter);
                // In `float a[3]` the dimensions are on the declarator. An unnamed parameter has none.
                let named = this.tree[parameter].declarators.first();
                let ty = named.map_or(ty, |&declarator| this.names.declarator_types[declarator]);
                this.names.parameter_types.insert(parameter, ty);
            }
            if let Some(body) = function.body {
                this.statement(body);
            }
        });
    }

    /// Declares a declaration's variables. Returns its type, without any array dimensions of the declarators.
    fn declaration(&mut self, id: DeclarationId, kind: SymbolKind) -> Type {
        let tree = self.tree;
        let declaration = &tree[id];
        self.qualifiers(&declaration.qualifiers);
        let ty = self.type_specifier(&declaration.ty);

        let block = declaration.ty.block();
        // `gl_PerVertex` only redeclares built-in variables, which need no declaration.
        let is_per_vertex = block.is_some_and(|block| {
            tree[block]
                .name
                .as_ref()
                .is_some_and(|name| name.is("gl_PerVertex"))
        });
        let prototypes = declaration
            .ty
            .name()
            .and_then(|name| self.names.functions.get(&name.text));
        if declaration.qualifiers.has(Keyword::Subroutine)
            && let Some(&[prototype, ..]) = prototypes.map(Vec::as_slice)
        {
            let names = declaration
                .declarators
                .iter()
                .map(|&declarator| tree[declarator].name.text.clone());
            self.names
                .subroutine_uniforms
                .extend(names.map(|name| (name, prototype)));
        }

        for &declarator in &declaration.declarators {
            self.declarator(declarator, ty);
            if !is_per_vertex {
                self.declare(
                    declarator,
                    if block.is_some() {
                        SymbolKind::InterfaceBlock
                    } else {
                        kind
                    },
                );
            }
        }

        // A block with no instance name puts its members in the global scope.
        if let Some(block) = block
            && declaration.declarators.is_empty()
            && !is_per_vertex
        {
            for member in tree.members(block) {
                self.declare(member, SymbolKind::InterfaceBlock);
            }
        }
        ty
    }

    /// Records a declarator's type, and resolves its sizes and initialiser. Its own name is not yet in scope, so in
    /// `int x = x;` the second `x` is an outer variable.
    fn declarator(&mut self, id: DeclaratorId, element: Type) {
        let declarator = &self.tree[id];
        let ty = self.with_dimensions(element, &declarator.dimensions);
        self.names.declarator_types.insert(id, ty);
        if let Some(value) = declarator.initializer {
            self.expression(value);
        }
    }

    /// Creates a declarator's variable, and brings it into scope.
    fn declare(&mut self, id: DeclaratorId, kind: SymbolKind) {
        let declarator = &self.tree[id];
        let name = &declarator.name.text;
        // A redeclaration, such as `out float gl_ClipDistance[2];`, shares the built-in's symbol.
        if name.starts_with("gl_") {
            let symbol = self.names.add_built_in(name);
            self.names.declared.insert(id, symbol);
            return;
        }

        let symbol = self.names.symbols.alloc(Symbol {
            name: name.clone(),
            kind,
            ty: self.names.declarator_types[id],
            declarator: Some(id),
            // `scoped` shortens this when the enclosing scope ends.
            scope: declarator.end.until(TokenId::END),
            mentions: Vec::new(),
            is_in_malformed_code: false,
        });
        self.names.declared.insert(id, symbol);
        self.bind(name, Meaning::Variable(symbol));
    }

    /// Resolves the expressions in layout qualifiers, such as `N` in `layout(vertices = N)`.
    fn qualifiers(&mut self, qualifiers: &QualifierList) {
        for value in qualifiers.layout_items().filter_map(|item| item.value) {
            self.expression(value);
        }
    }

    /// Returns the type that a specifier denotes. If it defines a named struct, that name comes into scope.
    fn type_specifier(&mut self, specifier: &'a TypeSpecifier) -> Type {
        let element = match &specifier.base {
            TypeName::Error => Type::UNKNOWN,
            TypeName::Named(name) => self.declared_type(name),
            TypeName::Block(id) => self.members(*id),
            TypeName::Struct(id) => {
                let ty = self.members(*id);
                if let Some(name) = &self.tree[*id].name {
                    self.bind(&name.text, Meaning::Struct(*id));
                    self.note_type_use(name, TypeUseKind::Struct);
                }
                ty
            }
        };
        self.with_dimensions(element, &specifier.dimensions)
    }

    /// Records the types of a struct's or a block's members, without bringing them into scope. Returns its own type.
    fn members(&mut self, id: StructId) -> Type {
        for &member in &self.tree[id].members {
            let declaration = &self.tree[member];
            self.qualifiers(&declaration.qualifiers);
            let ty = self.type_specifier(&declaration.ty);
            for &declarator in &declaration.declarators {
                self.declarator(declarator, ty);
            }
        }
        Type::scalar(BaseType::Struct(id))
    }

    /// Resolves the names in array sizes, and returns `element` with those dimensions added.
    fn with_dimensions(&mut self, element: Type, dimensions: &[Dimension]) -> Type {
        for size in dimensions.iter().filter_map(|dimension| dimension.size) {
            self.expression(size);
        }
        element.with_dimensions(dimensions.len())
    }

    /// Resolves the type name in a declaration, and records the use. Vulkan's opaque types are accepted only here,
    /// because in a call `texture2D` is the legacy lookup function.
    fn declared_type(&mut self, name: &Name) -> Type {
        if let Some(ty) = self.type_named(name) {
            return ty;
        }

        let (kind, ty) = if name.is("sampler") || name.is("samplerShadow") {
            (TypeUseKind::VulkanSampler, Type::INT)
        } else if let Some(sampler) = words::sampler_for_texture(&name.text) {
            let ty = Type::named(&sampler).unwrap_or(Type::UNKNOWN);
            (TypeUseKind::VulkanTexture(sampler), ty)
        } else {
            (TypeUseKind::Unknown, Type::UNKNOWN)
        };
        self.note_type_use(name, kind);
        ty
    }

    /// Resolves a name as a type, and records the use. Returns `None` if it is not a type, or if a user's variable or
    /// function shadows it, as a function named `half` does.
    fn type_named(&mut self, name: &Name) -> Option<Type> {
        let (kind, ty) = match self.meaning(&name.text) {
            Some(Meaning::Struct(id)) => (TypeUseKind::Struct, Type::scalar(BaseType::Struct(id))),
            Some(Meaning::Variable(_)) => return None,
            None if self.names.functions.contains_key(&name.text) => return None,
            None => match Type::named(&name.text) {
                Some(ty) => (TypeUseKind::Core, ty),
                None if self.dialect.has_cg_conversions() => {
                    let glsl = words::from_cg(&name.text)?;
                    (TypeUseKind::Cg(glsl), Type::named(glsl)?)
                }
                None => return None,
            },
        };
        self.note_type_use(name, kind);
        Some(ty)
    }

    fn note_type_use(&mut self, name: &Name, kind: TypeUseKind) {
        self.names.type_uses.push(TypeUse {
            name: name.clone(),
            kind,
        });
    }

    /// Resolves every variable, cast and constructor in an expression.
    fn expression(&mut self, root: ExprId) {
        let tree = self.tree;
        for expr in tree.subtree(root) {
            match &tree[expr].kind {
                ExprKind::Name(name) => {
                    if let Some(symbol) = self.mention(name, tree.is_malformed(expr)) {
                        self.names.variables.insert(expr, symbol);
                    }
                }
                ExprKind::Cast { ty, .. } => {
                    if let Some(ty) = Type::named(&ty.text) {
                        self.names.constructed.insert(expr, ty);
                    }
                }
                ExprKind::Call {
                    callee, dimensions, ..
                } => self.callee(expr, callee, dimensions.len()),
                _ => {}
            }
        }
    }

    /// Records the result type of a call that is a constructor. `dimensions` is 1 for `float[2](a, b)`.
    fn callee(&mut self, call: ExprId, callee: &Name, dimensions: usize) {
        if let Some(ty) = self.type_named(callee) {
            self.names
                .constructed
                .insert(call, ty.with_dimensions(dimensions));
        } else if callee.is("ftransform") {
            // The generated definition of `ftransform` uses these two variables.
            self.names.add_built_in("gl_Vertex");
            self.names.add_built_in("gl_ModelViewProjectionMatrix");
        } else if callee.text.starts_with("gl_") {
            // This may construct a fixed-function struct, such as `gl_FogParameters`, which translation must rename.
            self.note_type_use(callee, TypeUseKind::Unknown);
        }
    }

    /// Records a use of the variable that a name refers to, if there is one.
    fn mention(&mut self, name: &Name, is_in_malformed_code: bool) -> Option<SymbolId> {
        let id = self.variable_named(&name.text)?;
        let symbol = &mut self.names.symbols[id];
        symbol.mentions.push(name.token);
        symbol.is_in_malformed_code |= is_in_malformed_code;
        Some(id)
    }

    /// Returns the variable that `name` means here. The first use of a built-in variable creates its symbol.
    fn variable_named(&mut self, name: &str) -> Option<SymbolId> {
        match self.meaning(name) {
            Some(Meaning::Variable(symbol)) => Some(symbol),
            Some(Meaning::Struct(_)) => None,
            // `gl_DrawID` and the like are replaced in translation, so they have no symbols.
            None if words::is_draw_parameter(name) => None,
            None if name.starts_with("gl_") => {
                Some(self.names.add_built_in(words::core_name(name)))
            }
            // This comes last, so that a shader's own `aVertex` takes priority over the alias.
            None if self.dialect.has_gstap => {
                Some(self.names.add_built_in(&words::from_gstap(name)?))
            }
            None => None,
        }
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name)?.last().copied()
    }

    /// Binds a name to a variable or a struct until the current scope ends.
    fn bind(&mut self, name: &'a str, meaning: Meaning) {
        self.meanings.entry(name).or_default().push(meaning);
        self.in_scope.push(name);
    }

    /// Runs `resolve` in a new scope, which ends at the token `end`.
    fn scoped(&mut self, end: TokenId, resolve: impl FnOnce(&mut Self)) {
        let outer_count = self.in_scope.len();
        resolve(self);
        for name in self.in_scope.split_off(outer_count) {
            if let Some(Meaning::Variable(symbol)) = self.meanings.get_mut(name).and_then(Vec::pop)
            {
                self.names.symbols[symbol].scope.end = end;
            }
        }
    }
}
