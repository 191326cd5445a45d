//! What the parser learns about a stage. Positions are indices of tokens.

use std::{ops::Range, rc::Rc};

use super::{edits::Edits, types::Type};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Storage {
    #[default]
    Private,
    Const,
    In,
    Out,
    Uniform,
}

/// One item of a `layout(…)`.
#[derive(Clone, Debug)]
pub struct LayoutItem {
    pub name: String,
    pub token: usize,
    /// As written, with its `=`; and its value, if that is a whole number.
    pub argument: String,
    pub value: Option<i64>,
}

#[derive(Clone, Debug, Default)]
pub struct Qualifiers {
    pub storage: Storage,
    pub layout: Vec<LayoutItem>,
    pub interpolation: Option<Rc<str>>,
    pub patch: bool,
    pub others: Vec<Rc<str>>,
}

impl Qualifiers {
    pub fn layout_value(&self, name: &str) -> Option<i64> {
        self.layout.iter().find(|item| item.name == name)?.value
    }

    /// In the order that GLSL 4.00 demands.
    pub fn to_glsl(&self) -> String {
        let items: Vec<String> = self.layout.iter().map(|item| format!("{}{}", item.name, item.argument)).collect();
        let layout = if items.is_empty() { String::new() } else { format!("layout({})", items.join(", ")) };
        let among = |names: &'static [&str]| {
            names.iter().copied().filter(|name| self.others.iter().any(|other| &**other == *name))
        };
        let words =
            [layout.as_str()].into_iter().chain(among(&["precise", "invariant"])).chain(self.interpolation.as_deref());
        let words = words.chain(among(&["centroid", "sample"])).chain(self.patch.then_some("patch"));
        let words = words.chain([["", "const", "in", "out", "uniform"][self.storage as usize]]);
        let rest = among(&["inout", "buffer", "shared", "coherent", "volatile", "restrict", "readonly", "writeonly"]);
        words.chain(rest).filter(|word| !word.is_empty()).flat_map(|word| [word, " "]).collect()
    }
}

/// A variable, of the user's or built in.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: Rc<str>,
    /// Its name in the translated shader.
    pub emitted: String,
    pub ty: Type,
    pub constant: bool,
    /// The least and greatest value that it surely takes, for a constant or a loop's counter.
    pub range: Option<(i64, i64)>,
    /// Every mention but its declaration, and those that write to it.
    pub uses: Vec<usize>,
    pub writes: Vec<usize>,
    /// Whether code that the parser could not follow mentions it.
    pub maybe_written: bool,
}

impl Symbol {
    /// For a variable of a block: whether it is the block's instance, and not a member of one that has none.
    pub fn is_instance(&self) -> bool {
        matches!(self.ty.base, super::Base::Struct(_))
    }

    pub fn is_written(&self) -> bool {
        self.maybe_written || !self.writes.is_empty()
    }
}

/// A variable or interface block declared outside any function.
#[derive(Clone, Debug)]
pub struct Variable {
    pub symbol: usize,
    /// The token of its name, or of a block's.
    pub token: usize,
    /// Written out afresh with the shader, so a repair may change them.
    pub qualifiers: Qualifiers,
    /// The declaration's qualifiers and type, and the comma before it if it is not the declaration's first.
    pub qualifier_tokens: Range<usize>,
    pub type_tokens: Range<usize>,
    pub comma: Option<usize>,
    /// The `[…]` after its name.
    pub array_tokens: Range<usize>,
    /// The `=`, and whether what follows is a constant expression.
    pub initializer: Option<(usize, bool)>,
    /// The comma or semicolon that ends it.
    pub end: usize,
    /// The name of the block that it is an instance of, or a member of if that has no instance.
    pub block: Option<Rc<str>>,
}

/// `variable[index]`.
#[derive(Clone, Debug)]
pub struct Indexing {
    pub symbol: usize,
    pub tokens: Range<usize>,
    pub range: Option<(i64, i64)>,
    pub constant: bool,
    /// Whether the index is `gl_InvocationID`.
    pub by_invocation: bool,
    /// Whether it is inside an `if`, or after a jump, so that it may never run.
    pub guarded: bool,
    /// The function that it is in, as the call graph names it.
    pub function: usize,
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
    /// The assignment, or the call that has the target as an output, and whether that has a value.
    pub whole: Range<usize>,
    pub has_value: bool,
}

/// Something that only some drivers accept: where, what, and the portable way.
pub type Leniency = (usize, String, String);

#[derive(Clone, Default)]
pub struct Outline {
    pub symbols: Vec<Symbol>,
    pub variables: Vec<Variable>,
    /// The members of each struct and block.
    pub structs: Vec<Vec<(Rc<str>, Type)>>,
    /// The items of `layout(…) in;` and `layout(…) out;`.
    pub input_layout: Vec<LayoutItem>,
    pub output_layout: Vec<LayoutItem>,
    /// Every `main`, and the brace that opens its body.
    pub main: Vec<usize>,
    pub main_body: Option<usize>,
    pub indexings: Vec<Indexing>,
    pub level_writes: Vec<LevelWrite>,
    pub tess_coord_z: Vec<ThirdCoordinate>,
    pub edits: Edits,
    pub leniencies: Vec<Leniency>,
    /// Where the code first passes a limit.
    pub excess: Option<(usize, crate::diagnostic::Diagnostic)>,
}

impl Outline {
    pub fn built_in(&self, name: &str) -> Option<&Symbol> {
        self.symbols.iter().find(|symbol| &*symbol.name == name)
    }

    pub fn excuse(&mut self, token: usize, what: impl Into<String>, instead: impl Into<String>) {
        self.leniencies.push((token, what.into(), instead.into()));
    }
}
