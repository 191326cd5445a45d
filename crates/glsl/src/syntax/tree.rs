//! The nodes of the syntax tree.
//!
//! Expressions and statements are stored in post-order, so each comes after everything inside it. A pass can therefore
//! visit operands before their operator with a plain loop, however deeply the code is nested.
//!
//! Each kind of node has an arena in [`Tree`], and nodes refer to each other by handles, as in `tree[expr]`. A node's
//! *kind* says what it is, and its *role* says where it stands in its parent. In `const float a = 1.0, b[2];` the whole
//! is a [`Declaration`], and `a = 1.0` and `b[2]` are its [`Declarator`]s.

use std::ops::Index;

use diagnostics::{Diagnostic, finding::SyntaxError};
use la_arena::{Arena, Idx, IdxRange};

use super::qualifiers::Keyword;
use super::tokens::{Name, TokenId, TokenRange};
use crate::operators::BinaryOperator;

pub type ExprId = Idx<Expr>;
pub type StmtId = Idx<Stmt>;
pub type DeclarationId = Idx<Declaration>;
pub type DeclaratorId = Idx<Declarator>;
pub type StructId = Idx<Struct>;
pub type FunctionId = Idx<Function>;

/// The syntax tree of one stage. It covers every token, whether or not the code is valid.
#[derive(Default)]
pub struct Tree {
    /// The statements outside any function, which include the functions themselves.
    pub top_level: Vec<StmtId>,
    pub exprs: Arena<Expr>,
    pub stmts: Arena<Stmt>,
    pub declarations: Arena<Declaration>,
    pub declarators: Arena<Declarator>,
    pub structs: Arena<Struct>,
    pub functions: Arena<Function>,
    /// The non-standard spellings that were read, which translation rewrites for the driver.
    pub nonstandard: Vec<Nonstandard>,
    /// The syntax errors. The code may be using an extension's syntax, so only the driver is allowed to reject it.
    pub errors: Vec<ParseError>,
    /// The first of tesslab's limits that the code exceeds, and where. The tokens after that are skipped.
    pub exceeded_limit: Option<(Diagnostic, TokenId)>,
    /// Whether the identifier `main` appears anywhere, even in code that failed to parse.
    pub mentions_main: bool,
}

pub struct ParseError {
    pub error: SyntaxError,
    /// The unexpected token. It is past the last token if the input ended too soon.
    pub found: TokenId,
}

/// Non-standard syntax that the parser reads as its standard equivalent.
pub enum Nonstandard {
    /// The `unsigned` of EXT_gpu_shader4's `unsigned int`, which is read as `uint`.
    UnsignedInt(TokenId),
    /// The `const` of `x = const vec2(1)`.
    ConstBeforeValue(TokenId),
    /// The `struct` of `struct Light sun;`, as in C.
    StructKeyword(TokenId),
    /// A hint such as `[[unroll]]` before a statement, from EXT_control_flow_attributes.
    Attributes(TokenRange),
    /// A literal such as `1f`, which has a float suffix but no decimal point.
    FloatWithoutPoint { token: TokenId, digits: String },
}

pub struct Expr {
    pub kind: ExprKind,
    pub tokens: TokenRange,
    pub role: ExprRole,
    /// The innermost statement that contains the expression.
    pub stmt: StmtId,
    /// The first expression of this one's subtree in post-order, which is itself if it has no operands.
    pub(super) subtree_start: ExprId,
    /// Whether an enclosing `&&`, `||` or `?:` may skip the expression.
    pub is_short_circuited: bool,
}

