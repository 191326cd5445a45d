//! A forgiving GLSL parser. It resolves names and infers types, and mends what it meets on the way;
//! a statement that it cannot read goes to the driver as it is, to be accepted or refused there.

mod blocks;
mod calls;
mod declarations;
mod expressions;
mod functions;
mod qualifiers;
mod reach;
mod statements;

use std::{ops::Range, rc::Rc};

use declarations::{Scope, SizedType};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Stage,
    lexer::{Token, TokenKind},
    outline::{Indexing, Outline, Symbol},
    types::Type,
    words,
};
use crate::limits;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub stage: Stage,
    /// What `#version` said, or 110.
    pub version: u32,
    /// Whether its version, or ARB_shading_language_420pack, allows what GLSL 4.20 added to the
    /// syntax.
    pub has_420_syntax: bool,
    pub gstap: bool,
}

impl Dialect {
    /// In these versions NVIDIA's compiler converts between types as Cg does.
    fn is_lax(self) -> bool {
        self.version <= 120
    }
}

#[derive(Clone, Copy)]
enum Meaning {
    Variable(usize),
    Type(Type),
}

#[derive(Clone)]
struct Function {
    returns: Type,
    /// Each parameter's type, and whether it is an output.
    parameters: Vec<(Type, bool)>,
    /// The token of its first declaration's name, which stands for it in the call graph.
    id: usize,
    /// Where it indexes an array with just a parameter, and with which.
    indexes_with: Vec<(usize, Indexing)>,
}

/// What is known of an expression.
#[derive(Clone)]
struct Value {
    ty: Type,
    tokens: Range<usize>,
    constant: bool,
    range: Option<(i64, i64)>,
    /// The variable that assigning to it would write, and the token that names it.
    root: Option<(usize, usize)>,
    /// Whether it is an element picked by an index that is not constant.
    dynamic: bool,
}

struct Parser<'a> {
    tokens: &'a [Token],
    at: usize,
    dialect: Dialect,
    outline: Outline,
    /// The meanings of each name, innermost last, and the names in the order that they were
    /// declared.
    meanings: FxHashMap<Rc<str>, Vec<Meaning>>,
    declared: Vec<Rc<str>>,
    built_ins: FxHashMap<String, usize>,
    functions: FxHashMap<Rc<str>, Vec<Function>>,
    returns: Type,
    /// Whether the code being read may be skipped at run time, and whether its function has had a
    /// jump.
    guarded: bool,
    jumped: bool,
    has_returned: bool,
    /// The function being read, and who calls whom.
    function: usize,
    calls: Vec<reach::Call>,
    bodies: Vec<reach::Body>,
    /// Declarations that move out of the global one being read, to stand before it.
    hoisted: String,
    /// In GLSL 1.10, where a function may share its name with a variable: every name that is used
    /// as a variable's.
    variable_names: FxHashSet<&'a str>,
    /// Variables that start as copies of `gl_TessCoord`.
    tess_coords: Vec<usize>,
    /// And of `gl_InvocationID`.
    invocations: Vec<usize>,
    depth: u64,
}

/// The names that stand somewhere with no `(` after them, and no `.` before.
fn names_not_called(tokens: &[Token]) -> FxHashSet<&str> {
    let is_plain_name =
        |trio: &&[Token]| trio[1].kind == TokenKind::Name && !trio[0].is(".") && !trio[2].is("(");
    tokens
        .windows(3)
        .filter(is_plain_name)
        .map(|trio| &*trio[1].text)
        .collect()
}

