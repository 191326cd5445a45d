//! Macro definitions and their expansion. What a macro produces takes the place of its use.

use std::{collections::VecDeque, rc::Rc};

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{self, Place, Token, TokenKind};
use crate::{
    diagnostic::{Code, Diagnostic},
    limits,
};

/// A problem whose place is not yet a span.
pub type Fault = (Box<Diagnostic>, Place);

pub fn fault(place: Place, message: impl Into<String>, help: &str) -> Fault {
    (
        Box::new(Diagnostic::new(Code::GlslCompile, message).help(help)),
        place,
    )
}

pub fn within(limit: limits::Limit, amount: usize, place: Place) -> Result<(), Fault> {
    limit
        .check(amount as f64)
        .map_err(|problem| (Box::new(problem), place))
}

struct Macro {
    parameters: Option<Vec<Rc<str>>>,
    body: Vec<Token>,
}

#[derive(Clone)]
enum Item {
    Token(Token),
    /// A macro's name met inside its own expansion: it is never expanded.
    Spent(Token),
    /// Where a macro's expansion ends.
    End(Rc<str>),
}

impl Item {
    fn token(&self) -> Option<&Token> {
        match self {
            Self::Token(token) | Self::Spent(token) => Some(token),
            Self::End(_) => None,
        }
    }
}

#[derive(Default)]
pub struct Macros {
    defined: FxHashMap<Rc<str>, Rc<Macro>>,
    expanding: FxHashSet<Rc<str>>,
    /// Tokens handled so far, for the limit on expansion.
    pub work: usize,
}

impl Macros {
    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn define_text(&mut self, name: &str, text: &str) {
        let body = lexer::lines(text, 0).concat();
        self.defined.insert(
            name.into(),
            Rc::new(Macro {
                parameters: None,
                body,
            }),
        );
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// From what follows the name on a `#define` line.
    pub fn define(&mut self, name: &Token, mut body: &[Token]) -> Result<(), Fault> {
        let mut parameters = None;
        if body
            .first()
            .is_some_and(|first| first.is("(") && first.place.start == name.place.end)
        {
            let unclosed = || {
                fault(
                    name.place,
                    "this macro's parameters have no `)`",
                    "close the list on the same line",
                )
            };
            let close = body
                .iter()
                .position(|token| token.is(")"))
                .ok_or_else(unclosed)?;
            parameters = Some(
                body[..close]
                    .iter()
                    .filter(|token| token.kind == TokenKind::Name)
                    .map(|t| t.text.clone())
                    .collect(),
            );
            body = &body[close + 1..];
        }
        self.defined.insert(
            name.text.clone(),
            Rc::new(Macro {
                parameters,
                body: body.to_vec(),
            }),
        );
        Ok(())
    }

    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, Fault> {
        let items = self.expand_items(tokens.into_iter().map(Item::Token).collect(), 0)?;
        Ok(items.iter().filter_map(Item::token).cloned().collect())
    }

    /// The next token, after closing the expansions that end before it.
    fn next(&mut self, input: &mut VecDeque<Item>) -> Option<Item> {
        loop {
            match input.pop_front()? {
                Item::End(name) => drop(self.expanding.remove(&name)),
                Item::Token(token) if self.expanding.contains(&token.text) => {
                    return Some(Item::Spent(token));
                }
                item => return Some(item),
            }
        }
    }

    fn expand_items(
        &mut self,
        mut input: VecDeque<Item>,
        depth: usize,
    ) -> Result<Vec<Item>, Fault> {
        let mut output = Vec::new();
        while let Some(item) = self.next(&mut input) {
            let called = || {
                input
                    .iter()
                    .find_map(Item::token)
                    .is_some_and(|next| next.is("("))
            };
            let found = if let Item::Token(name) = &item {
                self.defined.get(&name.text).cloned().zip(Some(name))
            } else {
                None
            };
            let Some((definition, name)) =
                found.filter(|(found, _)| found.parameters.is_none() || called())
            else {
                output.push(item);
                continue;
            };
            within(limits::NESTING, depth, name.place)?;
            let arguments = match &definition.parameters {
                Some(parameters) => self.arguments(name, parameters.len(), &mut input)?,
                None => Vec::new(),
            };
            let expansion = self.substitute(name, &definition, &arguments, depth)?;
            self.expanding.insert(name.text.clone());
            input.push_front(Item::End(name.text.clone()));
            expansion
                .into_iter()
                .rev()
                .for_each(|item| input.push_front(item));
        }
        Ok(output)
    }

    fn spend(&mut self, tokens: usize, place: Place) -> Result<(), Fault> {
        self.work += tokens;
        within(limits::SHADER_TOKENS, self.work, place)
    }

    fn arguments(
        &mut self,
        name: &Token,
        wanted: usize,
        input: &mut VecDeque<Item>,
    ) -> Result<Vec<Vec<Item>>, Fault> {
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0);
        self.next(input);
        loop {
            let unclosed = || {
                fault(
                    name.place,
                    format!("the arguments of `{}` never end", name.text),
                    "add the missing `)`",
                )
            };
            let item = self.next(input).ok_or_else(unclosed)?;
            self.spend(1, name.place)?;
            match item.token().map_or("", |token| &token.text) {
                ")" if open == 0 => break,
                "," if open == 0 => arguments.push(std::mem::take(&mut current)),
                text => {
                    open += i32::from(text == "(") - i32::from(text == ")");
                    current.push(item);
                }
            }
        }
        if wanted > 0 || !current.is_empty() {
            arguments.push(current);
        }
        if arguments.len() != wanted {
            let message = format!(
                "the macro `{}` takes {wanted} arguments, but is given {}",
                name.text,
                arguments.len()
            );
            return Err(fault(name.place, message, "match its `#define`"));
        }
        Ok(arguments)
    }

    fn substitute(
        &mut self,
        name: &Token,
        definition: &Macro,
        arguments: &[Vec<Item>],
        depth: usize,
    ) -> Result<Vec<Item>, Fault> {
        let Macro { parameters, body } = definition;
        let (mut output, mut left_is_empty) = (Vec::<Item>::new(), true);
        for (at, token) in body.iter().enumerate().filter(|(_, token)| !token.is("##")) {
            let pastes = |at: usize| body.get(at).is_some_and(|token| token.is("##"));
            let joins_left = pastes(at.wrapping_sub(1));
            let mut items = match parameters
                .iter()
                .flatten()
                .position(|parameter| *parameter == token.text)
            {
                Some(index) if joins_left || pastes(at + 1) => arguments[index].clone(),
                Some(index) => {
                    self.expand_items(arguments[index].iter().cloned().collect(), depth + 1)?
                }
                None => vec![Item::Token(Token {
                    place: name.place,
                    ..token.clone()
                })],
            };
            self.spend(items.len() + 1, name.place)?;
            let was_empty = items.is_empty();
            if joins_left && !left_is_empty && !was_empty {
                let halves = [output.pop(), Some(items.remove(0))];
                let joined: String = halves
                    .iter()
                    .flatten()
                    .filter_map(Item::token)
                    .map(|half| &*half.text)
                    .collect();
                self.spend(joined.len(), name.place)?;
                let tokens = lexer::lines(&joined, 0).concat();
                output.extend(tokens.into_iter().map(|token| {
                    Item::Token(Token {
                        place: name.place,
                        ..token
                    })
                }));
            }
            left_is_empty = was_empty && (left_is_empty || !joins_left);
            output.extend(items);
        }
        Ok(output)
    }
}
