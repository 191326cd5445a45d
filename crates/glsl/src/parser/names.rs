//! Scopes and symbols, and new names for those of the user's that the driver would misread.

use rustc_hash::FxHashSet;

use super::Parser;
use crate::lexer::{Token, TokenKind};
use crate::outline::Symbol;
use crate::types::Type;
use crate::words;

/// A type, with the sizes of its dimensions multiplied together.
#[derive(Clone, Copy)]
pub(super) struct SizedType {
    pub ty: Type,
    /// 1 if it is no array, and `None` if a size is left out or cannot be worked out.
    pub elements: Option<u32>,
}

impl From<Type> for SizedType {
    fn from(ty: Type) -> Self {
        Self {
            ty,
            elements: Some(1),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// An index into `Outline::symbols`.
    Variable(usize),
    Type(Type),
}

/// The names that stand somewhere with no `(` after them, and no `.` before.
pub fn never_called(tokens: &[Token]) -> FxHashSet<&str> {
    let mut names = FxHashSet::default();
    for [before, token, after] in tokens.array_windows() {
        if token.kind == TokenKind::Name && !before.is(".") && !after.is("(") {
            names.insert(&*token.text);
        }
    }
    names
}

impl Parser<'_> {
    /// Runs `parse`, and then forgets the names that it declared.
    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer_count = self.declared.len();
        let result = parse(self);

        for name in self.declared.split_off(outer_count) {
            if let Some(Meaning::Variable(symbol)) = self.meanings.get_mut(&name).and_then(Vec::pop)
            {
                self.outline.symbols[symbol].scope.end = self.at;
            }
        }
        result
    }

    pub(super) fn meaning(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name)?.last().copied()
    }

    /// Gives a token's name a meaning until the scope ends.
    pub(super) fn bind(&mut self, token: usize, meaning: Meaning) {
        let name = self.tokens[token].text.clone();
        self.meanings.entry(name.clone()).or_default().push(meaning);
        self.declared.push(name);
    }

    fn add_symbol(&mut self, name: &str, emitted: String, sized: SizedType) -> usize {
        self.outline.symbols.push(Symbol {
            name: name.into(),
            emitted,
            ty: sized.ty,
            elements: sized.elements,
            is_constant: false,
            bounds: None,
            scope: if name.starts_with("gl_") { 0 } else { self.at }..usize::MAX,
            uses: Vec::new(),
            writes: Vec::new(),
            maybe_written: false,
        });
        self.outline.symbols.len() - 1
    }

    /// Gives a name of the user's a prefix, and returns what it is now called.
    fn rename(&mut self, token: usize) -> String {
        let renamed = format!("$u_{}", self.text(token));
        self.outline.edits.replace(token, renamed.as_str());
        renamed
    }

    /// Whether the driver would take a name that the user declares for a keyword.
    pub(super) fn is_reserved(&self, name: &str) -> bool {
        words::is_reserved(name) || words::is_later_keyword(name, self.dialect.version)
    }

    /// Gives what a declared name is called in the translated shader.
    pub(super) fn rename_if_reserved(&mut self, token: usize) -> String {
        let name = self.text(token);
        if self.is_reserved(name) {
            self.rename(token)
        } else {
            name.to_owned()
        }
    }

    /// A word that was free in the shader's own version is no fault of its author's.
    pub(super) fn note_if_reserved(&mut self, token: usize) {
        let name = self.text(token);
        if words::is_reserved(name) && !words::is_later_keyword(name, self.dialect.version) {
            self.outline.note_leniency(
                token,
                format!("`{name}` is a reserved word"),
                "choose another name",
            );
        }
    }

    /// Declares the variable that a token names, and gives its symbol.
    pub(super) fn declare(&mut self, token: usize, sized: SizedType) -> usize {
        // A variable called `texture` would hide the function that `texture2D` becomes.
        let hides_function = words::built_in_function(self.text(token)).is_some();
        let emitted = if hides_function {
            self.rename(token)
        } else {
            self.rename_if_reserved(token)
        };
        self.declare_as(token, emitted, sized)
    }

    pub(super) fn declare_as(&mut self, token: usize, emitted: String, sized: SizedType) -> usize {
        let name = self.text(token);
        if name.starts_with("gl_") {
            return self.built_in(name);
        }

        self.note_if_reserved(token);
        let symbol = self.add_symbol(name, emitted, sized);
        self.bind(token, Meaning::Variable(symbol));
        symbol
    }

    /// The symbol of a name that starts with `gl_`.
    pub(super) fn built_in(&mut self, name: &str) -> usize {
        if let Some(&symbol) = self.built_ins.get(name) {
            return symbol;
        }

        let ty = words::built_in_variable(&name["gl_".len()..]);
        let symbol = self.add_symbol(name, name.to_owned(), ty.into());
        self.outline.symbols[symbol].is_constant =
            name.starts_with("gl_Max") || name == "gl_VerticesIn";
        self.built_ins.insert(name.to_owned(), symbol);
        symbol
    }

    /// Records a use of the variable that a token names, if there is one, and gives its symbol.
    pub(super) fn mention(&mut self, token: usize) -> Option<usize> {
        let name = self.text(token);
        let index = match self.meaning(name) {
            Some(Meaning::Variable(symbol)) => symbol,
            None if name == "gl_InstanceIDARB" => self.built_in("gl_InstanceID"),
            None if name.starts_with("gl_") => self.built_in(name),
            None if self.dialect.gstap => self.built_in(&words::from_gstap(name)?),
            _ => return None,
        };

        let symbol = &mut self.outline.symbols[index];
        symbol.uses.push(token);
        if symbol.emitted != name {
            self.outline.edits.replace(token, symbol.emitted.as_str());
        }
        Some(index)
    }
}
