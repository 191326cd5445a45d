//! The state of one writing of a stage, which the steps of `emit` add to.

use gl_types::Stage;

use super::additions::Additions;
use crate::analysis::{Module, qualifiers::Storage};
use crate::syntax::{ExprId, TokenId, TokenRange};
use crate::translate::{TranslatedShader, Translation, edits::Edits, generated::Generated};

/// A stage on its way out: its own edits and additions, and those of this one writing of it.
pub struct Emitter<'a> {
    pub translation: &'a Translation,
    pub shader: &'a TranslatedShader,
    pub module: &'a Module,
    pub additions: &'a Additions,
    pub edits: Edits,
    pub generated: Generated,
    /// Functions that the user's code calls, which go before it.
    pub helpers: String,
    /// Functions that use the user's names, which go after it.
    pub trailer: String,
    /// Text to go round expressions. Of two round the same tokens, the first goes inside.
    pub wraps: Vec<Wrap>,
    /// Text to go round statements, outside all of `wraps`.
    pub statement_wraps: Vec<Wrap>,
    /// What a geometry shader that records does in place of emitting a vertex.
    pub at_each_vertex: String,
    temporaries: usize,
}

/// Text to go before and after some tokens.
pub struct Wrap {
    pub tokens: TokenRange,
    pub before: String,
    pub after: String,
}

impl<'a> Emitter<'a> {
    pub fn new(
        translation: &'a Translation,
        shader: &'a TranslatedShader,
        additions: &'a Additions,
    ) -> Self {
        Self {
            translation,
            shader,
            module: &shader.module,
            additions,
            edits: shader.edits.clone(),
            generated: shader.generated.clone(),
            helpers: String::new(),
            trailer: String::new(),
            wraps: Vec::new(),
            statement_wraps: Vec::new(),
            at_each_vertex: String::new(),
            temporaries: 0,
        }
    }

    /// Puts text round an expression, once every step has asked for its own.
    pub fn wrap(&mut self, expr: ExprId, before: impl Into<String>, after: impl Into<String>) {
        self.wraps.push(Wrap {
            tokens: self.module.tree[expr].tokens,
            before: before.into(),
            after: after.into(),
        });
    }

    /// Applies the inner wraps first, so that those that share a token nest as their expressions do.
    pub fn apply_wraps(&mut self) {
        self.wraps.sort_by_key(|wrap| wrap.tokens.len());
        for Wrap {
            tokens,
            before,
            after,
        } in self.wraps.iter().chain(&self.statement_wraps)
        {
            self.edits.wrap(*tokens, before, after);
        }
    }

    /// Defines a function after the user's code, and declares it before.
    pub fn define_later(&mut self, name: &str, body: &str) {
        self.helpers += &format!("void {name}();\n");
        self.trailer += &format!("void {name}() {{\n{body}\n}}\n");
    }

    /// Declares a variable at the top of the function that holds `expr`, and returns its name.
    pub fn temporary(&mut self, ty: &str, expr: ExprId) -> String {
        let name = format!("$kept{}", self.temporaries);
        self.temporaries += 1;
        if let Some(body) = self
            .module
            .tree
            .function_of(expr)
            .and_then(|function| self.module.body_of(function))
        {
            self.edits.append(body.start, &format!(" {ty} {name};"));
        }
        name
    }

    /// A token as it stands after the steps so far.
    pub fn token_text(&self, token: TokenId) -> &str {
        self.edits.text(self.module, token)
    }

    /// Some tokens as they stand after the steps so far.
    pub fn text(&self, tokens: TokenRange) -> String {
        self.edits.text_of(self.module, tokens)
    }

    /// Makes every call of some built-in functions call `replacement` instead.
    pub fn replace_calls(&mut self, functions: &[&str], replacement: &str) {
        for (_, callee) in self.module.calls_of(functions) {
            self.edits.replace(callee, replacement);
        }
    }

    /// The body of `main`, from brace to brace.
    pub fn main_body(&self) -> Option<TokenRange> {
        self.module.body_of(self.module.main()?)
    }

    /// Renames the user's `main`, and adds one that calls it and then runs `statements`.
    pub fn run_after_main(&mut self, statements: &str) {
        for &main in self.module.mains() {
            self.edits
                .replace(self.module.tree[main].name.token, "$main");
        }
        self.trailer += &format!("void main() {{ $main();\n{statements}\n}}\n");
    }

    /// Whether variables of a storage become ordinary variables in this copy.
    pub fn demotes(&self, storage: Storage) -> bool {
        storage == Storage::Out
            && self.shader.stage == Stage::Fragment
            && self.additions.ending.is_some()
    }
}
