//! A recursive-descent parser that never fails.
//!
//! If a token is missing, the parser records an error and continues. If a token is unexpected, it skips to the closing
//! bracket or to the end of the statement. It needs no symbol table and never backtracks, so it runs in linear time.

mod brackets;
mod cursor;
mod declarations;
mod expressions;
mod statements;

use super::tree::{ExprKind, ExprRole, StmtKind, StmtRole, Tree};
use crate::lexer::Token;
use crate::operators::BinaryOperator;
use cursor::Parser;

/// Parses a whole stage.
pub fn parse(tokens: &[Token]) -> Tree {
    let mut parser = Parser::new(tokens);
    while !parser.is_at_end() {
        let stmt = parser.statement(StmtRole::TopLevel);
        parser.tree.top_level.push(stmt);
    }

    let mut tree = parser.tree;
    tree.mentions_main = tokens.iter().any(|token| token.is("main"));
    pass_down_functions(&mut tree);
    pass_down_short_circuits(&mut tree);
    tree
}

/// Parses one expression, as the only statement of a tree.
pub fn parse_expression(tokens: &[Token]) -> Tree {
    let mut parser = Parser::new(tokens);
    parser.in_statement(StmtRole::TopLevel, |parser| {
        StmtKind::Expr(parser.expression_as(ExprRole::Discarded))
    });
    parser.tree
}

/// Sets `Stmt::function` on every statement. Iterating in reverse visits parents before their children.
fn pass_down_functions(tree: &mut Tree) {
    let stmts: Vec<_> = tree.stmts.iter().map(|(id, _)| id).collect();
    for stmt in stmts.into_iter().rev() {
        let Some(parent) = tree[stmt].parent else {
            continue;
        };
        tree.stmts[stmt].function = match tree[parent].kind {
            StmtKind::Function(function) => Some(function),
            _ => tree[parent].function,
        };
    }
}

/// Marks the expressions that `&&`, `||` or `?:` may skip.
fn pass_down_short_circuits(tree: &mut Tree) {
    let exprs: Vec<_> = tree.exprs.iter().map(|(id, _)| id).collect();
    for expr in exprs.into_iter().rev() {
        let Some(parent) = tree.parent(expr) else {
            continue;
        };
        let parent_may_skip_it = match tree[parent].kind {
            ExprKind::Binary {
                operator: BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr,
                right,
                ..
            } => expr == right,
            ExprKind::Conditional { condition, .. } => expr != condition,
            _ => false,
        };
        tree.exprs[expr].is_short_circuited = parent_may_skip_it || tree[parent].is_short_circuited;
    }
}

#[cfg(test)]
mod tests;
