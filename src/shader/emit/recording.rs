//! Has a shader record values as it runs, by calls of functions that the copy declares:
//!
//! - `$put(uvec4)` appends to the record;
//! - `$keepIf(bool)` ends the recording if it is true, and else forgets what was put;
//! - `$watch(value)` takes the watched expression.
//!
//! Each call is joined to the user's expression with a comma, so that nothing runs twice or in
//! another order.

use std::ops::Range;

use super::Emitter;
use crate::shader::{
    BaseType, Stage, Type,
    outline::{Assignment, AssignmentKind, Operand, Operation},
    sites::{Origin, Site},
    watch::{Spot, Watch},
};

/// Code for each 32-bit word of a number, vector or matrix.
fn words(value: &str, ty: Type) -> Vec<String> {
    let mut words = Vec::new();
    for column in 0..ty.columns {
        for row in 0..ty.rows {
            let number = match (ty.columns, ty.rows) {
                (1, 1) => value.to_owned(),
                (1, _) => format!("{value}[{row}]"),
                _ => format!("{value}[{column}][{row}]"),
            };
            match ty.base {
                BaseType::Float => words.push(format!("floatBitsToUint({number})")),
                BaseType::Double => words
                    .extend(["x", "y"].map(|half| format!("unpackDouble2x32({number}).{half}"))),
                _ => words.push(format!("uint({number})")),
            }
        }
    }
    words
}

/// An expression that appends one record.
fn put(site: usize, rest: impl IntoIterator<Item = String>) -> String {
    let mut words = vec![format!("{site}u")];
    words.extend(rest);
    words.resize(words.len().next_multiple_of(4), "0u".into());

    let calls: Vec<String> = words
        .chunks(4)
        .map(|slot| format!("$put(uvec4({}))", slot.join(", ")))
        .collect();
    calls.join(", ")
}

fn value_words(site: &Site, value: &str) -> Vec<String> {
    site.leaves
        .iter()
        .flat_map(|leaf| words(&format!("{value}{}", leaf.emitted), leaf.ty))
        .collect()
}

