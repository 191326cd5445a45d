//! The mutable state that the steps of `emit` share while they emit one stage.
//!
//! A stage can be emitted many times: once to draw with, and as *copies* with code added to record what it computes. In
//! generated GLSL, `$` stands for tesslab's reserved prefix.

use gl_types::Stage;

use super::additions::Additions;
use crate::analysis::{Module, qualifiers::Storage};
use crate::syntax::{ExprId, TokenId, TokenRange};
use crate::translate::{TranslatedShader, Translation, edits::Edits, generated::Generated};

/// A stage that is being emitted. It starts with the edits and generated code from translation, and collects those that
/// this particular copy needs.
pub struct Emitter<'a> {
    pub translation: &'a Translation,
    pub shader: &'a TranslatedShader,
    pub module: &'a Module,
    pub additions: &'a Additions,
    pub edits: Edits,
    /// The top-level statements that are left out whole, in source order.
    pub omitted: Vec<TokenRange>,
    pub generated: Generated,
    /// Generated functions and globals that the user's code refers to. They are emitted before it.
    pub helpers: String,
    /// Generated functions that refer to the user's names. They are emitted after the user's code.
    pub trailer: String,
    /// Text to insert around expressions. If two wraps cover the same tokens, the earlier one goes inside.
    pub wraps: Vec<Wrap>,
    /// Text to insert around statements, outside all of `wraps`.
    pub statement_wraps: Vec<Wrap>,
    /// The statements that a recording geometry shader runs instead of emitting a vertex.
    pub at_each_vertex: String,
    /// A geometry shader's `max_vertices` in this copy, if it is known.
    pub max_vertices: Option<u32>,
    temporaries: usize,
}

/// Text to insert before and after a token range.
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
            omitted: Vec::new(),
            helpers: String::new(),
            trailer: String::new(),
            wraps: Vec::new(),
            statement_wraps: Vec::new(),
            at_each_vertex: String::new(),
            max_vertices: translation
                .geometry_budget
                .and_then(|budget| budget.vertices),
            temporaries: 0,
        }
    }

    /// Queues text to insert around an expression. [`Self::apply_wraps`] inserts it once every step has run.
    pub fn wrap(&mut self, expr: ExprId, before: impl Into<String>, after: impl Into<String>) {
        self.wraps.push(Wrap {
            tokens: self.module.tree[expr].tokens,
            before: before.into(),
            after: after.into(),
        });
    }

    /// Applies the queued wraps, innermost first, so that wraps which share a token nest as their expressions do.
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
    pub fn define_function(&mut self, name: &str, body: &str) {
        self.helpers += &format!("void {name}();\n");
        self.trailer += &format!("void {name}() {{\n{body}\n}}\n");
    }

    /// Declares a variable at the top of the function that holds `expr`, and returns its name. Outside any function, the
    /// variable is a global, and `ty` must be a built-in type.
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
        } else {
            self.helpers += &format!("{ty} {name};\n");
        }
        name
    }

    /// Returns a token's text, with the replacements made so far.
    pub fn token_text(&self, token: TokenId) -> &str {
        self.edits.text(self.module, token)
    }

    /// Returns the text of a token range, with the replacements made so far.
    pub fn text(&self, tokens: TokenRange) -> String {
        self.edits.text_of(self.module, tokens)
    }

    /// Redirects every call of the built-in `functions` to `replacement`.
    pub fn replace_calls(&mut self, functions: &[&str], replacement: &str) {
        for (_, callee) in self.module.calls_of(functions) {
            self.edits.replace(callee, replacement);
        }
    }

    /// Returns the tokens of the body of `main`, including its braces.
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

    /// Whether variables with this storage qualifier become ordinary globals in this copy. A fragment shader's outputs
    /// do when the copy has an `ending`, which outputs a record in their place.
    pub fn demotes(&self, storage: Storage) -> bool {
        storage == Storage::Out
            && self.shader.stage == Stage::Fragment
            && self.additions.ending.is_some()
    }
}
