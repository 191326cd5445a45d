//! What the parser learns about a shader. Every position here is the index of a token.

use std::ops::Range;
use std::rc::Rc;

use diagnostics::Diagnostic;

use super::arithmetic::Bounds;
use super::edits::Edits;
use super::qualifiers::{LayoutItem, Qualifiers, Storage};
use super::types::{BaseType, Type};

/// A variable, of the user's or built in.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: Rc<str>,
    /// Its name in the translated shader.
    pub emitted: String,
    pub ty: Type,
    /// How many elements it has, over all its dimensions: 1 if it is no array, and `None` if that
    /// is not known.
    pub elements: Option<u32>,
    pub is_constant: bool,
    /// For an integer constant or a loop's counter.
    pub bounds: Option<Bounds>,
    /// The tokens that can name it. A built-in's is all of them.
    pub scope: Range<usize>,
    /// Every mention but its declaration.
    pub uses: Vec<usize>,
    /// Those of `uses` that write to it.
    pub writes: Vec<usize>,
    /// Whether code that the parser could not follow mentions it.
    pub maybe_written: bool,
}

impl Symbol {
    /// For a variable of a block: whether it is the block's instance, and not a member of one that
    /// has none.
    pub fn is_instance(&self) -> bool {
        matches!(self.ty.base, BaseType::Struct(_))
    }

    pub fn is_written(&self) -> bool {
        self.maybe_written || !self.writes.is_empty()
    }

    pub fn is_built_in(&self) -> bool {
        self.name.starts_with("gl_")
    }
}

/// What follows the `=` of a declaration.
#[derive(Clone, Copy, Debug)]
pub struct Initializer {
    pub equals: usize,
    /// Whether it is a constant expression.
    pub is_constant: bool,
}

/// A variable or interface block declared outside any function.
#[derive(Clone, Debug)]
pub struct Variable {
    /// An index into `Outline::symbols`.
    pub symbol: usize,
    /// Its name, or its block's instance name.
    pub token: usize,
    /// A repair may change these. The declaration is written afresh only if they then differ from
    /// `as_written`.
    pub qualifiers: Qualifiers,
    pub as_written: Qualifiers,
    /// The qualifiers and the type, which all the variables of one declaration share.
    pub qualifier_tokens: Range<usize>,
    pub type_tokens: Range<usize>,
    /// The comma before it, if it is not its declaration's first.
    pub comma: Option<usize>,
    /// The `[…]` after its name.
    pub array_tokens: Range<usize>,
    pub initializer: Option<Initializer>,
    /// The comma or semicolon that ends it.
    pub end: usize,
    /// The name of the block that it is an instance of, or a member of if that has no instance.
    pub block: Option<Rc<str>>,
}

/// A member of a struct or block.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: Rc<str>,
    pub ty: Type,
    /// As `Symbol::elements`.
    pub elements: Option<u32>,
    pub qualifiers: Qualifiers,
    pub token: usize,
    pub qualifier_tokens: Range<usize>,
    /// The whole declaration that it is part of, to its semicolon.
    pub declaration: Range<usize>,
}

/// The type of a struct or block.
#[derive(Clone, Debug)]
pub struct Struct {
    pub members: Vec<Member>,
    /// As `Outline::components` counts them.
    pub components: u32,
}

/// `uniform Name { … } instance;`
#[derive(Clone, Debug)]
pub struct UniformBlock {
    pub qualifier_tokens: Range<usize>,
    pub name: usize,
    /// An index into `Outline::structs`.
    pub members: usize,
    pub closing_brace: usize,
    /// An index into `Outline::symbols`.
    pub instance: Option<usize>,
    pub semicolon: usize,
}

/// A built-in variable that the shader declares again, by itself or in `gl_PerVertex`, to size or
/// qualify it.
#[derive(Clone, Debug)]
pub struct Redeclaration {
    pub name: Rc<str>,
    pub qualifiers: Qualifiers,
    /// As `Symbol::elements`.
    pub elements: Option<u32>,
}

/// `invariant a, b;`
#[derive(Clone, Debug)]
pub struct Requalification {
    /// The whole statement.
    pub tokens: Range<usize>,
    /// Indices into `Outline::symbols`.
    pub symbols: Vec<usize>,
}

/// One `layout(…)`, wherever it stands.
#[derive(Clone, Debug)]
pub struct Layout {
    pub tokens: Range<usize>,
    pub items: Vec<LayoutItem>,
}

/// `variable[index]`.
#[derive(Clone, Debug)]
pub struct Indexing {
    pub symbol: usize,
    pub tokens: Range<usize>,
    /// Of the index, where they are known.
    pub bounds: Option<Bounds>,
    /// Whether the index is a constant expression.
    pub is_constant: bool,
    /// Whether the index is `gl_InvocationID`.
    pub is_by_invocation: bool,
    /// Whether it is inside an `if`, or after a jump, so that it may never run.
    pub is_conditional: bool,
    /// The function that it is in, as the call graph names it.
    pub function: usize,
}

impl Indexing {
    /// The token between the brackets, if there is only one.
    pub fn lone_index(&self) -> Option<usize> {
        (self.tokens.len() == 4).then_some(self.tokens.start + 2)
    }
}

/// A read of `gl_TessCoord.z`.
#[derive(Clone, Debug)]
pub struct ThirdCoordinate {
    pub token: usize,
    pub function: usize,
    /// The local variable that it initialises.
    pub variable: Option<usize>,
}

