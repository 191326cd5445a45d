//! Macro definition and expansion. The tokens of a macro's body get the source location of the macro's use.
//!
//! Expansion follows the C preprocessor. Tokens are taken from the front of a queue, and a macro's expansion is pushed
//! back on the front to be rescanned, followed by an end marker. Until that marker is reached the macro is disabled, so
//! `#define x (x + 1)` expands only once.

use std::collections::VecDeque;
use std::sync::Arc;

use diagnostics::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{PreprocessorError, Result, check_limit};
use crate::lexer::{self, FileRange, Token, TokenKind};

/// A `#define` in the user's files.
#[derive(Clone, Debug)]
pub struct MacroDefinition {
    pub name: Arc<str>,
    pub place: FileRange,
}

/// A place where a macro was expanded.
#[derive(Clone, Debug)]
pub struct MacroUse {
    pub name: Arc<str>,
    pub place: FileRange,
    /// The location of the name in the macro's `#define`. `None` if the scene or the language defines the macro.
    pub definition: Option<FileRange>,
}

struct Macro {
    defined_at: Option<FileRange>,
    /// The parameter names, or `None` for an object-like macro.
    parameters: Option<Vec<Arc<str>>>,
    body: Vec<Token>,
}

impl Macro {
    fn parameter_index(&self, token: &Token) -> Option<usize> {
        self.parameters
            .as_ref()?
            .iter()
            .position(|parameter| *parameter == token.text)
    }
}

/// An element of the token stream during macro expansion.
#[derive(Clone)]
enum Item {
    Token(Token),
    /// A macro's name found inside its own expansion, which is never expanded.
    Unexpandable(Token),
    /// A marker for the end of the named macro's expansion.
    EndOf(Arc<str>),
}

impl Item {
    fn token(&self) -> Option<&Token> {
        match self {
            Self::Token(token) | Self::Unexpandable(token) => Some(token),
            Self::EndOf(_) => None,
        }
    }

    fn text(&self) -> &str {
        self.token().map_or("", |token| &token.text)
    }
}

#[derive(Clone, Default)]
pub struct Macros {
    defined: FxHashMap<Arc<str>, Arc<Macro>>,
    /// The macros whose expansions are currently being rescanned.
    expanding: FxHashSet<Arc<str>>,
    /// The number of tokens processed so far, which is checked against `limits::SHADER_TOKENS`.
    tokens_handled: usize,
    pub definitions: Vec<MacroDefinition>,
    pub uses: Vec<MacroUse>,
}