pub fn parse(tokens: &[Token], dialect: Dialect) -> Outline {
    let (outline, meanings, declared, built_ins, functions) = Default::default();
    let (returns, guarded, jumped) = (Type::UNKNOWN, false, false);
    let mut parser = Parser {
        tokens,
        at: 0,
        dialect,
        outline,
        meanings,
        declared,
        built_ins,
        functions,
        returns,
        guarded,
        jumped,
        has_returned: false,
        function: reach::MAIN,
        calls: Vec::new(),
        bodies: Vec::new(),
        hoisted: String::new(),
        variable_names: if dialect.version == 110 {
            names_not_called(tokens)
        } else {
            FxHashSet::default()
        },
        tess_coords: Vec::new(),
        invocations: Vec::new(),
        depth: 0,
    };
    while parser.at < tokens.len() {
        let start = parser.at;
        if parser.is(";") {
            parser.outline.edits.remove(parser.at..parser.at + 1);
            parser.at += 1;
        } else if parser.declaration(Scope::Global).is_none() {
            parser.recover();
            parser.eat("}");
        }
        if !parser.hoisted.is_empty() {
            parser
                .outline
                .edits
                .prepend(start, &std::mem::take(&mut parser.hoisted));
        }
    }
    parser.settle_reach();
    parser.name_invocations();
    parser.outline
}

