//! Declarations: variables, structs and interface blocks.

use std::{ops::Range, rc::Rc};

use super::{Meaning, Parser};
use crate::shader::{
    Stage,
    outline::{LayoutItem, Qualifiers, Storage, Variable},
    types::{Base, Type},
    words,
};

/// What the declarators of one declaration share.
struct Head {
    qualifiers: Qualifiers,
    qualifier_tokens: Range<usize>,
    ty: Type,
    type_tokens: Range<usize>,
}

/// A member of a struct or block.
struct Member {
    token: usize,
    ty: Type,
    /// The whole declaration that it is part of, and that one's qualifiers.
    declaration: Range<usize>,
    qualifiers: Range<usize>,
}

impl Parser<'_> {
    /// The type that a token names. A name that the user gave to a variable or function is not one.
    pub(super) fn type_named(&mut self, token: usize) -> Option<Type> {
        let name = self.text(token);
        match self.meaning(name) {
            Some(Meaning::Type(ty)) => Some(ty).inspect(|_| drop(self.unreserve(token, false))),
            Some(Meaning::Variable(_)) => None,
            None if self.functions.contains_key(name) => None,
            None => Type::named(name).or_else(|| {
                let glsl = words::from_cg(name).filter(|_| self.dialect.is_lax())?;
                let ty = Type::named(glsl)?;
                self.outline.edits.replace(token, glsl);
                self.outline.excuse(token, format!("`{name}` is a type of Cg, not GLSL"), format!("write `{glsl}`"));
                Some(ty)
            }),
        }
    }

    fn at_qualifier(&self) -> bool {
        let opens_list = matches!(self.text(self.at), "layout" | "subroutine") && self.text(self.at + 1) == "(";
        words::is_qualifier(self.text(self.at))
            && (self.is_name(self.at + 1) || opens_list || self.text(self.at + 1) == ";")
    }

    pub(super) fn at_declaration(&mut self) -> bool {
        let mut after = self.at + 1;
        if self.text(after) == "[" && self.type_named(self.at).is_some() {
            after += self.tokens[after..].iter().take(16).position(|token| token.is("]")).map_or(0, |close| close + 1);
        }
        self.at_qualifier() || self.is("struct") || (self.is_name(self.at) && self.is_name(after))
    }

    fn layout(&mut self, items: &mut Vec<LayoutItem>) -> Option<()> {
        self.expect("(")?;
        loop {
            let token = self.name()?;
            let value = if self.eat("=") { self.assignment()?.range.map(|range| range.0) } else { None };
            let argument = (token + 1..self.at).flat_map(|token| [" ", self.text(token)]).collect();
            items.push(LayoutItem { name: self.text(token).to_lowercase(), token, argument, value });
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    pub(super) fn qualifiers(&mut self) -> Option<Qualifiers> {
        let mut found = Qualifiers::default();
        while self.at_qualifier() {
            let word = self.tokens[self.at].text.clone();
            self.at += 1;
            match &*word {
                "layout" => self.layout(&mut found.layout)?,
                "const" if found.storage == Storage::Private => found.storage = Storage::Const,
                "in" | "attribute" => found.storage = Storage::In,
                "out" => found.storage = Storage::Out,
                "uniform" => found.storage = Storage::Uniform,
                "varying" => {
                    found.storage = if self.dialect.stage == Stage::Fragment { Storage::In } else { Storage::Out }
                }
                "flat" | "smooth" | "noperspective" => {
                    if self.is("varying") {
                        self.outline.excuse(
                            self.at - 1,
                            format!("`{word} varying` needs an extension"),
                            format!("write `{word} in` or `{word} out`"),
                        );
                    }
                    found.interpolation = Some(word.clone());
                }
                "patch" => found.patch = true,
                "static" | "inline" => self.outline.edits.remove(self.at - 1..self.at),
                "subroutine" if self.eat("(") => {
                    self.at += self.tokens[self.at..].iter().take(64).position(|t| t.is(")"))? + 1
                }
                _ => {}
            }
            found.others.push(word);
        }
        Some(found)
    }

    /// Any `[…]`, and how many.
    pub(super) fn array_sizes(&mut self) -> Option<u8> {
        let (mut count, mut elements) = (0u8, 1u64);
        while self.eat("[") {
            if !self.is("]") {
                elements = elements.saturating_mul(self.expression()?.range.map_or(1, |range| range.1.max(1) as u64));
                self.within(crate::limits::ARRAY_ELEMENTS, elements)?;
            }
            self.expect("]")?;
            count = count.saturating_add(1);
        }
        Some(count)
    }

    /// The members between braces, and the type that they make.
    fn members(&mut self) -> Option<(Vec<Member>, Type)> {
        self.expect("{")?;
        let mut members = Vec::new();
        while !self.eat("}") {
            let (start, first) = (self.at, members.len());
            self.qualifiers()?;
            let qualifiers = start..self.at;
            let ty = self.nested(Self::type_specifier)?;
            loop {
                let token = self.name()?;
                self.excuse_reserved(token);
                self.unreserve(token, false);
                members.push(Member {
                    token,
                    ty: ty.with_arrays(self.array_sizes()?),
                    declaration: 0..0,
                    qualifiers: qualifiers.clone(),
                });
                if !self.eat(",") {
                    break;
                }
            }
            self.expect(";")?;
            members[first..].iter_mut().for_each(|member| member.declaration = start..self.at);
        }
        self.outline
            .structs
            .push(members.iter().map(|member| (self.tokens[member.token].text.clone(), member.ty)).collect());
        Some((members, Type::scalar(Base::Struct(self.outline.structs.len() - 1))))
    }

    pub(super) fn type_specifier(&mut self) -> Option<Type> {
        let ty = if self.eat("struct") {
            let name = self.name();
            let (_, ty) = self.members()?;
            if let Some(name) = name {
                self.unreserve(name, false);
                self.bind(name, Meaning::Type(ty));
            }
            ty
        } else {
            if self.is("unsigned") && self.text(self.at + 1) == "int" {
                self.outline.edits.remove(self.at..self.at + 1);
                self.outline.edits.replace(self.at + 1, "uint");
                self.at += 2;
                return Some(Type::scalar(Base::Uint));
            }
            let name = self.name()?;
            self.type_named(name).unwrap_or(Type::UNKNOWN)
        };
        Some(ty.with_arrays(self.array_sizes()?))
    }

    pub(super) fn declaration(&mut self, global: bool) -> Option<()> {
        let start = self.at;
        if self.is("precision") {
            self.recover();
            return Some(());
        }
        let qualifiers = self.qualifiers()?;
        let qualifier_tokens = start..self.at;
        if self.eat(";") {
            let layout = if qualifiers.storage == Storage::In {
                &mut self.outline.input_layout
            } else {
                &mut self.outline.output_layout
            };
            layout.extend(qualifiers.layout);
            return Some(());
        }
        if matches!(self.text(self.at + 1), ";" | ",") {
            // `invariant gl_Position;`
            return self.expression().and_then(|_| self.expect(";"));
        }
        if global && !self.is("struct") && self.text(self.at + 1) == "{" {
            return self.block(qualifiers, qualifier_tokens);
        }
        let ty = self.type_specifier()?;
        let head = Head { qualifiers, type_tokens: qualifier_tokens.end..self.at, qualifier_tokens, ty };
        if self.text(self.at + 1) == "(" {
            return self.function(ty);
        }
        let mut comma = None;
        while !self.eat(";") {
            self.declarator(&head, comma, global)?;
            comma = Some(self.at);
            if !self.is(";") {
                self.expect(",")?;
            }
        }
        Some(())
    }

    /// An initialiser, and whether it is constant, and its range.
    fn initializer(&mut self, ty: Type) -> Option<(bool, Option<(i64, i64)>)> {
        if !self.eat("{") {
            let mut value = self.assignment()?;
            self.coerce(&mut value, ty);
            return Some((value.constant, value.range));
        }
        let mut constant = true;
        while !self.eat("}") {
            constant &= self.nested(|parser| parser.initializer(Type::UNKNOWN))?.0;
            self.eat(",");
        }
        Some((constant, None))
    }

    fn declarator(&mut self, head: &Head, comma: Option<usize>, global: bool) -> Option<()> {
        let token = self.name()?;
        let ty = head.ty.with_arrays(self.array_sizes()?);
        let (array_tokens, equals, z_reads) = (token + 1..self.at, self.at, self.outline.tess_coord_z.len());
        let initializer = if self.eat("=") { Some(self.initializer(ty)?) } else { None };
        let symbol = self.declare(token, ty);
        self.outline.tess_coord_z[z_reads..].iter_mut().for_each(|read| read.variable = Some(symbol));
        match self.text(equals + 1) {
            "gl_TessCoord" if self.at == equals + 2 => self.tess_coords.push(symbol),
            "gl_InvocationID" if self.at == equals + 2 => self.invocations.push(symbol),
            _ => {}
        }
        let mut qualifiers = head.qualifiers.clone();
        if let (Storage::Const, Some((constant, range))) = (qualifiers.storage, initializer) {
            self.outline.symbols[symbol].constant = constant;
            self.outline.symbols[symbol].range = range.filter(|_| constant && ty.base <= Base::Uint);
            if !constant && (global || self.dialect.version < 420) {
                let what = format!("`{}` is `const`, but its value is not a constant expression", self.text(token));
                self.outline.excuse(token, what, "remove `const`");
                qualifiers.storage = Storage::Private;
                if !global {
                    self.outline.edits.remove(head.qualifier_tokens.clone());
                }
            }
        }
        if global {
            // Old geometry shaders say only `varying`, and their inputs are the arrays.
            if self.dialect.stage == Stage::Geometry
                && ty.arrays > 0
                && qualifiers.others.last().is_some_and(|last| &**last == "varying")
            {
                qualifiers.storage = Storage::In;
            }
            self.outline.variables.push(Variable {
                symbol,
                token,
                qualifiers,
                qualifier_tokens: head.qualifier_tokens.clone(),
                type_tokens: head.type_tokens.clone(),
                comma,
                array_tokens,
                initializer: initializer.map(|(constant, _)| (equals, constant)),
                end: self.at,
                block: None,
            });
        }
        Some(())
    }

    fn block(&mut self, qualifiers: Qualifiers, qualifier_tokens: Range<usize>) -> Option<()> {
        let name = self.name()?;
        let (members, ty) = self.members()?;
        let (close, instance) = (self.at - 1, self.name());
        let ty = ty.with_arrays(self.array_sizes()?);
        self.expect(";")?;
        let block: Rc<str> = self.tokens[name].text.clone();
        if &*block == "gl_PerVertex" {
            // Members that the core profile dropped travel in a block of tesslab's.
            let core = ["gl_Position", "gl_PointSize", "gl_ClipDistance", "gl_CullDistance"];
            for member in members.iter().filter(|member| !core.contains(&&*self.tokens[member.token].text)) {
                self.outline.edits.remove(member.declaration.clone());
            }
            return Some(());
        }
        let declared: Vec<(usize, Type)> = match instance {
            Some(instance) => vec![(instance, ty)],
            None => members.iter().map(|member| (member.token, member.ty)).collect(),
        };
        for (token, ty) in declared {
            // A member's name has to stay what it is in the other stage's block.
            let symbol = self.declare_as(token, ty, false);
            let (qualifiers, block) = (qualifiers.clone(), Some(block.clone()));
            let (qualifier_tokens, type_tokens, array_tokens) =
                (qualifier_tokens.clone(), name..name + 1, instance.map_or(0..0, |instance| instance + 1..self.at - 1));
            let (comma, initializer, end) = (None, None, self.at - 1);
            let variable = Variable {
                symbol,
                token,
                qualifiers,
                qualifier_tokens,
                type_tokens,
                comma,
                array_tokens,
                initializer,
                end,
                block,
            };
            self.outline.variables.push(variable);
        }
        if qualifiers.storage == Storage::Uniform {
            // A scene has no buffers to give, so a block's members become uniforms that it can set.
            let edits = &mut self.outline.edits;
            edits.remove(qualifier_tokens);
            members.iter().for_each(|member| edits.remove(member.qualifiers.clone()));
            if instance.is_some() {
                edits.prepend(name, "struct ");
                edits.append(close, &format!("; uniform {block}"));
            } else {
                edits.remove(name..name + 2);
                edits.remove(close..self.at);
                let starts: std::collections::BTreeSet<usize> =
                    members.iter().map(|member| member.declaration.start).collect();
                starts.into_iter().for_each(|start| edits.prepend(start, "uniform "));
            }
        }
        Some(())
    }
}
