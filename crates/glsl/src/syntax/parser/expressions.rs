//! Parses expressions. The methods run from the lowest operator precedence to the highest.

use diagnostics::finding::Expected;
use diagnostics::limits;

use super::cursor::Parser;
use crate::lexer::{self, TokenKind};
use crate::operators::BinaryOperator;
use crate::syntax::tokens::{Name, TokenId};
use crate::syntax::tree::{ExprId, ExprKind, ExprRole, Literal, Nonstandard, UnaryOperator};

/// Keywords that start a statement, and so can never be an operand.
const STATEMENT_KEYWORDS: [&str; 10] = [
    "if", "else", "for", "while", "do", "return", "break", "continue", "discard", "struct",
];

impl Parser<'_> {
    /// Parses a top-level expression, and gives it `role`.
    pub fn expression_as(&mut self, role: ExprRole) -> ExprId {
        let expr = self.expression();
        self.tree.exprs[expr].role = role;
        expr
    }

    /// Parses a full expression, including any comma operators.
    fn expression(&mut self) -> ExprId {
        let start = self.at;
        let first = self.assignment();
        if self.peek() != "," {
            return first;
        }

        let mut items = vec![first];
        while self.eat(",") {
            items.push(self.assignment());
        }
        self.add_expr(start, ExprKind::Sequence(items))
    }

    /// Parses an initialiser: an expression, or a list of initialisers in braces.
    pub fn initializer(&mut self) -> ExprId {
        let start = self.at;
        if !self.eat("{") {
            return self.assignment();
        }

        let mut items = Vec::new();
        while self.peek() != "}" {
            items.push(self.nested(Self::initializer));
            if !self.eat(",") {
                break;
            }
        }
        self.close(start, "}");
        self.add_expr(start, ExprKind::List(items))
    }

    /// Parses an assignment expression, which is any expression without a top-level comma.
    pub fn assignment(&mut self) -> ExprId {
        self.nested(|parser| {
            let start = parser.at;
            let left = parser.binary(0);

            if parser.eat("?") {
                let if_true = parser.expression();
                parser.expect(":");
                let if_false = parser.assignment();
                return parser.add_expr(
                    start,
                    ExprKind::Conditional {
                        condition: left,
                        if_true,
                        if_false,
                    },
                );
            }

            // Comparisons such as `<=` have been read already, so only assignments end in `=` here.
            let Some(symbol) = parser.peek().strip_suffix('=') else {
                return left;
            };
            parser.advance();
            let value = parser.assignment();
            parser.add_expr(
                start,
                ExprKind::Assign {
                    operator: BinaryOperator::from_symbol(symbol),
                    target: left,
                    value,
                },
            )
        })
    }

    /// Parses binary operators by precedence climbing, consuming those that bind more tightly than `outer_precedence`.
    fn binary(&mut self, outer_precedence: u8) -> ExprId {
        let start = self.at;
        let mut left = self.unary();
        let mut count = 0;

        while let Some(operator) = BinaryOperator::from_symbol(self.peek())
            && operator.precedence() > outer_precedence
        {
            self.advance();
            count += 1;
            // Past the limit this jumps to the end of the input, which ends the loop.
            self.is_within(limits::OPERATORS, count);
            let right = self.binary(operator.precedence());
            left = self.add_expr(
                start,
                ExprKind::Binary {
                    operator,
                    left,
                    right,
                },
            );
        }
        left
    }

    fn unary(&mut self) -> ExprId {
        let start = self.at;
        let operator = match self.peek() {
            "+" => UnaryOperator::Plus,
            "-" => UnaryOperator::Negate,
            "!" => UnaryOperator::LogicalNot,
            "~" => UnaryOperator::BitNot,
            _ => {
                let Some(by) = self.eat_increment() else {
                    return self.postfix();
                };
                let target = self.nested(Self::unary);
                return self.add_expr(start, ExprKind::Increment { target, by });
            }
        };

        self.advance();
        let operand = self.nested(Self::unary);
        self.add_expr(start, ExprKind::Unary { operator, operand })
    }

    /// Consumes `++` or `--`, and returns 1 or -1.
    fn eat_increment(&mut self) -> Option<i64> {
        if self.eat("++") {
            Some(1)
        } else if self.eat("--") {
            Some(-1)
        } else {
            None
        }
    }

    fn postfix(&mut self) -> ExprId {
        let start = self.at;
        let mut base = self.primary();
        let mut count = 0;

        while self.is_within(limits::OPERATORS, count) {
            let opening = self.at;
            let kind = if self.eat("[") {
                let index = self.expression();
                self.close(opening, "]");
                ExprKind::Index { base, index }
            } else if self.eat(".") {
                let Some(field) = self.field_of(base) else {
                    break;
                };
                field
            } else if let Some(by) = self.eat_increment() {
                ExprKind::Increment { target: base, by }
            } else {
                break;
            };
            base = self.add_expr(start, kind);
            count += 1;
        }
        base
    }

    /// Parses what follows a dot: a member, a swizzle or `length()`.
    fn field_of(&mut self, base: ExprId) -> Option<ExprKind> {
        let Some(name) = self.eat_name() else {
            self.error(Expected::Name);
            return None;
        };
        let opening = self.at;
        if !self.eat("(") {
            return Some(ExprKind::Field { base, name });
        }
        self.close(opening, ")");
        Some(ExprKind::Length { base })
    }

    fn primary(&mut self) -> ExprId {
        // Some compilers accept `const vec3(1.0)` in an expression. The keyword is skipped, and noted for removal.
        while self.peek() == "const" && self.is_name(self.at.next()) {
            let keyword = self.advance();
            self.tree
                .nonstandard
                .push(Nonstandard::ConstBeforeValue(keyword));
        }

        let start = self.at;
        let kind = match self.peek() {
            "(" => self.parenthesized(),
            "true" | "false" => {
                let token = self.advance();
                ExprKind::Literal(Literal::Bool(self.text(token) == "true"))
            }
            _ if self.kind(start) == Some(TokenKind::Number) => ExprKind::Literal(self.number()),
            word if STATEMENT_KEYWORDS.contains(&word) => self.missing_expression(),
            _ => match self.type_or_other_name() {
                Some(name) => self.variable_or_call(name),
                None => self.missing_expression(),
            },
        };
        self.add_expr(start, kind)
    }

    fn missing_expression(&mut self) -> ExprKind {
        self.error(Expected::Expression);
        ExprKind::Error
    }

    /// Parses a numeric literal. One like `1f`, which GLSL does not allow, is noted for repair.
    fn number(&mut self) -> Literal {
        let token = self.advance();
        let text = self.text(token);
        if let Some(value) = lexer::integer(text) {
            return if text.ends_with(['u', 'U']) {
                Literal::Uint(value)
            } else {
                Literal::Int(value)
            };
        }

        if let Some(digits) = text.strip_suffix(['f', 'F'])
            && digits.bytes().all(|byte| byte.is_ascii_digit())
        {
            self.tree.nonstandard.push(Nonstandard::FloatWithoutPoint {
                token,
                digits: digits.to_owned(),
            });
        }
        let value = text
            .trim_end_matches(['f', 'F', 'l', 'L'])
            .parse()
            .unwrap_or(f64::NAN);
        if text.ends_with("lf") || text.ends_with("LF") {
            Literal::Double(value)
        } else {
            Literal::Float(value)
        }
    }

    /// Parses a parenthesised expression or a C-style cast.
    fn parenthesized(&mut self) -> ExprKind {
        let opening = self.advance();
        let is_cast = self.peek_second() == ")" && is_numeric_type(self.peek());
        if is_cast && let Some(ty) = self.eat_name() {
            self.advance();
            return ExprKind::Cast {
                ty,
                operand: self.nested(Self::unary),
            };
        }

        let inner = self.expression();
        self.close(opening, ")");
        ExprKind::Parenthesized(inner)
    }

    fn variable_or_call(&mut self, name: Name) -> ExprKind {
        if self.text(self.after_dimensions(self.at)) != "(" {
            return ExprKind::Name(name);
        }

        let dimensions = self.dimensions();
        let opening = self.at;
        self.expect("(");
        ExprKind::Call {
            callee: name,
            dimensions,
            arguments: self.arguments(opening),
        }
    }

    /// Parses the arguments of a call, and the parenthesis that closes `opening`.
    fn arguments(&mut self, opening: TokenId) -> Vec<ExprId> {
        if self.peek_second() == ")" {
            self.eat("void");
        }

        let mut arguments = Vec::new();
        if self.peek() != ")" {
            arguments.push(self.assignment());
            while self.eat(",") {
                arguments.push(self.assignment());
            }
        }
        self.close(opening, ")");
        arguments
    }
}

/// Whether a word names one of the scalar, vector or matrix types of GLSL 1.20, the last version in
/// which a driver accepts a cast.
pub fn is_numeric_type(word: &str) -> bool {
    let is_sized = |prefix: &str| matches!(word.strip_prefix(prefix), Some("2" | "3" | "4"));
    matches!(word, "bool" | "int" | "float")
        || ["vec", "ivec", "bvec", "mat"].into_iter().any(is_sized)
}