pub enum ExprKind {
    /// A placeholder for a missing expression.
    Error,
    Literal(Literal),
    Name(Name),
    Parenthesized(ExprId),
    Unary {
        operator: UnaryOperator,
        operand: ExprId,
    },
    /// `++` or `--`, before or after its target.
    Increment {
        target: ExprId,
        /// 1 for `++`, and -1 for `--`.
        by: i64,
    },
    Binary {
        operator: BinaryOperator,
        left: ExprId,
        right: ExprId,
    },
    /// An assignment: `=` if `operator` is `None`, and otherwise a compound assignment such as `+=`.
    Assign {
        operator: Option<BinaryOperator>,
        target: ExprId,
        value: ExprId,
    },
    Conditional {
        condition: ExprId,
        if_true: ExprId,
        if_false: ExprId,
    },
    /// Expressions joined by the comma operator.
    Sequence(Vec<ExprId>),
    Index {
        base: ExprId,
        index: ExprId,
    },
    /// A member or a swizzle.
    Field {
        base: ExprId,
        name: Name,
    },
    /// `base.length()`.
    Length {
        base: ExprId,
    },
    /// A function call or a constructor. An array's constructor has `dimensions`.
    Call {
        callee: Name,
        dimensions: Vec<Dimension>,
        arguments: Vec<ExprId>,
    },
    /// `(float) x`, as in C.
    Cast {
        ty: Name,
        operand: ExprId,
    },
    /// An initialiser in braces.
    List(Vec<ExprId>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Bool(bool),
    Int(i64),
    Uint(i64),
    /// A float literal. The value is NaN if the literal is malformed.
    Float(f64),
    Double(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UnaryOperator {
    Plus,
    Negate,
    LogicalNot,
    BitNot,
}

/// What an expression's value is used for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExprRole {
    OperandOf(ExprId),
    InitializerOf(DeclaratorId),
    /// The condition of an `if` or a loop.
    Condition,
    Returned,
    /// The value is unused: the expression is a whole statement, or the step of a `for`.
    Discarded,
    /// An array size, a layout qualifier's value, a `switch` selector or a `case` label.
    Other,
}

impl ExprKind {
    /// Returns the expression's operands, from left to right.
    pub fn operands(&self) -> Vec<ExprId> {
        match self {
            Self::Error | Self::Literal(_) | Self::Name(_) => Vec::new(),
            Self::Parenthesized(only)
            | Self::Unary { operand: only, .. }
            | Self::Increment { target: only, .. }
            | Self::Field { base: only, .. }
            | Self::Length { base: only }
            | Self::Cast { operand: only, .. } => vec![*only],
            Self::Binary { left, right, .. } => vec![*left, *right],
            Self::Assign { target, value, .. } => vec![*target, *value],
            Self::Index { base, index } => vec![*base, *index],
            Self::Conditional {
                condition,
                if_true,
                if_false,
            } => vec![*condition, *if_true, *if_false],
            Self::Sequence(items) | Self::List(items) => items.clone(),
            Self::Call {
                dimensions,
                arguments,
                ..
            } => {
                let sizes = dimensions.iter().filter_map(|dimension| dimension.size);
                sizes.chain(arguments.iter().copied()).collect()
            }
        }
    }
}

pub struct Stmt {
    pub kind: StmtKind,
    pub tokens: TokenRange,
    pub role: StmtRole,
    pub parent: Option<StmtId>,
    /// The function whose body contains the statement.
    pub function: Option<FunctionId>,
    /// Every expression in the statement, including those in nested statements.
    pub exprs: IdxRange<Expr>,
    /// Whether the statement itself has a syntax error, as opposed to one in a nested statement.
    pub is_malformed: bool,
    /// The identifiers among the tokens that the parser had to skip.
    pub skipped_names: Vec<Name>,
}

pub enum StmtKind {
    /// Tokens that could not be parsed as a statement.
    Error,
    Empty,
    Block(Vec<StmtId>),
    Expr(ExprId),
    Declaration(DeclarationId),
    /// A function prototype or definition.
    Function(FunctionId),
    /// Qualifiers with no variable, such as `layout(…) in;`.
    DefaultQualifiers(QualifierList),
    /// Qualifiers added to existing variables, as in `invariant a, b;`.
    Requalification {
        qualifiers: QualifierList,
        names: Vec<Name>,
    },
    /// A default precision statement, such as `precision highp float;`.
    Precision,
    /// An `if`, with a further branch for each `else if`.
    If {
        branches: Vec<Branch>,
        otherwise: Option<StmtId>,
    },
    Loop(Loop),
    Switch {
        selector: ExprId,
        body: StmtId,
    },
    /// A `case` label with its value, or `default` if there is no value.
    Label(Option<ExprId>),
    Return(Option<ExprId>),
    Break,
    Continue,
    Discard,
}

/// A statement's position within its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StmtRole {
    TopLevel,
    InBlock,
    /// The body of an `if` branch or of a loop.
    BranchOrLoopBody,
    FunctionBody,
    SwitchBody,
    /// The first part of a `for`, or a declaration that is a loop's condition.
    LoopHeader,
}

#[derive(Clone, Copy)]
pub struct Branch {
    pub condition: ExprId,
    pub body: StmtId,
}

/// A `for`, a `while` or a `do`.
#[derive(Clone, Copy)]
pub struct Loop {
    pub init: Option<StmtId>,
    pub condition: Option<LoopCondition>,
    pub step: Option<ExprId>,
    pub body: StmtId,
    /// Whether the loop is a `do`, whose body runs before the first test.
    pub tests_last: bool,
}

#[derive(Clone, Copy)]
pub enum LoopCondition {
    Expr(ExprId),
    /// A condition that declares a variable, as in `while (bool more = next())`.
    Declaration(StmtId),
}

/// Qualifiers and a type, with the names that they declare: variables, members, one parameter, or an
/// interface block's instance.
pub struct Declaration {
    pub qualifiers: QualifierList,
    pub ty: TypeSpecifier,
    pub declarators: Vec<DeclaratorId>,
    /// The declaration's tokens, including its semicolon if it has one.
    pub tokens: TokenRange,
}

/// One variable in a declaration, with its dimensions and initialiser: `a[2] = value`.
pub struct Declarator {
    pub declaration: DeclarationId,
    pub name: Name,
    pub dimensions: Vec<Dimension>,
    pub initializer: Option<ExprId>,
    /// The token after the declarator, usually a comma or a semicolon.
    pub end: TokenId,
}

pub struct TypeSpecifier {
    pub base: TypeName,
    pub dimensions: Vec<Dimension>,
    pub tokens: TokenRange,
}

pub enum TypeName {
    Error,
    Named(Name),
    /// A struct definition: `struct Name { … }`.
    Struct(StructId),
    /// The `Name { … }` of an interface block.
    Block(StructId),
}

/// One pair of square brackets in a type.
#[derive(Clone, Copy)]
pub struct Dimension {
    /// The size, or `None` for `[]`.
    pub size: Option<ExprId>,
    pub tokens: TokenRange,
}

/// The members of a struct or of an interface block.
pub struct Struct {
    pub name: Option<Name>,
    pub members: Vec<DeclarationId>,
    /// The tokens of the body, including its braces.
    pub body: TokenRange,
}

pub struct Function {
    pub qualifiers: QualifierList,
    pub returns: TypeSpecifier,
    pub name: Name,
    pub parameters: Vec<DeclarationId>,
    /// The function's body, or `None` for a prototype.
    pub body: Option<StmtId>,
}

/// The qualifiers of a declaration, as they are written.
#[derive(Default)]
pub struct QualifierList {
    pub keywords: Vec<(Keyword, TokenId)>,
    pub layouts: Vec<Layout>,
    pub tokens: TokenRange,
}

/// One `layout(…)`.
pub struct Layout {
    pub items: Vec<LayoutQualifier>,
    pub tokens: TokenRange,
}

/// One item of a `layout(…)`, such as `std140` or `location = 2`.
pub struct LayoutQualifier {
    /// The name in lower case, since old versions of GLSL ignore its case.
    pub name: String,
    pub value: Option<ExprId>,
    pub tokens: TokenRange,
}

impl QualifierList {
    pub fn token_of(&self, keyword: Keyword) -> Option<TokenId> {
        let &(_, token) = self.keywords.iter().find(|(own, _)| *own == keyword)?;
        Some(token)
    }

