//! The parser's state: its place in the tokens, the tree so far, and how it recovers from errors.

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
    /// How many constructs enclose the one being read.
    depth: u64,
    current: OpenStatement,
}

/// What has been gathered for the statement that is being read.
#[derive(Default)]
struct OpenStatement {
    exprs: Vec<ExprId>,
    children: Vec<StmtId>,
    is_malformed: bool,
    skipped_names: Vec<Name>,
}

/// The handle that an arena will give to its next node.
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

    /// The text of a token. It is empty past the end.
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

    /// The text of the next token.
    pub fn peek(&self) -> &'a str {
        self.text(self.at)
    }

    /// The text of the token after the next.
    pub fn peek_second(&self) -> &'a str {
        self.text(self.at.next())
    }

    /// Steps over the next token, and returns it.
    pub fn advance(&mut self) -> TokenId {
        let token = self.at;
        if !self.is_at_end() {
            self.at = token.next();
        }
        token
    }

    /// Steps over the next token if it is `text`, and says whether it was.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek() == text;
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Steps over the next token if it is an identifier.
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

    /// The tokens that have been read since `start`.
    pub fn since(&self, start: TokenId) -> TokenRange {
        start.until(self.at)
    }

    /// Notes that something else should stand here. Only a statement's first error is kept, since the
    /// rest follow from it.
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

    /// Steps over `punctuation`, or notes that it is missing.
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

    /// Steps over the bracket that closes `opening`, skipping whatever is left before it.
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

    /// Steps over a token that makes no sense here. A name among such tokens may still be a variable's.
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

    /// Steps over the `;` that ends a statement. If it is missing before what looks like the next
    /// statement, that is read as usual.
    pub fn end_statement(&mut self) {
        let was_malformed = self.current.is_malformed;
        if !self.expect(";") && (was_malformed || !self.is_name(self.at)) {
            self.skip_statement();
        }
    }

    /// If `amount` exceeds a limit, notes that and jumps to the end of the code.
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

    /// Runs `parse` one level deeper. Past the limit on nesting it finds no tokens left, so the
    /// recursion ends.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        self.is_within(limits::NESTING, self.depth);
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Adds an expression that began at `start` and ends here, and makes it its operands' parent.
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
            first_inside: operands
                .first()
                .map_or(id, |&first| self.tree[first].first_inside),
            is_short_circuited: false,
        })
    }

    /// Adds the statement that `parse` reads, and makes it the parent of what was added meanwhile.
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