impl Macros {
    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    /// Defines an object-like macro that has no `#define` in the user's files, such as one from the scene.
    pub fn define_text(&mut self, name: &str, text: &str) {
        let body = lexer::tokens(text);
        self.defined.insert(
            name.into(),
            Arc::new(Macro {
                defined_at: None,
                parameters: None,
                body,
            }),
        );
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// Defines a macro. `rest` is what follows the name on the `#define` line.
    pub fn define(&mut self, name: &Token, rest: &[Token]) -> Result<()> {
        // A parenthesis starts a parameter list only if no white space separates it from the name.
        let has_parameters = rest
            .first()
            .is_some_and(|first| first.is("(") && first.place.start == name.place.end);

        let definition = if has_parameters {
            let Some(close) = rest.iter().position(|token| token.is(")")) else {
                let message = "this macro's parameters have no `)`";
                return Err(PreprocessorError::new(
                    name.place,
                    message,
                    "close the list on the same line",
                ));
            };
            let names = rest[..close]
                .iter()
                .filter(|token| token.kind == TokenKind::Name);
            Macro {
                defined_at: Some(name.place),
                parameters: Some(names.map(|token| token.text.clone()).collect()),
                body: rest[close + 1..].to_vec(),
            }
        } else {
            Macro {
                defined_at: Some(name.place),
                parameters: None,
                body: rest.to_vec(),
            }
        };

        self.defined.insert(name.text.clone(), Arc::new(definition));
        self.definitions.push(MacroDefinition {
            name: name.text.clone(),
            place: name.place,
        });
        Ok(())
    }

    /// Counts tokens towards the limit that stops runaway macro expansion or inclusion.
    pub fn count_tokens(&mut self, tokens: usize, place: FileRange) -> Result<()> {
        self.tokens_handled += tokens;
        check_limit(limits::SHADER_TOKENS, self.tokens_handled, place)
    }

    /// Expands every macro in `tokens`. A malformed call is replaced by just its name, and reported in `errors`.
    pub fn expand(
        &mut self,
        tokens: Vec<Token>,
        errors: &mut Vec<PreprocessorError>,
    ) -> Result<Vec<Token>> {
        let items = self.expand_items(tokens.into_iter().map(Item::Token).collect(), 0, errors)?;
        Ok(items.iter().filter_map(Item::token).cloned().collect())
    }

    /// Returns the next token, after closing the expansions that end before it. The name of a macro that is still being
    /// expanded comes back as `Unexpandable`.
    fn next(&mut self, input: &mut VecDeque<Item>) -> Option<Item> {
        loop {
            match input.pop_front()? {
                Item::EndOf(name) => {
                    self.expanding.remove(&name);
                }
                Item::Token(token) if self.expanding.contains(&token.text) => {
                    return Some(Item::Unexpandable(token));
                }
                item => return Some(item),
            }
        }
    }

    /// Returns the macro that `name` invokes, if any. A function-like macro is invoked only if `(` follows.
    fn used_by(&self, name: &Token, following: &VecDeque<Item>) -> Option<Arc<Macro>> {
        let definition = self.defined.get(&name.text)?;
        let is_called = following
            .iter()
            .find_map(Item::token)
            .is_some_and(|next| next.is("("));
        (definition.parameters.is_none() || is_called).then(|| definition.clone())
    }

    /// Expands the macros in `input`. Each expansion is pushed back on the front, to be rescanned with what follows.
    fn expand_items(
        &mut self,
        mut input: VecDeque<Item>,
        depth: usize,
        errors: &mut Vec<PreprocessorError>,
    ) -> Result<Vec<Item>> {
        let mut output = Vec::new();
        while let Some(item) = self.next(&mut input) {
            if let Item::Token(name) = &item
                && let Some(definition) = self.used_by(name, &input)
            {
                check_limit(limits::NESTING, depth, name.place)?;
                let arguments = match &definition.parameters {
                    Some(parameters) => self.take_arguments(name, parameters.len(), &mut input),
                    None => Ok(Vec::new()),
                };
                let arguments = match arguments {
                    Ok(arguments) => arguments,
                    Err(error) if error.is_fatal() => return Err(error),
                    Err(error) => {
                        errors.push(error);
                        output.push(item);
                        continue;
                    }
                };

                // Record only top-level uses: a name from another macro's body has no location of its own.
                if self.expanding.is_empty() {
                    self.uses.push(MacroUse {
                        name: name.text.clone(),
                        place: name.place,
                        definition: definition.defined_at,
                    });
                }
                let expansion =
                    self.substitute(name.place, &definition, &arguments, depth, errors)?;

                self.expanding.insert(name.text.clone());
                input.push_front(Item::EndOf(name.text.clone()));
                for item in expansion.into_iter().rev() {
                    input.push_front(item);
                }
            } else {
                output.push(item);
            }
        }
        Ok(output)
    }

    /// Removes a macro call's parenthesised arguments from the front of `input`, and returns them.
    fn take_arguments(
        &mut self,
        name: &Token,
        wanted: usize,
        input: &mut VecDeque<Item>,
    ) -> Result<Vec<Vec<Item>>> {
        let _opening_bracket = self.next(input);

        let mut arguments = Vec::new();
        let mut current = Vec::new();
        let mut open_brackets = 0;
        loop {
            let Some(item) = self.next(input) else {
                let message = format!("the arguments of `{}` never end", name.text);
                return Err(PreprocessorError::new(
                    name.place,
                    message,
                    "add the missing `)`",
                ));
            };
            self.count_tokens(1, name.place)?;

            match item.text() {
                ")" if open_brackets == 0 => break,
                "," if open_brackets == 0 => arguments.push(std::mem::take(&mut current)),
                text => {
                    open_brackets += i32::from(text == "(") - i32::from(text == ")");
                    current.push(item);
                }
            }
        }

        // `F()` has no argument if F takes none, and otherwise an empty one.
        if wanted > 0 || !current.is_empty() {
            arguments.push(current);
        }
        if arguments.len() != wanted {
            let message = format!(
                "the macro `{}` takes {wanted} arguments, but is given {}",
                name.text,
                arguments.len()
            );
            return Err(PreprocessorError::new(
                name.place,
                message,
                "match its `#define`",
            ));
        }
        Ok(arguments)
    }

    /// Returns the tokens that `left ## right` makes.
    fn paste(&mut self, left: &Item, right: &Item, place: FileRange) -> Result<Vec<Item>> {
        let text = format!("{}{}", left.text(), right.text());
        // Count bytes here: repeated pasting can double a token's length without adding any tokens.
        self.count_tokens(text.len(), place)?;

        let tokens = lexer::tokens(&text);
        Ok(tokens
            .into_iter()
            .map(|token| Item::Token(Token { place, ..token }))
            .collect())
    }

    /// Returns a macro's body with its arguments substituted, for a use at `place`.
    fn substitute(
        &mut self,
        place: FileRange,
        definition: &Macro,
        arguments: &[Vec<Item>],
        depth: usize,
        errors: &mut Vec<PreprocessorError>,
    ) -> Result<Vec<Item>> {
        let body = &definition.body;
        let is_paste = |index: usize| body.get(index).is_some_and(|token| token.is("##"));

        let mut output = Vec::new();
        // Whether a `##` here would have anything on its left. An empty argument gives it nothing.
        let mut has_left_operand = false;
        for (index, token) in body.iter().enumerate() {
            if is_paste(index) {
                continue;
            }

            // An argument is expanded first, unless it is to be pasted.
            let follows_paste = index > 0 && is_paste(index - 1);
            let mut items = match definition.parameter_index(token) {
                Some(parameter) if follows_paste || is_paste(index + 1) => {
                    arguments[parameter].clone()
                }
                Some(parameter) => {
                    self.expand_items(arguments[parameter].clone().into(), depth + 1, errors)?
                }
                None => vec![Item::Token(Token {
                    place,
                    ..token.clone()
                })],
            };
            // The extra 1 makes an empty argument count as work too.
            self.count_tokens(items.len() + 1, place)?;

            let joins_left = follows_paste && has_left_operand;
            has_left_operand = joins_left || !items.is_empty();
            if joins_left
                && !items.is_empty()
                && let Some(left) = output.pop()
            {
                output.extend(self.paste(&left, &items.remove(0), place)?);
            }
            output.extend(items);
        }
        Ok(output)
    }
}
