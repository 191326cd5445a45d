//! Declarations of variables, and the types that they start with.

use std::ops::Range;

use diagnostics::limits;
use gl_types::Stage;

use super::Parser;
use super::names::{Meaning, SizedType};
use crate::arithmetic::Bounds;
use crate::outline::{
    Assignment, AssignmentKind, Initializer, Member, Part, Redeclaration, Requalification, Struct,
    Variable,
};
use crate::qualifiers::{Qualifiers, Storage};
use crate::types::{BaseType, Type};
use crate::words;

/// How far ahead to look for the `]` of `float[3] name`.
const LONGEST_ARRAY_SIZE: usize = 16;

/// What the variables of one declaration share.
struct Head {
    qualifiers: Qualifiers,
    qualifier_tokens: Range<usize>,
    ty: SizedType,
    type_tokens: Range<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Global,
    Local,
}

/// What is known of an initialiser's value.
#[derive(Clone, Copy)]
struct InitialValue {
    is_constant: bool,
    bounds: Option<Bounds>,
}

impl Parser<'_> {
    /// The type that a token names. A name that the user gave to a variable or function is not one.
    pub(super) fn type_named(&mut self, token: usize) -> Option<Type> {
        let name = self.text(token);
        match self.meaning(name) {
            Some(Meaning::Type(ty)) => {
                self.rename_if_reserved(token);
                Some(ty)
            }
            Some(Meaning::Variable(_)) => None,
            None if self.functions.contains_key(name) => None,
            None => Type::named(name).or_else(|| self.cg_type(token)),
        }
    }

    /// In a lax dialect, gives a type of Cg its name in GLSL.
    fn cg_type(&mut self, token: usize) -> Option<Type> {
        let name = self.text(token);
        let glsl = words::from_cg(name).filter(|_| self.dialect.is_lax())?;
        let ty = Type::named(glsl)?;

        self.outline.edits.replace(token, glsl);
        self.outline.note_leniency(
            token,
            format!("`{name}` is a type of Cg, not GLSL"),
            format!("write `{glsl}`"),
        );
        Some(ty)
    }

    pub(super) fn at_declaration(&mut self) -> bool {
        let mut after_type = self.at + 1;
        if self.text(after_type) == "[" && self.type_named(self.at).is_some() {
            let mut ahead = self.tokens[after_type..].iter().take(LONGEST_ARRAY_SIZE);
            after_type += ahead
                .position(|token| token.is("]"))
                .map_or(0, |close| close + 1);
        }
        self.at_qualifier()
            || self.is("struct")
            || (self.is_name(self.at) && self.is_name(after_type))
    }

    /// Reads any `[…]`, and adds them to `element`.
    pub(super) fn dimensions(&mut self, element: SizedType) -> Option<SizedType> {
        let mut sized = element;
        let mut known_elements = 1u64;
        while self.eat("[") {
            let mut size = None;
            if !self.is("]") {
                size = self
                    .expression()?
                    .bounds
                    .map(|bounds| bounds.greatest.max(1) as u64);
                known_elements = known_elements.saturating_mul(size.unwrap_or(1));
                self.within(limits::ARRAY_ELEMENTS, known_elements)?;
            }
            self.expect("]")?;

            sized.ty = sized.ty.with_arrays(1);
            sized.elements = sized
                .elements
                .zip(size)
                .map(|(so_far, size)| so_far.saturating_mul(size as u32));
        }
        Some(sized)
    }

    /// Reads the members between braces, and gives the index of the struct that they make.
    pub(super) fn members(&mut self) -> Option<usize> {
        self.expect("{")?;
        let mut members = Vec::new();
        while !self.eat("}") {
            members.extend(self.member_declaration()?);
        }

        let sizes = members
            .iter()
            .map(|member| self.outline.components(member.ty, member.elements));
        let components = sizes.fold(0, u32::saturating_add);
        self.outline.structs.push(Struct {
            members,
            components,
        });
        Some(self.outline.structs.len() - 1)
    }

    /// `flat vec3 a, b[2];`
    fn member_declaration(&mut self) -> Option<Vec<Member>> {
        let start = self.at;
        let qualifiers = self.qualifiers()?;
        let qualifier_tokens = start..self.at;
        let shared_type = self.nested(Self::type_specifier)?;
        if self.dialect.version == 110 && self.text(qualifier_tokens.end) == "struct" {
            self.hoist_struct(qualifier_tokens.end..self.at);
        }

        let mut names = Vec::new();
        loop {
            let token = self.name()?;
            self.note_if_reserved(token);
            self.rename_if_reserved(token);
            names.push((token, self.dimensions(shared_type)?));
            if !self.eat(",") {
                break;
            }
        }
        self.expect(";")?;

        let member = |(token, sized): (usize, SizedType)| Member {
            name: self.tokens[token].text.clone(),
            ty: sized.ty,
            elements: sized.elements,
            qualifiers: qualifiers.clone(),
            token,
            qualifier_tokens: qualifier_tokens.clone(),
            declaration: start..self.at,
        };
        Some(names.into_iter().map(member).collect())
    }

    /// Moves the definition of a struct out of another's, where only GLSL 1.10 allows it, and
    /// leaves its name.
    fn hoist_struct(&mut self, definition: Range<usize>) {
        let after_keyword = definition.start + 1;
        let name = if self.is_name(after_keyword) {
            self.edited_text(after_keyword).to_owned()
        } else {
            let name = format!("$Struct{after_keyword}");
            self.outline
                .edits
                .replace(definition.start, format!("struct {name}"));
            name
        };

        self.hoist(definition.clone());
        self.hoisted += "; ";
        self.outline.edits.replace(definition.start, name);
    }

    /// In EXT_gpu_shader4's `unsigned int`, steps over the first word and makes `uint` of the
    /// second.
    pub(super) fn skip_unsigned(&mut self) -> bool {
        let is_unsigned_int = self.is("unsigned") && self.text(self.at + 1) == "int";
        if is_unsigned_int {
            self.outline.edits.remove(self.at..self.at + 1);
            self.at += 1;
            self.outline.edits.replace(self.at, "uint");
        }
        is_unsigned_int
    }

    pub(super) fn type_specifier(&mut self) -> Option<SizedType> {
        let ty = if self.eat("struct") {
            let name = self.name();
            let ty = Type::scalar(BaseType::Struct(self.members()?));
            if let Some(name) = name {
                self.rename_if_reserved(name);
                self.bind(name, Meaning::Type(ty));
            }
            ty
        } else if self.skip_unsigned() {
            self.at += 1;
            Type::scalar(BaseType::Uint)
        } else {
            let name = self.name()?;
            self.type_named(name).unwrap_or(Type::UNKNOWN)
        };
        self.dimensions(ty.into())
    }

    pub(super) fn declaration(&mut self, scope: Scope) -> Option<()> {
        let start = self.at;
        if self.is("precision") {
            self.recover();
            return Some(());
        }

        let qualifiers = self.qualifiers()?;
        let qualifier_tokens = start..self.at;
        if self.eat(";") {
            match qualifiers.storage {
                Storage::In => self.outline.input_layout.extend(qualifiers.layout),
                _ => self.outline.output_layout.extend(qualifiers.layout),
            }
            return Some(());
        }
        if matches!(self.text(self.at + 1), ";" | ",") {
            return self.requalification(start);
        }
        if scope == Scope::Global && !self.is("struct") && self.text(self.at + 1) == "{" {
            return self.block(qualifiers, qualifier_tokens);
        }

        let ty = self.type_specifier()?;
        if self.text(self.at + 1) == "(" {
            return match scope {
                Scope::Global if qualifiers.has("subroutine") => self.subroutine(ty.ty),
                Scope::Global => self.function(ty.ty),
                Scope::Local => self.local_prototype(start, ty.ty),
            };
        }

        let head = Head {
            qualifiers,
            type_tokens: qualifier_tokens.end..self.at,
            qualifier_tokens,
            ty,
        };
        let mut comma = None;
        while !self.eat(";") {
            self.declarator(&head, comma, scope)?;
            comma = Some(self.at);
            if !self.is(";") {
                self.expect(",")?;
            }
        }
        Some(())
    }

    /// The names in `invariant a, b;`, a statement that begins at `start`. To qualify a variable is
    /// not to use it.
    fn requalification(&mut self, start: usize) -> Option<()> {
        let mut symbols = Vec::new();
        loop {
            let token = self.name()?;
            let symbol = self.mention(token)?;
            self.outline.symbols[symbol].uses.pop();
            symbols.push(symbol);
            if !self.eat(",") {
                break;
            }
        }
        self.expect(";")?;

        self.outline.requalifications.push(Requalification {
            tokens: start..self.at,
            symbols,
        });
        Some(())
    }

    fn initializer(&mut self, ty: Type) -> Option<InitialValue> {
        if !self.eat("{") {
            let mut value = self.assignment()?;
            self.coerce(&mut value, ty);
            return Some(InitialValue {
                is_constant: value.is_constant,
                bounds: value.bounds,
            });
        }

        let mut is_constant = true;
        while !self.eat("}") {
            is_constant &= self
                .nested(|parser| parser.initializer(Type::UNKNOWN))?
                .is_constant;
            self.eat(",");
        }
        Some(InitialValue {
            is_constant,
            bounds: None,
        })
    }

    /// One variable of a declaration: its name, dimensions and initialiser. `comma` comes before
    /// it.
    fn declarator(&mut self, head: &Head, comma: Option<usize>, scope: Scope) -> Option<()> {
        let token = self.name()?;
        let sized = self.dimensions(head.ty)?;
        let array_tokens = token + 1..self.at;

        let equals = self.at;
        let earlier_z_reads = self.outline.tess_coord_z.len();
        let value = if self.eat("=") {
            Some(self.initializer(sized.ty)?)
        } else {
            None
        };

        let elements = sized
            .elements
            .or_else(|| self.listed_elements(equals).filter(|_| value.is_some()));
        let symbol = self.declare(token, SizedType { elements, ..sized });
        if value.is_some() {
            self.outline.assignments.push(Assignment {
                kind: AssignmentKind::Initializer { end: self.at },
                symbol,
                target: token..token + 1,
                part: Part {
                    end: token + 1,
                    ty: sized.ty,
                    elements: self.outline.symbols[symbol].elements,
                    indices: Vec::new(),
                },
                result: sized.ty,
                expression: token..self.at,
            });
        }
        for read in &mut self.outline.tess_coord_z[earlier_z_reads..] {
            read.variable = Some(symbol);
        }
        if self.at == equals + 2 {
            self.note_copy(symbol, self.text(equals + 1));
        }

        let mut qualifiers = head.qualifiers.clone();
        if let Some(value) = value.filter(|_| qualifiers.storage == Storage::Const) {
            let is_integer = sized.ty.base <= BaseType::Uint;
            self.outline.symbols[symbol].is_constant = value.is_constant;
            self.outline.symbols[symbol].bounds =
                value.bounds.filter(|_| value.is_constant && is_integer);

            let must_be_constant = scope == Scope::Global || !self.dialect.has_420_syntax;
            if must_be_constant && !value.is_constant {
                let what = format!(
                    "`{}` is `const`, but its value is not a constant expression",
                    self.text(token)
                );
                self.outline.note_leniency(token, what, "remove `const`");
                qualifiers.storage = Storage::Private;
                if scope == Scope::Local {
                    self.outline.edits.remove(head.qualifier_tokens.clone());
                }
            }
        }
        if scope == Scope::Local {
            return Some(());
        }

        // Old geometry shaders say only `varying`, and their inputs are the arrays.
        let says_only_varying = qualifiers
            .words
            .last()
            .is_some_and(|last| &**last == "varying");
        if self.dialect.stage == Stage::Geometry && says_only_varying && sized.ty.arrays > 0 {
            qualifiers.storage = Storage::In;
        }
        if self.outline.symbols[symbol].is_built_in() {
            let name = self.tokens[token].text.clone();
            let qualifiers = head.qualifiers.clone();
            self.outline.redeclarations.push(Redeclaration {
                name,
                qualifiers,
                elements: sized.elements,
            });
        }

        self.outline.variables.push(Variable {
            symbol,
            token,
            qualifiers,
            as_written: head.qualifiers.clone(),
            qualifier_tokens: head.qualifier_tokens.clone(),
            type_tokens: head.type_tokens.clone(),
            comma,
            array_tokens,
            initializer: value.map(|value| Initializer {
                equals,
                is_constant: value.is_constant,
            }),
            end: self.at,
            block: None,
        });
        Some(())
    }

    /// How many values the initialiser that has just been read lists, if it is `T[](…)` or `{…}`.
    fn listed_elements(&self, equals: usize) -> Option<u32> {
        let is_list = self.text(equals + 1) == "{"
            || (self.text(equals + 2) == "["
                && self.text(self.at - 1) == ")"
                && Type::named(self.text(equals + 1)).is_some());

        let mut depth = 0;
        let mut commas = 0;
        for token in equals..self.at {
            match self.text(token) {
                "(" | "{" => depth += 1,
                ")" | "}" => depth -= 1,
                "," if depth == 1 && self.text(token + 1) != "}" => commas += 1,
                _ => {}
            }
        }
        is_list.then_some(commas + 1)
    }

    /// Notes a variable that starts as a copy of one of the built-ins whose copies are followed.
    fn note_copy(&mut self, symbol: usize, original: &str) {
        match original {
            "gl_TessCoord" => self.tess_coord_copies.push(symbol),
            "gl_InvocationID" => self.invocation_copies.push(symbol),
            _ => {}
        }
    }
}
