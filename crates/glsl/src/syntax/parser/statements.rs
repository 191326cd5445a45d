//! Parses statements.

use diagnostics::finding::Expected;

use super::cursor::Parser;
use crate::syntax::tree::{
    Branch, ExprId, ExprRole, Loop, LoopCondition, Nonstandard, StmtId, StmtKind, StmtRole,
};

impl Parser<'_> {
    /// Parses one statement. At least one token is consumed, except at the end of the input or of a block.
    pub fn statement(&mut self, role: StmtRole) -> StmtId {
        if self.peek() == "[" && self.peek_second() == "[" {
            let start = self.at;
            while !self.is_at_end() && !matches!(self.peek(), "]" | ";" | "{" | "}") {
                self.advance();
            }
            self.expect("]");
            self.expect("]");
            self.tree
                .nonstandard
                .push(Nonstandard::Attributes(self.since(start)));
        }
        self.in_statement(role, |parser| match role {
            StmtRole::TopLevel => parser.top_level_statement(),
            StmtRole::FunctionBody | StmtRole::SwitchBody => parser.block(),
            _ => parser.nested(Self::local_statement),
        })
    }

    fn top_level_statement(&mut self) -> StmtKind {
        if self.eat(";") {
            return StmtKind::Empty;
        }
        if self.is_name(self.at) {
            return self.declaration_statement();
        }

        self.error(Expected::Declaration);
        if !self.eat("}") {
            self.skip_statement();
        }
        StmtKind::Error
    }

    fn local_statement(&mut self) -> StmtKind {
        match self.peek() {
            "{" => self.block(),
            ";" => self.simple(StmtKind::Empty),
            "if" => self.if_chain(),
            "while" => self.while_loop(),
            "do" => self.do_loop(),
            "for" => self.for_loop(),
            "switch" => self.switch(),
            "case" | "default" => self.label(),
            "return" => self.return_statement(),
            "break" => self.jump(StmtKind::Break),
            "continue" => self.jump(StmtKind::Continue),
            "discard" => self.jump(StmtKind::Discard),
            "else" => {
                self.error(Expected::Statement);
                self.advance();
                StmtKind::Error
            }
            _ if self.is_at_declaration() => self.declaration_statement(),
            _ => {
                let expr = self.expression_as(ExprRole::Discarded);
                self.simple(StmtKind::Expr(expr))
            }
        }
    }

    /// Ends a statement that needs only its semicolon.
    fn simple(&mut self, kind: StmtKind) -> StmtKind {
        self.end_statement();
        kind
    }

    fn jump(&mut self, kind: StmtKind) -> StmtKind {
        self.advance();
        self.simple(kind)
    }

    fn return_statement(&mut self) -> StmtKind {
        self.advance();
        let value = (self.peek() != ";").then(|| self.expression_as(ExprRole::Returned));
        self.simple(StmtKind::Return(value))
    }

    fn block(&mut self) -> StmtKind {
        let mut stmts = Vec::new();
        if self.expect("{") {
            while !self.is_at_end() && self.peek() != "}" {
                stmts.push(self.statement(StmtRole::InBlock));
            }
            self.expect("}");
        }
        StmtKind::Block(stmts)
    }

    /// Parses the header of an `if`, a loop or a `switch`: a keyword, and then `parse` in parentheses.
    fn header<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.advance();
        let opening = self.at;
        let is_open = self.expect("(");
        let inside = parse(self);
        if is_open {
            self.close(opening, ")");
        } else {
            self.eat(")");
        }
        inside
    }

    fn condition(&mut self) -> ExprId {
        self.expression_as(ExprRole::Condition)
    }

    fn loop_condition(&mut self) -> LoopCondition {
        if !self.is_at_declaration() {
            return LoopCondition::Expr(self.condition());
        }
        LoopCondition::Declaration(self.in_statement(StmtRole::LoopHeader, |parser| {
            StmtKind::Declaration(parser.single_declaration())
        }))
    }

    /// Parses an `if` statement. `else if` branches are read in a loop, so that they do not count as nesting.
    fn if_chain(&mut self) -> StmtKind {
        let mut branches = Vec::new();
        while self.peek() == "if" {
            let condition = self.header(Self::condition);
            branches.push(Branch {
                condition,
                body: self.statement(StmtRole::BranchOrLoopBody),
            });
            if !self.eat("else") {
                return StmtKind::If {
                    branches,
                    otherwise: None,
                };
            }
        }
        StmtKind::If {
            branches,
            otherwise: Some(self.statement(StmtRole::BranchOrLoopBody)),
        }
    }

    fn while_loop(&mut self) -> StmtKind {
        let condition = Some(self.header(Self::loop_condition));
        let body = self.statement(StmtRole::BranchOrLoopBody);
        StmtKind::Loop(Loop {
            init: None,
            condition,
            step: None,
            body,
            tests_last: false,
        })
    }

    fn do_loop(&mut self) -> StmtKind {
        self.advance();
        let body = self.statement(StmtRole::BranchOrLoopBody);

        let mut condition = None;
        if self.peek() == "while" {
            condition = Some(LoopCondition::Expr(self.header(Self::condition)));
            self.end_statement();
        } else {
            self.expect("while");
        }
        StmtKind::Loop(Loop {
            init: None,
            condition,
            step: None,
            body,
            tests_last: true,
        })
    }

    fn for_loop(&mut self) -> StmtKind {
        let (init, condition, step) = self.header(|parser| {
            let init = parser.statement(StmtRole::LoopHeader);
            let condition = (parser.peek() != ";").then(|| parser.loop_condition());
            parser.expect(";");
            let step = (parser.peek() != ")").then(|| parser.expression_as(ExprRole::Discarded));
            (Some(init), condition, step)
        });
        let body = self.statement(StmtRole::BranchOrLoopBody);
        StmtKind::Loop(Loop {
            init,
            condition,
            step,
            body,
            tests_last: false,
        })
    }

    fn switch(&mut self) -> StmtKind {
        let selector = self.header(|parser| parser.expression_as(ExprRole::Other));
        StmtKind::Switch {
            selector,
            body: self.statement(StmtRole::SwitchBody),
        }
    }

    fn label(&mut self) -> StmtKind {
        let keyword = self.advance();
        let value = (self.text(keyword) == "case").then(|| self.expression_as(ExprRole::Other));
        self.expect(":");
        StmtKind::Label(value)
    }
}
