//! Interface blocks.

use std::ops::Range;

use super::Parser;
use super::names::SizedType;
use crate::outline::{Member, Redeclaration, UniformBlock, Variable};
use crate::qualifiers::{Qualifiers, Storage};
use crate::types::{BaseType, Type};

/// The members of `gl_PerVertex` that the core profile kept.
const CORE_MEMBERS: [&str; 4] = [
    "gl_Position",
    "gl_PointSize",
    "gl_ClipDistance",
    "gl_CullDistance",
];

impl Parser<'_> {
    /// From the block's name to its semicolon.
    pub(super) fn block(
        &mut self,
        qualifiers: Qualifiers,
        qualifier_tokens: Range<usize>,
    ) -> Option<()> {
        let name = self.name()?;
        let members = self.members()?;
        let closing_brace = self.at - 1;
        let instance = self.name();
        let sized = self.dimensions(Type::scalar(BaseType::Struct(members)).into())?;
        let semicolon = self.at;
        self.expect(";")?;

        if self.text(name) == "gl_PerVertex" {
            self.redeclare_per_vertex(
                qualifiers.storage,
                members,
                name + 1,
                qualifier_tokens.start..self.at,
            );
            return Some(());
        }

        let of_member = |member: &Member| {
            (
                member.token,
                SizedType {
                    ty: member.ty,
                    elements: member.elements,
                },
            )
        };
        let declared: Vec<(usize, SizedType)> = match instance {
            Some(instance) => vec![(instance, sized)],
            None => self.outline.structs[members]
                .members
                .iter()
                .map(of_member)
                .collect(),
        };
        let mut last_symbol = None;
        for (token, sized) in declared {
            // A member's name has to stay what it is in the other stage's block.
            let emitted = self.rename_if_reserved(token);
            let symbol = self.declare_as(token, emitted, sized);
            last_symbol = Some(symbol);

            self.outline.variables.push(Variable {
                symbol,
                token,
                qualifiers: qualifiers.clone(),
                as_written: qualifiers.clone(),
                qualifier_tokens: qualifier_tokens.clone(),
                type_tokens: name..name + 1,
                comma: None,
                array_tokens: instance.map_or(0..0, |instance| instance + 1..semicolon),
                initializer: None,
                end: semicolon,
                block: Some(self.tokens[name].text.clone()),
            });
        }

        if qualifiers.storage == Storage::Uniform {
            let instance = instance.and(last_symbol);
            let block = UniformBlock {
                qualifier_tokens,
                name,
                members,
                closing_brace,
                instance,
                semicolon,
            };
            self.outline.uniform_blocks.push(block);
        }
        Some(())
    }

    /// Takes the members that the core profile dropped out of `gl_PerVertex`: they travel in a
    /// block of tesslab's.
    fn redeclare_per_vertex(
        &mut self,
        storage: Storage,
        block: usize,
        opening_brace: usize,
        tokens: Range<usize>,
    ) {
        let outline = &mut self.outline;
        let members = &outline.structs[block].members;
        let is_core = |member: &Member| CORE_MEMBERS.contains(&&*member.name);

        for member in members {
            let qualifiers = Qualifiers {
                storage,
                ..member.qualifiers.clone()
            };
            let name = member.name.clone();
            outline.redeclarations.push(Redeclaration {
                name,
                qualifiers,
                elements: member.elements,
            });
            if !is_core(member) {
                outline.edits.remove(member.declaration.clone());
            }
        }

        let has_position = members.iter().any(|member| &*member.name == "gl_Position");
        if !members.iter().any(is_core) {
            outline.edits.remove(tokens);
        } else if storage == Storage::Out {
            outline.per_vertex_outputs = Some(block);
            outline.outputs_without_position = (!has_position).then_some(opening_brace);
        } else {
            outline.inputs_without_position = (!has_position).then_some(opening_brace);
        }
    }
}
