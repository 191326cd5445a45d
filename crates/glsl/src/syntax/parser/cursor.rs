//! The parser's state: its position in the tokens and the tree so far, with the methods for error recovery.

use diagnostics::finding::{Expected, SyntaxError};
use diagnostics::limits::{self, Limit};
use la_arena::{Arena, Idx, IdxRange, RawIdx};

use super::brackets::Brackets;
use crate::lexer::{Token, TokenKind};
use crate::syntax::tokens::{Name, TokenId, TokenRange};
use crate::syntax::tree::{
    Expr, ExprId, ExprKind, ExprRole, ParseError, Stmt, StmtId, StmtKind, StmtRole, Tree,
};

pub struct Parser<'a> {
    tokens: &'a [Token],
    pub brackets: Brackets,
    /// The next token to read.
    pub at: TokenId,
    pub tree: Tree,
    /// The current nesting depth, which is checked against `limits::NESTING`.
    depth: u64,
    current: OpenStatement,
}

/// The nodes and errors collected so far for the statement that is being parsed.
#[derive(Default)]
struct OpenStatement {
    exprs: Vec<ExprId>,
    children: Vec<StmtId>,
    is_malformed: bool,
    skipped_names: Vec<Name>,
}

/// Returns the handle that an arena will give to its next node.
pub fn next_id<T>(arena: &Arena<T>) -> Idx<T> {
    Idx::from_raw(RawIdx::from_u32(arena.len() as u32))
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        Self {
            tokens,
            brackets: Brackets::of(tokens),
            at: TokenId::default(),
            tree: Tree::default(),
            depth: 0,
            current: OpenStatement::default(),
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.at.index() >= self.tokens.len()
    }

    /// Returns the text of a token, or an empty string past the end of the input.
    pub fn text(&self, token: TokenId) -> &'a str {
        self.tokens
            .get(token.index())
            .map_or("", |token| &token.text)
    }

    pub fn kind(&self, token: TokenId) -> Option<TokenKind> {
        self.tokens.get(token.index()).map(|token| token.kind)
    }

    pub fn is_name(&self, token: TokenId) -> bool {
        self.kind(token) == Some(TokenKind::Name)
    }

    /// Returns the text of the next token.
    pub fn peek(&self) -> &'a str {
        self.text(self.at)
    }

    /// Returns the text of the token after the next.
    pub fn peek_second(&self) -> &'a str {
        self.text(self.at.next())
    }

    /// Consumes the next token, and returns it.
    pub fn advance(&mut self) -> TokenId {
        let token = self.at;
        if !self.is_at_end() {
            self.at = token.next();
        }
        token
    }

    /// Consumes the next token if it is `text`. Returns whether it was.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek() == text;
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Consumes and returns the next token if it is an identifier.
    pub fn eat_name(&mut self) -> Option<Name> {
        if !self.is_name(self.at) {
            return None;
        }
        let token = self.advance();
        Some(Name {
            text: self.tokens[token.index()].text.clone(),
            token,
        })
    }

    /// Returns the tokens that have been read since `start`.
    pub fn since(&self, start: TokenId) -> TokenRange {
        start.until(self.at)
    }

    /// Records a syntax error at the next token. Only a statement's first error is kept, since the rest follow from it.
    pub fn error(&mut self, expected: Expected) {
        if std::mem::replace(&mut self.current.is_malformed, true) {
            return;
        }
        let error = SyntaxError::Unexpected {
            expected,
            found: (!self.is_at_end()).then(|| self.peek().to_owned()),
        };
        self.tree.errors.push(ParseError {
            error,
            found: self.at,
        });
    }

    /// Consumes `punctuation`, or records an error that it is missing. Returns whether it was present.
    pub fn expect(&mut self, punctuation: &'static str) -> bool {
        if self.eat(punctuation) {
            return true;
        }
        if !std::mem::replace(&mut self.current.is_malformed, true) {
            let error = SyntaxError::Missing {
                punctuation,
                after: self.text(self.at.previous()).to_owned(),
            };
            self.tree.errors.push(ParseError {
                error,
                found: self.at,
            });
        }
        false
    }

    /// Consumes the bracket that closes `opening`. Any tokens before it are skipped, with an error.
    pub fn close(&mut self, opening: TokenId, bracket: &'static str) {
        match self.brackets.closing(opening) {
            Some(closing) if closing > self.at => {
                self.error(Expected::Punctuation(bracket));
                while self.at <= closing {
                    self.skip();
                }
            }
            _ => {
                self.expect(bracket);
            }
        }
    }

    /// Skips an unexpected token. An identifier is remembered, since it may still refer to a variable.
    pub fn skip(&mut self) {
        let is_member = self.text(self.at.previous()) == ".";
        match self.eat_name() {
            Some(name) if !is_member => self.current.skipped_names.push(name),
            Some(_) => {}
            None => {
                self.advance();
            }
        }
    }

    /// Skips to the end of the statement: past its `;` or its block, or up to the `}` that encloses it.
    pub fn skip_statement(&mut self) {
        while !self.is_at_end() && self.peek() != "}" {
            if self.eat(";") {
                return;
            }
            let end_of_block = self
                .brackets
                .closing(self.at)
                .filter(|&closing| self.text(closing) == "}");
            if let Some(closing) = end_of_block {
                while self.at <= closing {
                    self.skip();
                }
                self.eat(";");
                return;
            }
            self.skip();
        }
    }

    /// Consumes the `;` that ends a statement. If it is missing but another statement seems to follow, parsing
    /// continues there. Otherwise the rest of the statement is skipped.
    pub fn end_statement(&mut self) {
        // In `a = 1 b = 2;` only the semicolon is missing, and a name starts the next statement.
        let was_malformed = self.current.is_malformed;
        if !self.expect(";") && (was_malformed || !self.is_name(self.at)) {
            self.skip_statement();
        }
    }

    /// Returns whether `amount` is within `limit`. If not, records the error and jumps to the end of the input.
    pub fn is_within(&mut self, limit: Limit, amount: u64) -> bool {
        let Err(error) = limit.check(amount as f64) else {
            return true;
        };
        let end = TokenId::from_index(self.tokens.len());
        self.tree
            .exceeded_limit
            .get_or_insert((error, self.at.min(end.previous())));
        self.at = end;
        false
    }

    /// Runs `parse` one nesting level deeper. Past the nesting limit the input is treated as ended, which stops the
    /// recursion.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        self.is_within(limits::NESTING, self.depth);
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Adds an expression that spans from `start` to the current position, and makes it the parent of its operands.
    pub fn add_expr(&mut self, start: TokenId, kind: ExprKind) -> ExprId {
        let id = next_id(&self.tree.exprs);
        let operands = kind.operands();
        for &operand in &operands {
            self.tree.exprs[operand].role = ExprRole::OperandOf(id);
        }

        self.current.exprs.push(id);
        self.tree.exprs.alloc(Expr {
            kind,
            tokens: self.since(start),
            role: ExprRole::Other,
            // `in_statement` corrects this when the statement ends.
            stmt: next_id(&self.tree.stmts),
            subtree_start: operands
                .first()
                .map_or(id, |&first| self.tree[first].subtree_start),
            is_short_circuited: false,
        })
    }

    /// Adds the statement that `parse` reads, and makes it the parent of the nodes that `parse` adds.
    pub fn in_statement(
        &mut self,
        role: StmtRole,
        parse: impl FnOnce(&mut Self) -> StmtKind,
    ) -> StmtId {
        let start = self.at;
        let first_expr = next_id(&self.tree.exprs);
        let outer = std::mem::take(&mut self.current);
        let kind = parse(self);
        let own = std::mem::replace(&mut self.current, outer);

        let id = self.tree.stmts.alloc(Stmt {
            kind,
            tokens: self.since(start),
            role,
            parent: None,
            function: None,
            exprs: IdxRange::new(first_expr..next_id(&self.tree.exprs)),
            is_malformed: own.is_malformed,
            skipped_names: own.skipped_names,
        });
        for expr in own.exprs {
            self.tree.exprs[expr].stmt = id;
        }
        for child in own.children {
            self.tree.stmts[child].parent = Some(id);
        }
        self.current.children.push(id);
        id
    }
}
