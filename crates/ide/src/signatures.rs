//! The signatures of the function, or the scene command, whose arguments are being typed.

use std::ops::Range;

use crate::occurrences::{self, Entity};
use crate::scene_text::PartialCommand;
use crate::{Cursor, Manual, Project, built_ins, description, open_call};

pub struct Signature {
    pub label: String,
    /// The bytes of `label` that each parameter takes.
    pub parameters: Vec<Range<usize>>,
    pub documentation: Option<String>,
}

pub struct Signatures {
    /// The overloads. The list is never empty.
    pub all: Vec<Signature>,
    /// The position of the cursor's argument.
    pub argument: usize,
}

impl Signature {
    /// `separator` divides the parameters, which take the part `list` of the label.
    fn new(
        label: String,
        list: Range<usize>,
        separator: &str,
        documentation: Option<String>,
    ) -> Self {
        let mut start = list.start;
        let mut parameters = Vec::new();
        for parameter in label[list]
            .split(separator)
            .filter(|parameter| !parameter.is_empty())
        {
            parameters.push(start..start + parameter.len());
            start += parameter.len() + separator.len();
        }
        Self {
            label,
            parameters,
            documentation,
        }
    }

    fn of_function(label: String, documentation: Option<String>) -> Self {
        let list = label
            .find('(')
            .map_or(0..0, |open| open + 1..label.len() - 1);
        Self::new(label, list, ", ", documentation)
    }
}

impl Project {
    pub fn signatures(&self, cursor: Cursor<'_>, manual: Manual) -> Option<Signatures> {
        if let Some(scene) = self.scene_in(cursor.file) {
            let command = PartialCommand::at(&scene.source.text, cursor.offset)?;
            let usage = command.usage()?;
            let label = usage.to_string();
            let list = label.len().min(usage.name.len() + 1)..label.len();
            let signature = Signature::new(label, list, " ", manual(usage.name).map(String::from));
            return Some(Signatures {
                all: vec![signature],
                argument: command.argument(),
            });
        }

        let &(_, shader) = self.shaders_at(cursor).first()?;
        let module = &shader.module;
        let call = open_call::at_end_of(&shader.source_of(cursor.file)?.text[..cursor.offset])?;

        let own = occurrences::overloads(module, &call.name)
            .into_iter()
            .map(|function| {
                Signature::of_function(
                    description::of_function(module, function),
                    description::comment_on(module, &Entity::Function(function)),
                )
            });
        let constructor =
            occurrences::struct_named(module, &call.name, module.tokens().end).map(|id| {
                Signature::of_function(
                    description::of_constructor(module, id),
                    description::comment_on(module, &Entity::Struct(id)),
                )
            });
        let built_in = built_ins::named(&call.name)
            .filter(|entry| entry.section == built_ins::Section::Function)
            .map(|entry| {
                Signature::of_function(entry.declaration.into(), Some(entry.description.into()))
            });

        let all: Vec<Signature> = own.chain(constructor).chain(built_in).collect();
        (!all.is_empty()).then_some(Signatures {
            all,
            argument: call.argument,
        })
    }
}