    pub fn has(&self, keyword: Keyword) -> bool {
        self.token_of(keyword).is_some()
    }

    pub fn layout_items(&self) -> impl DoubleEndedIterator<Item = &LayoutQualifier> {
        self.layouts.iter().flat_map(|layout| &layout.items)
    }
}

impl TypeSpecifier {
    /// Returns the type's name, or `None` if the specifier defines a struct or a block, or failed to parse.
    pub fn name(&self) -> Option<&Name> {
        match &self.base {
            TypeName::Named(name) => Some(name),
            _ => None,
        }
    }

    pub fn block(&self) -> Option<StructId> {
        match self.base {
            TypeName::Block(block) => Some(block),
            _ => None,
        }
    }
}

impl Tree {
    /// Returns an expression and all its subexpressions, operands first.
    pub fn subtree(&self, expr: ExprId) -> IdxRange<Expr> {
        IdxRange::new_inclusive(self[expr].subtree_start..=expr)
    }

    pub fn parent(&self, expr: ExprId) -> Option<ExprId> {
        match self[expr].role {
            ExprRole::OperandOf(parent) => Some(parent),
            _ => None,
        }
    }

    /// Returns an expression with its outer parentheses stripped.
    pub fn unparenthesized(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Parenthesized(inner) = self[expr].kind {
            expr = inner;
        }
        expr
    }

