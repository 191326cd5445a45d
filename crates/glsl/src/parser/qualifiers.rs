//! The qualifiers that start a declaration.

use gl_types::Stage;

use super::Parser;
use crate::outline::Layout;
use crate::qualifiers::{LayoutItem, Qualifiers, Storage};
use crate::words;

/// How far ahead to look for the `)` of `subroutine(…)`.
const LONGEST_SUBROUTINE_LIST: usize = 64;

impl Parser<'_> {
    /// Old shaders use later qualifiers as names, so what follows the word decides.
    pub(super) fn at_qualifier(&self) -> bool {
        let word = self.text(self.at);
        let next = self.text(self.at + 1);
        let opens_list = matches!(word, "layout" | "subroutine") && next == "(";
        words::is_qualifier(word) && (self.is_name(self.at + 1) || opens_list || next == ";")
    }

    /// The list after the word `layout`.
    fn layout(&mut self) -> Option<Vec<LayoutItem>> {
        let start = self.at - 1;
        self.expect("(")?;

        let mut items = Vec::new();
        loop {
            let name = self.name()?;
            let bounds = if self.eat("=") {
                self.assignment()?.bounds
            } else {
                None
            };
            items.push(LayoutItem {
                name: self.text(name).to_lowercase(),
                tokens: name..self.at,
                argument: (name + 1..self.at)
                    .flat_map(|token| [" ", self.edited_text(token)])
                    .collect(),
                value: bounds.map(|bounds| bounds.least),
            });
            if !self.eat(",") {
                break;
            }
        }
        self.expect(")")?;

        self.outline.layouts.push(Layout {
            tokens: start..self.at,
            items: items.clone(),
        });
        Some(items)
    }

    pub(super) fn qualifiers(&mut self) -> Option<Qualifiers> {
        let mut found = Qualifiers::default();
        while self.at_qualifier() {
            let token = self.at;
            let word = self.tokens[token].text.clone();
            self.at += 1;

            match &*word {
                "layout" => found.layout.extend(self.layout()?),
                "const" if found.storage == Storage::Private => found.storage = Storage::Const,
                "in" | "attribute" => found.storage = Storage::In,
                "out" => found.storage = Storage::Out,
                "uniform" => found.storage = Storage::Uniform,
                "varying" if self.dialect.stage == Stage::Fragment => found.storage = Storage::In,
                "varying" => found.storage = Storage::Out,
                "flat" | "smooth" | "noperspective" => {
                    if self.is("varying") {
                        let what = format!("`{word} varying` needs an extension");
                        self.outline.note_leniency(
                            token,
                            what,
                            format!("write `{word} in` or `{word} out`"),
                        );
                    }
                    found.interpolation = Some(word.clone());
                }
                "patch" => found.patch = true,
                "static" | "inline" => self.outline.edits.remove(token..token + 1),
                "subroutine" if self.eat("(") => {
                    let mut ahead = self.tokens[self.at..].iter().take(LONGEST_SUBROUTINE_LIST);
                    self.at += ahead.position(|token| token.is(")"))? + 1;
                }
                _ => {}
            }
            found.words.push(word);
        }
        Some(found)
    }
}
