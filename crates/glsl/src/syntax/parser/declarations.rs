//! Parses declarations of variables, structs, interface blocks and functions.

use diagnostics::finding::Expected;

use super::cursor::{Parser, next_id};
use super::expressions::is_numeric_type;
use crate::syntax::qualifiers::Keyword;
use crate::syntax::tokens::{Name, TokenId};
use crate::syntax::tree::*;

impl Parser<'_> {
    /// Returns the next token's keyword if it is a qualifier. Old shaders use later keywords as identifiers, so the
    /// token after it is checked too.
    fn qualifier_ahead(&self) -> Option<Keyword> {
        let keyword = Keyword::from_text(self.peek())?;
        let opens_list =
            matches!(keyword, Keyword::Layout | Keyword::Subroutine) && self.peek_second() == "(";
        (self.is_name(self.at.next()) || opens_list || self.peek_second() == ";").then_some(keyword)
    }

    /// Returns the first token from `token` on that is not part of a `[…]`.
    pub fn after_dimensions(&self, mut token: TokenId) -> TokenId {
        while self.text(token) == "["
            && let Some(closing) = self.brackets.closing(token)
        {
            token = closing.next();
        }
        token
    }

    /// Whether a declaration comes next. No expression starts with two names, or with `a[…] b`.
    pub fn is_at_declaration(&self) -> bool {
        let has_type_and_name =
            self.is_name(self.at) && self.is_name(self.after_dimensions(self.at.next()));
        has_type_and_name || self.peek() == "struct" || self.qualifier_ahead().is_some()
    }

    /// Parses a statement that starts with qualifiers or a type.
    pub fn declaration_statement(&mut self) -> StmtKind {
        if self.peek() == "precision" && Keyword::from_text(self.peek_second()).is_some() {
            self.advance();
            self.qualifiers();
            self.type_specifier();
            self.end_statement();
            return StmtKind::Precision;
        }

        let qualifiers = self.qualifiers();
        let has_qualifiers = !qualifiers.tokens.is_empty();
        // Qualifiers alone, as in `layout(quads) in;`.
        if has_qualifiers && self.eat(";") {
            return StmtKind::DefaultQualifiers(qualifiers);
        }
        // Qualifiers and names with no type, as in `invariant a, b;`.
        if has_qualifiers && matches!(self.peek_second(), ";" | ",") {
            return self.requalification(qualifiers);
        }

        let ty = self.type_specifier();
        if self.peek_second() == "("
            && let Some(name) = self.eat_name()
        {
            return self.function(qualifiers, ty, name);
        }
        StmtKind::Declaration(self.declarator_list(qualifiers, ty))
    }

    fn requalification(&mut self, qualifiers: QualifierList) -> StmtKind {
        let mut names = Vec::new();
        while let Some(name) = self.eat_name() {
            names.push(name);
            if !self.eat(",") {
                break;
            }
        }
        self.end_statement();
        StmtKind::Requalification { qualifiers, names }
    }

    fn qualifiers(&mut self) -> QualifierList {
        let start = self.at;
        let mut list = QualifierList::default();
        while let Some(keyword) = self.qualifier_ahead() {
            let token = self.advance();
            list.keywords.push((keyword, token));
            match keyword {
                Keyword::Layout => list.layouts.push(self.layout(token)),
                Keyword::Subroutine => self.subroutine_types(),
                _ => {}
            }
        }
        list.tokens = self.since(start);
        list
    }

    /// Parses the parenthesised list after the keyword `layout`.
    fn layout(&mut self, keyword: TokenId) -> Layout {
        let opening = self.at;
        let mut items = Vec::new();
        if self.expect("(") {
            while let Some(name) = self.eat_name() {
                let value = self.eat("=").then(|| self.assignment());
                items.push(LayoutQualifier {
                    name: name.text.to_lowercase(),
                    value,
                    tokens: self.since(name.token),
                });
                if !self.eat(",") {
                    break;
                }
            }
            self.close(opening, ")");
        }
        Layout {
            items,
            tokens: self.since(keyword),
        }
    }

    /// Skips the optional `(Type, …)` after the keyword `subroutine`.
    fn subroutine_types(&mut self) {
        let opening = self.at;
        if self.eat("(") {
            while self.eat_name().is_some() && self.eat(",") {}
            self.close(opening, ")");
        }
    }

    /// Parses an identifier, reading `unsigned int` as `uint`.
    pub fn type_or_other_name(&mut self) -> Option<Name> {
        if self.peek() == "unsigned" && self.peek_second() == "int" {
            let unsigned = self.advance();
            self.tree
                .nonstandard
                .push(Nonstandard::UnsignedInt(unsigned));
            return Some(Name {
                text: "uint".into(),
                token: self.advance(),
            });
        }
        self.eat_name()
    }

    fn type_specifier(&mut self) -> TypeSpecifier {
        let start = self.at;
        let base = if self.eat("struct") {
            match self.eat_name() {
                Some(name)
                    if self.is_name(self.at)
                        && self.peek_second() != "{"
                        && !self.is_name(self.at.next()) =>
                {
                    self.tree
                        .nonstandard
                        .push(Nonstandard::StructKeyword(start));
                    TypeName::Named(name)
                }
                name => TypeName::Struct(self.members(name)),
            }
        } else {
            match self.type_or_other_name() {
                Some(name) if self.peek() == "{" => TypeName::Block(self.members(Some(name))),
                Some(name) => TypeName::Named(name),
                None => {
                    self.error(Expected::Type);
                    TypeName::Error
                }
            }
        };
        let dimensions = self.dimensions();
        TypeSpecifier {
            base,
            dimensions,
            tokens: self.since(start),
        }
    }

    /// Parses zero or more array dimensions, `[…]`.
    pub fn dimensions(&mut self) -> Vec<Dimension> {
        let mut dimensions = Vec::new();
        while self.peek() == "[" {
            let opening = self.advance();
            let size = (self.peek() != "]").then(|| self.expression_as(ExprRole::Other));
            self.close(opening, "]");
            dimensions.push(Dimension {
                size,
                tokens: self.since(opening),
            });
        }
        dimensions
    }

    /// Parses the body of a struct or of an interface block.
    fn members(&mut self, name: Option<Name>) -> StructId {
        let opening = self.at;
        let mut members = Vec::new();
        if self.expect("{") {
            while self.is_name(self.at) {
                members.push(self.nested(|parser| {
                    let qualifiers = parser.qualifiers();
                    let ty = parser.type_specifier();
                    parser.declarator_list(qualifiers, ty)
                }));
            }
            self.close(opening, "}");
        }
        self.tree.structs.alloc(Struct {
            name,
            members,
            body: self.since(opening),
        })
    }

    /// Parses the declarators that follow a type, and the closing semicolon.
    fn declarator_list(&mut self, qualifiers: QualifierList, ty: TypeSpecifier) -> DeclarationId {
        // After `struct S { … }`, a keyword starts the next declaration: the semicolon was forgotten.
        let starts_next = ty.name().is_none()
            && (self.qualifier_ahead().is_some()
                || matches!(self.peek(), "void" | "struct")
                || is_numeric_type(self.peek()));

        let mut declarators = Vec::new();
        if !starts_next {
            declarators.extend(self.declarator());
        }
        while !declarators.is_empty() && self.eat(",") {
            match self.declarator() {
                Some(declarator) => declarators.push(declarator),
                None => self.error(Expected::Name),
            }
        }
        self.end_statement();
        self.add_declaration(qualifiers, ty, declarators)
    }

    /// Parses a parameter or a loop condition: a declaration with at most one name and no semicolon.
    pub fn single_declaration(&mut self) -> DeclarationId {
        let qualifiers = self.qualifiers();
        let ty = self.type_specifier();
        let declarators = Vec::from_iter(self.declarator());
        self.add_declaration(qualifiers, ty, declarators)
    }

    fn declarator(&mut self) -> Option<DeclaratorId> {
        let name = self.eat_name()?;
        let dimensions = self.dimensions();
        let initializer = self.eat("=").then(|| self.initializer());

        // Expressions cannot contain declarations, so the next declaration to be added is this declarator's.
        let declaration = next_id(&self.tree.declarations);
        let id = self.tree.declarators.alloc(Declarator {
            declaration,
            name,
            dimensions,
            initializer,
            end: self.at,
        });
        if let Some(value) = initializer {
            self.tree.exprs[value].role = ExprRole::InitializerOf(id);
        }
        Some(id)
    }

    fn add_declaration(
        &mut self,
        qualifiers: QualifierList,
        ty: TypeSpecifier,
        declarators: Vec<DeclaratorId>,
    ) -> DeclarationId {
        let tokens = self.since(qualifiers.tokens.start);
        self.tree.declarations.alloc(Declaration {
            qualifiers,
            ty,
            declarators,
            tokens,
        })
    }

    /// Parses a function prototype or definition, starting at the parenthesis after its name.
    fn function(
        &mut self,
        qualifiers: QualifierList,
        returns: TypeSpecifier,
        name: Name,
    ) -> StmtKind {
        let opening = self.advance();
        if self.peek_second() == ")" {
            // `f(void)` has no parameters.
            self.eat("void");
        }
        let mut parameters = Vec::new();
        while self.is_name(self.at) {
            parameters.push(self.single_declaration());
            if !self.eat(",") {
                break;
            }
            if !self.is_name(self.at) {
                self.error(Expected::Type);
            }
        }
        self.close(opening, ")");

        let body = (self.peek() == "{").then(|| self.statement(StmtRole::FunctionBody));
        if body.is_none() {
            self.end_statement();
        }
        StmtKind::Function(self.tree.functions.alloc(Function {
            qualifiers,
            returns,
            name,
            parameters,
            body,
        }))
    }
}