impl<'a> Parser<'a> {
    fn text(&self, token: usize) -> &'a str {
        self.tokens.get(token).map_or("", |token| &token.text)
    }

    /// A token as the repairs so far have left it.
    fn edited_text(&self, token: usize) -> &str {
        let edited = self
            .outline
            .edits
            .get(token)
            .and_then(|edit| edit.text.as_deref());
        edited.unwrap_or(self.text(token))
    }

    fn hoist(&mut self, tokens: Range<usize>) {
        let text: String = tokens
            .clone()
            .flat_map(|token| [self.edited_text(token), " "])
            .collect();
        self.hoisted += &text;
        self.outline.edits.remove(tokens);
    }

    fn is(&self, text: &str) -> bool {
        self.text(self.at) == text
    }

    fn is_name(&self, token: usize) -> bool {
        self.tokens
            .get(token)
            .is_some_and(|token| token.kind == TokenKind::Name)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Option<()> {
        self.eat(text).then_some(())
    }

    fn name(&mut self) -> Option<usize> {
        self.is_name(self.at).then(|| {
            self.at += 1;
            self.at - 1
        })
    }

    fn within(&mut self, limit: limits::Limit, amount: u64) -> Option<()> {
        let place = self.at.min(self.tokens.len() - 1);
        limit
            .check(amount as f64)
            .map_err(|problem| self.outline.excess.get_or_insert((place, problem)))
            .ok()
    }

    /// Runs `parse` one level down, unless that is too deep for the stack.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.within(limits::NESTING, self.depth + 1)?;
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.declared.len();
        let result = parse(self);
        for name in self.declared.split_off(outer) {
            self.meanings.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    fn under_condition<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.guarded, true);
        let result = parse(self);
        self.guarded = outer;
        result
    }

    /// Skips to the end of the statement. Its names still count as read and written, since they may
    /// be.
    fn recover(&mut self) {
        let mut open = 0;
        while self.at < self.tokens.len() && !(self.is("}") && open == 0) {
            if self.is_name(self.at)
                && self.text(self.at.wrapping_sub(1)) != "."
                && let Some(symbol) = self.mention(self.at)
            {
                self.outline.symbols[symbol].maybe_written = true;
            }
            open += i32::from(self.is("{")) - i32::from(self.is("}"));
            self.at += 1;
            if open == 0 && matches!(self.text(self.at - 1), ";" | "}") {
                self.eat(";");
                return;
            }
        }
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name)?.last().copied()
    }

    fn bind(&mut self, token: usize, meaning: Meaning) {
        let name = self.tokens[token].text.clone();
        self.meanings.entry(name.clone()).or_default().push(meaning);
        self.declared.push(name);
    }

    fn add_symbol(&mut self, name: &str, emitted: String, sized: SizedType) -> usize {
        let symbol = Symbol {
            name: name.into(),
            emitted,
            ty: sized.ty,
            elements: sized.elements,
            constant: false,
            range: None,
            uses: Vec::new(),
            writes: Vec::new(),
            maybe_written: false,
        };
        self.outline.symbols.push(symbol);
        self.outline.symbols.len() - 1
    }

    /// Gives a name of the user's a prefix, and returns what it is now called.
    fn rename(&mut self, token: usize) -> String {
        let renamed = format!("$u_{}", self.text(token));
        self.outline.edits.replace(token, renamed.as_str());
        renamed
    }

    /// Whether the driver would take a name that the user declares for a keyword.
    fn is_reserved(&self, name: &str) -> bool {
        words::is_reserved(name) || words::is_later_keyword(name, self.dialect.version)
    }

    /// What a declared name is called in the translated shader.
    fn rename_if_reserved(&mut self, token: usize) -> String {
        let name = self.text(token);
        if self.is_reserved(name) {
            self.rename(token)
        } else {
            name.to_owned()
        }
    }

    fn note_if_reserved(&mut self, token: usize) {
        let name = self.text(token);
        if words::is_reserved(name) && !words::is_later_keyword(name, self.dialect.version) {
            self.outline.note_leniency(
                token,
                format!("`{name}` is a reserved word"),
                "choose another name",
            );
        }
    }

    fn declare(&mut self, token: usize, sized: SizedType) -> usize {
        // A variable called `texture` would hide the function that `texture2D` becomes.
        let hides_function = words::built_in_function(self.text(token)).is_some();
        let emitted = if hides_function {
            self.rename(token)
        } else {
            self.rename_if_reserved(token)
        };
        self.declare_as(token, emitted, sized)
    }

    fn declare_as(&mut self, token: usize, emitted: String, sized: SizedType) -> usize {
        let name = self.text(token);
        if name.starts_with("gl_") {
            return self.built_in(name);
        }

        self.note_if_reserved(token);
        let symbol = self.add_symbol(name, emitted, sized);
        self.bind(token, Meaning::Variable(symbol));
        symbol
    }

    fn built_in(&mut self, name: &str) -> usize {
        if let Some(&symbol) = self.built_ins.get(name) {
            return symbol;
        }
        let symbol = self.add_symbol(
            name,
            name.to_owned(),
            words::built_in_variable(&name[3..]).into(),
        );
        self.outline.symbols[symbol].constant =
            name.starts_with("gl_Max") || name == "gl_VerticesIn";
        self.built_ins.insert(name.to_owned(), symbol);
        symbol
    }

    /// Records a use of the variable that a token names, if there is one.
    fn mention(&mut self, token: usize) -> Option<usize> {
        let name = self.text(token);
        let symbol = match self.meaning(name) {
            Some(Meaning::Variable(symbol)) => symbol,
            None if name == "gl_InstanceIDARB" => self.built_in("gl_InstanceID"),
            None if name.starts_with("gl_") => self.built_in(name),
            None if self.dialect.gstap => self.built_in(&words::from_gstap(name)?),
            _ => return None,
        };
        let Symbol { uses, emitted, .. } = &mut self.outline.symbols[symbol];
        uses.push(token);
        if emitted != name {
            self.outline.edits.replace(token, emitted.as_str());
        }
        Some(symbol)
    }

    fn cast(&mut self, value: &mut Value, to: Type, what: String) {
        self.outline
            .edits
            .wrap(&value.tokens, &format!("{}(", to.name()), ")");
        self.outline.note_leniency(
            value.tokens.start,
            what,
            format!("write `{}(…)` round it", to.name()),
        );
        value.ty = to;
    }

    /// In a lax dialect, makes a value the type that it is used as: drops components, repeats a
    /// scalar, or rounds.
    fn coerce(&mut self, value: &mut Value, to: Type) {
        let from = value.ty;
        let fits = (from.is_simple() && to.is_simple() && (from.rows >= to.rows || from.rows == 1))
            || (from.is_numeric()
                && to.is_numeric()
                && to.columns > 1
                && from.columns > to.columns);
        if self.dialect.is_lax() && fits && !from.converts_to(to) {
            self.cast(
                value,
                to,
                format!("`{}` is used as `{}`", from.name(), to.name()),
            );
        }
    }
}