    /// Returns the outermost parenthesised expression that directly wraps `expr`, or `expr` itself if there is none.
    pub fn outermost_parentheses(&self, mut expr: ExprId) -> ExprId {
        while let Some(parent) = self.parent(expr)
            && matches!(self[parent].kind, ExprKind::Parenthesized(_))
        {
            expr = parent;
        }
        expr
    }

    /// Returns the function whose body contains an expression.
    pub fn function_of(&self, expr: ExprId) -> Option<FunctionId> {
        self[self[expr].stmt].function
    }

    /// Returns a statement and then its ancestors, innermost first.
    pub fn enclosing(&self, stmt: StmtId) -> impl Iterator<Item = StmtId> {
        std::iter::successors(Some(stmt), |&inner| self[inner].parent)
    }

    /// Whether an expression is in a statement with a syntax error, and so may have been parsed incorrectly.
    pub fn is_malformed(&self, expr: ExprId) -> bool {
        self[self[expr].stmt].is_malformed
    }

    /// Returns the names that a struct or a block declares, in order.
    pub fn members(&self, owner: StructId) -> impl Iterator<Item = DeclaratorId> {
        let declarations = self[owner].members.iter();
        declarations.flat_map(|&declaration| self[declaration].declarators.iter().copied())
    }

    /// Returns the declaration that a declarator is part of.
    pub fn declaration_of(&self, declarator: DeclaratorId) -> &Declaration {
        &self[self[declarator].declaration]
    }

    /// Returns the qualifiers of every statement such as `layout(…) in;`, then of every declaration, then of every
    /// function. Those of a statement such as `invariant a;` are not included.
    pub fn qualifier_lists(&self) -> impl Iterator<Item = &QualifierList> {
        let defaults = self.stmts.values().filter_map(|stmt| match &stmt.kind {
            StmtKind::DefaultQualifiers(qualifiers) => Some(qualifiers),
            _ => None,
        });
        let of_declarations = self
            .declarations
            .values()
            .map(|declaration| &declaration.qualifiers);
        let of_functions = self.functions.values().map(|function| &function.qualifiers);
        defaults.chain(of_declarations).chain(of_functions)
    }

    /// Returns every function call or constructor, with the callee's name as written.
    pub fn calls(&self) -> impl Iterator<Item = (ExprId, &Name)> {
        self.exprs.iter().filter_map(|(id, expr)| match &expr.kind {
            ExprKind::Call { callee, .. } => Some((id, callee)),
            _ => None,
        })
    }
}

/// Lets a handle index the tree directly, whichever arena its node is in.
macro_rules! index_by_handle {
    ($($node:ident in $arena:ident),*) => {
        $(impl Index<Idx<$node>> for Tree {
            type Output = $node;

            fn index(&self, id: Idx<$node>) -> &$node {
                &self.$arena[id]
            }
        })*
    };
}

index_by_handle! {
    Expr in exprs,
    Stmt in stmts,
    Declaration in declarations,
    Declarator in declarators,
    Struct in structs,
    Function in functions
}