/// A write to a level array at an index that is not constant.
#[derive(Clone, Debug)]
pub struct LevelWrite {
    /// `gl_TessLevelOuter[i]`.
    pub target: Range<usize>,
    /// The assignment, or the call that has the target as an output.
    pub expression: Range<usize>,
    /// Whether `expression` has a value.
    pub has_value: bool,
}

/// How a variable is given a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AssignmentKind {
    /// In its declaration, which ends at this comma or semicolon.
    Initializer { end: usize },
    /// As the condition of a loop declares it. Its `expression` is the value alone.
    Condition,
    /// By `=`, `+=`, `++` or their kin.
    Operator,
    /// As an `out` or `inout` argument.
    Argument,
}

/// One place where a variable, or a part of one, is given a value.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub kind: AssignmentKind,
    pub symbol: usize,
    /// From the variable's name to its last index, member or swizzle.
    pub target: Range<usize>,
    pub part: Part,
    /// All of the assignment or the call, the target included.
    pub expression: Range<usize>,
    /// The type of `expression`.
    pub result: Type,
}

/// A variable, or an element or a member of one, before any swizzle.
#[derive(Clone, Debug)]
pub struct Part {
    /// Past its last token.
    pub end: usize,
    pub ty: Type,
    /// As `Symbol::elements`.
    pub elements: Option<u32>,
    /// What stands between each pair of its square brackets.
    pub indices: Vec<Operand>,
}

/// One statement of a function, other than the first part of a `for`.
#[derive(Clone, Debug)]
pub struct Statement {
    pub tokens: Range<usize>,
    /// Whether it is all that a branch or a loop governs.
    pub is_governed: bool,
}

/// One of the user's functions that has a body.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: usize,
    pub returns: Type,
    /// The symbols of those that have names.
    pub parameters: Vec<usize>,
    /// From brace to brace.
    pub body: Range<usize>,
}

/// One operand of an operator, or one argument of a call.
#[derive(Clone, Debug)]
pub struct Operand {
    pub tokens: Range<usize>,
    pub ty: Type,
    pub is_constant: bool,
}

/// A binary operator or a call, other than a constructor's.
#[derive(Clone, Debug)]
pub struct Operation {
    /// The operator, or the function's name.
    pub token: usize,
    pub operands: Vec<Operand>,
    pub result: Operand,
}

/// Something that only some drivers accept, and that a repair has made portable.
#[derive(Clone, Debug)]
pub struct Leniency {
    pub token: usize,
    pub what: String,
    /// What the user could write instead.
    pub advice: String,
}

/// Where the code first passes one of tesslab's limits.
#[derive(Clone)]
pub struct Excess {
    pub token: usize,
    pub problem: Diagnostic,
}

/// The names, types and uses in one shader, and the edits that repair it.
#[derive(Clone, Default)]
pub struct Outline {
    pub symbols: Vec<Symbol>,
    pub variables: Vec<Variable>,
    pub structs: Vec<Struct>,
    pub uniform_blocks: Vec<UniformBlock>,
    pub redeclarations: Vec<Redeclaration>,
    pub requalifications: Vec<Requalification>,
    pub layouts: Vec<Layout>,
    /// The items of `layout(…) in;`.
    pub input_layout: Vec<LayoutItem>,
    /// The items of `layout(…) out;`.
    pub output_layout: Vec<LayoutItem>,
    /// The members of an `out gl_PerVertex` that is kept, as an index into `structs`.
    pub per_vertex_outputs: Option<usize>,
    /// The opening brace of an `out gl_PerVertex` that leaves `gl_Position` out.
    pub outputs_without_position: Option<usize>,
    /// The same for an `in gl_PerVertex`.
    pub inputs_without_position: Option<usize>,
    /// Every declaration of `main`.
    pub main: Vec<usize>,
    /// The brace that opens the body of `main`.
    pub main_body: Option<usize>,
    /// The bodies of the functions that no call is seen to reach.
    pub dead_code: Vec<Range<usize>>,
    pub definitions: Vec<Definition>,
    pub assignments: Vec<Assignment>,
    pub operations: Vec<Operation>,
    /// In the order that they end.
    pub statements: Vec<Statement>,
    /// The expression of each `return`.
    pub returns: Vec<Range<usize>>,
    pub indexings: Vec<Indexing>,
    pub level_writes: Vec<LevelWrite>,
    pub tess_coord_z: Vec<ThirdCoordinate>,
    pub edits: Edits,
    pub leniencies: Vec<Leniency>,
    pub excess: Option<Excess>,
}

impl Outline {
    /// The built-in variable of that name, if the shader mentions it.
    pub fn built_in(&self, name: &str) -> Option<&Symbol> {
        self.symbols.iter().find(|symbol| &*symbol.name == name)
    }

    /// Every mention of a built-in variable.
    pub fn uses_of(&self, built_in: &str) -> &[usize] {
        self.built_in(built_in).map_or(&[], |symbol| &symbol.uses)
    }

    pub fn redeclaration(&self, name: &str, storage: Storage) -> Option<&Redeclaration> {
        self.redeclarations
            .iter()
            .find(|found| &*found.name == name && found.qualifiers.storage == storage)
    }

    /// The 32-bit components in so many values of a type, as OpenGL's limits count them.
    pub fn components(&self, ty: Type, elements: Option<u32>) -> u32 {
        let each = match ty.base {
            BaseType::Struct(index) => self.structs[index].components,
            _ => ty.words(),
        };
        each.saturating_mul(elements.unwrap_or(1))
    }

    pub fn note_leniency(
        &mut self,
        token: usize,
        what: impl Into<String>,
        advice: impl Into<String>,
    ) {
        self.leniencies.push(Leniency {
            token,
            what: what.into(),
            advice: advice.into(),
        });
    }
}