impl Emitter<'_> {
    pub(super) fn record(&mut self) {
        let Some(recording) = self.additions.recording else {
            return;
        };
        self.make_buffers_readable();

        let mut at_start = String::new();
        for (number, site) in self.shader.sites(recording).iter().enumerate() {
            match &site.origin {
                Origin::AtStart(code) => {
                    at_start += &format!(
                        "{};\n",
                        put(number, value_words(site, &self.as_counted(code)))
                    )
                }
                Origin::Assignment(index) => {
                    self.record_assignment(number, site, &self.shader.outline.assignments[*index])
                }
                Origin::Operation(index) => {
                    self.record_operation(number, &self.shader.outline.operations[*index])
                }
            }
        }
        self.define_later("$recordInputs", &at_start);

        if let Some(watch) = &self.additions.watch {
            self.insert_watch(watch);
        }
    }

    /// A built-in that counts instances or primitives goes on through the calls of a split draw.
    fn as_counted(&self, name: &str) -> String {
        let first_use = self.shader.outline.uses_of(name).first();
        first_use.map_or(name.to_owned(), |&token| {
            self.current_text(&(token..token + 1))
        })
    }

    fn current_text(&self, tokens: &Range<usize>) -> String {
        let text = |token: usize| {
            self.edits
                .get(token)
                .and_then(|edit| edit.text.as_deref())
                .unwrap_or(&self.shader.code.tokens[token].text)
        };
        tokens.clone().map(text).collect::<Vec<_>>().join(" ")
    }

    /// What was stored is read back, which `writeonly` would forbid. An image may need the word.
    fn make_buffers_readable(&mut self) {
        for token in self.shader.tokens_of("writeonly") {
            let mut declaration = self.shader.code.tokens[token..]
                .iter()
                .take_while(|next| !next.is(";") && !next.is(")"));
            if !declaration.any(|next| {
                next.text.trim_start_matches(['i', 'u']).starts_with("mage")
                    && Type::named(&next.text).is_some()
            }) {
                self.edits.remove(token..token + 1);
            }
        }
    }

    /// Declares a variable at the top of the function that a token is in, and gives its name.
    fn temporary(&mut self, ty: &str, token: usize) -> String {
        let name = format!("$kept{}", self.temporaries);
        self.temporaries += 1;
        if let Some(body) = self.shader.function_at(token) {
            self.edits.append(body.start, &format!(" {ty} {name};"));
        }
        name
    }

    /// Code that gives an operand's value again, after it has been worked out once.
    fn kept(&mut self, operand: &Operand, ty: Type) -> String {
        let text = self.current_text(&operand.tokens);

        // Some arrays take no other index than these.
        if operand.is_constant || text == "gl_InvocationID" {
            return format!("({text})").replace("(gl_InvocationID)", "gl_InvocationID");
        }
        let name = self.temporary(&ty.name(), operand.tokens.start);
        self.wrap_later(&operand.tokens, format!("({name} = {}(", ty.name()), "))");
        name
    }

    /// The assigned part, for reading, with its indices.
    fn part_again(&mut self, assignment: &Assignment) -> (String, Vec<String>) {
        let mut code = String::new();
        let mut indices = Vec::new();
        let mut next = assignment.target.start;
        for index in &assignment.part.indices {
            code += &self.current_text(&(next..index.tokens.start));
            indices.push(self.kept(index, Type::INT));
            code += &indices[indices.len() - 1];
            next = index.tokens.end;
        }
        code += &self.current_text(&(next..assignment.part.end));

        // Some drivers lose a level at an index that is not constant.
        let symbol = &self.shader.outline.symbols[assignment.symbol];
        if let (Some(count), [index]) = (
            crate::shader::words::built_in_elements(&symbol.name),
            &indices[..],
        ) {
            let array = self.current_text(&(assignment.target.start..assignment.target.start + 1));
            let levels: Vec<String> = (0..count)
                .map(|level| format!("{array}[{level}]"))
                .collect();
            code = format!("vec{count}({})[{index}]", levels.join(", "));
        }
        (code, indices)
    }

    fn record_assignment(&mut self, number: usize, site: &Site, assignment: &Assignment) {
        let (part, indices) = self.part_again(assignment);
        let index_words = indices.iter().map(|index| format!("uint({index})"));
        let record = put(number, index_words.chain(value_words(site, &part)));

        if let AssignmentKind::Initializer { end } = assignment.kind {
            return self.record_after_declarator(assignment, end, &record);
        }
        match self.result_type(assignment) {
            Some(ty) => {
                let result = self.temporary(&ty, assignment.expression.start);
                self.wrap_later(
                    &assignment.expression,
                    format!("({result} = ("),
                    format!("), {record}, {result})"),
                );
            }
            None if assignment.kind == AssignmentKind::Operator => {
                self.wrap_later(&assignment.expression, "(", format!(", {record}, {part})"))
            }
            None => self.wrap_later(&assignment.expression, "(", format!(", {record})")),
        }
    }

    /// The type of a variable that can hold what an assignment or a call gives, if one is needed.
    fn result_type(&self, assignment: &Assignment) -> Option<String> {
        let Assignment {
            expression, result, ..
        } = assignment;
        let tokens = &self.shader.code.tokens;
        if self
            .shader
            .outline
            .statements
            .iter()
            .any(|statement| statement.tokens == (expression.start..expression.end + 1))
        {
            return None;
        }
        if result.is_numeric() {
            return Some(result.name());
        }

        let mut definitions = self.shader.outline.definitions.iter();
        let called = definitions.find(|function| {
            function.returns == *result
                && tokens[function.name].text == tokens[expression.start].text
        })?;
        let before_name = tokens[..called.name]
            .iter()
            .rposition(|token| token.is(";") || token.is("}"));
        (result.base != BaseType::Void)
            .then(|| self.current_text(&(before_name.map_or(0, |token| token + 1)..called.name)))
    }

    /// A declaration has room for no statement between its variables, nor in the head of a `for`. So
    /// it gets one more variable, whose initialiser records.
    fn record_after_declarator(&mut self, assignment: &Assignment, end: usize, record: &str) {
        let tokens = &self.shader.code.tokens;
        let mut before = tokens[..assignment.target.start]
            .iter()
            .rev()
            .take_while(|token| !token.is(";") && !token.is("{"));
        if before.any(|token| token.is("const")) {
            let semicolon = (end..tokens.len())
                .find(|&token| tokens[token].is(";"))
                .unwrap_or(end);
            return self.edits.append(semicolon, &format!(" {record};"));
        }

        let mut sample = self.shader.outline.symbols[assignment.symbol]
            .emitted
            .clone();
        let mut next = assignment.target.end;
        while let Some(close) = self.shader.closing_bracket(next) {
            sample += "[0]";
            next = close + 1;
        }
        self.edits
            .prepend(end, &format!(", $after{end} = ({record}, {sample})"));
    }

    fn record_operation(&mut self, number: usize, operation: &Operation) {
        let Operation {
            operands, result, ..
        } = operation;
        let mut record = Vec::new();
        for operand in operands {
            record.extend(words(&self.kept(operand, operand.ty), operand.ty));
        }

        let kept = self.temporary(&result.ty.name(), result.tokens.start);
        let result_words = words(&kept, result.ty);
        let tests: Vec<String> = result_words
            .iter()
            .map(|word| format!("({word} & 0x7f800000u) == 0x7f800000u"))
            .collect();
        record.extend(result_words);

        let after = format!(
            "), {}, $keepIf({}), {kept})",
            put(number, record),
            tests.join(" || ")
        );
        self.wrap_later(&result.tokens, format!("({kept} = ("), after);
    }

    fn insert_watch(&mut self, watch: &Watch) {
        let named = |word: &str| {
            if word.starts_with("gl_") {
                self.as_counted(word)
            } else {
                word.to_owned()
            }
        };
        let code: Vec<String> = watch.code.split(' ').map(named).collect();
        let call = format!(" $watch(({})); ", code.join(" "));

        let (token, before, after) = match watch.spot {
            Spot::After(token) => (token, "", call.as_str()),
            Spot::Before(token) => (token, call.as_str(), ""),
        };
        match &watch.braced {
            Some(statement) => {
                self.wrap_later(statement, format!("{{{before}"), format!("{after}}}"))
            }
            None => self
                .statement_wraps
                .push((token..token + 1, before.into(), after.into())),
        }
    }

    /// A copy that records must reach its end, where it hands the record over.
    pub(super) fn run_to_end(&mut self) {
        let Some(ending) = &self.additions.ending else {
            return;
        };
        let shader = self.shader;
        let tokens = &shader.code.tokens;
        let Some(main) = shader
            .outline
            .main_body
            .and_then(|brace| shader.function_at(brace))
        else {
            return;
        };

        // `barrier()` may stand only in `main` itself, so `main` cannot be wrapped.
        if shader.stage == Stage::Control {
            self.define_later("$end", ending);
            for token in main.clone().filter(|&token| tokens[token].is("return")) {
                self.edits.replace(token, "{ $end(); return");
                self.edits.replace(token + 1, "; }");
            }
            self.edits.replace(main.end - 1, "$end(); }");
            return;
        }

        for token in shader.tokens_of("discard") {
            let function = shader
                .outline
                .definitions
                .iter()
                .find(|function| function.body.contains(&token));
            let may_loop = function.is_some_and(|function| {
                function.returns.base == BaseType::Void
                    && tokens[function.body.clone()]
                        .iter()
                        .any(|word| word.is("while"))
            });
            self.edits.replace(token, "{ $discard()");
            self.edits
                .replace(token + 1, if may_loop { "; return; }" } else { "; }" });
        }
        if shader.stage == Stage::Geometry {
            self.emit_only_record();
        }
        self.edits.replace_all(&shader.outline.main, "$main");
        self.trailer += &format!("void main() {{ $main();\n{ending}\n}}\n");
    }

    /// Has a geometry shader put out one point, and none of its own vertices.
    fn emit_only_record(&mut self) {
        let shader = self.shader;
        for call in [
            "EmitVertex",
            "EndPrimitive",
            "EmitStreamVertex",
            "EndStreamPrimitive",
        ] {
            self.edits.replace_all(&shader.tokens_of(call), "$ignore");
        }
        self.helpers += "void $ignore() {}\nvoid $ignore(int stream) {}\n";

        let replacement = |item: &str| match item.split([' ', '=']).next() {
            Some("max_vertices") => Some("max_vertices = 1"),
            Some("triangle_strip" | "line_strip") => Some("points"),
            _ => None,
        };
        for item in &shader.outline.output_layout {
            if let Some(text) = replacement(&item.name) {
                self.edits.remove(item.tokens.clone());
                self.edits.replace(item.tokens.start, text);
            }
        }
        for declaration in &mut self.generated.declarations {
            if let super::Declaration::Layout { item, .. } = declaration
                && let Some(text) = replacement(item)
            {
                *item = text.into();
            }
        }
    }
}
