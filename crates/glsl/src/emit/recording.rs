//! Has a shader record values as it runs, by calls of functions that the copy declares:
//!
//! - `$put(uvec4)` appends to the record;
//! - `$keepIf(bool)` ends the recording if it is true, and else forgets what was put;
//! - `$watch(value)` takes the watched expression.
//!
//! Each call is joined to the user's expression with a comma, so that nothing runs twice or in
//! another order.

use std::ops::Range;

use gl_types::Stage;

use super::Emitter;
use super::guards::non_finite;
use crate::BaseType;
use crate::Recording;
use crate::SiteKind;
use crate::Type;
use crate::guards::UNDEFINED;
use crate::outline::{Assignment, AssignmentKind, Operand, Operation};
use crate::sites::{Origin, Site};
use crate::watch::{Spot, Watch};

/// Code for each 32-bit word of a number, vector or matrix.
pub(super) fn words(value: &str, ty: Type) -> Vec<String> {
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
pub(super) fn put(site: usize, rest: impl IntoIterator<Item = String>) -> String {
    let mut words = vec![format!("{site}u")];
    words.extend(rest);
    words.resize(words.len().next_multiple_of(4), "0u".into());

    let calls: Vec<String> = words
        .chunks(4)
        .map(|slot| format!("$put(uvec4({}))", slot.join(", ")))
        .collect();
    calls.join(", ")
}

/// Whether a test of `A` and `B` holds for any component of some operands, which `given` reads.
fn for_each_component(test: &str, given: &[String], operands: &[Operand]) -> String {
    let of_row = |row: u8| {
        let component = |operand: usize| match operands.get(operand) {
            Some(Operand { ty, .. }) if ty.rows > 1 => format!("{}[{row}]", given[operand]),
            Some(_) => given[operand].clone(),
            None => String::new(),
        };
        let letters = test
            .chars()
            .map(|letter| "AB".find(letter).map_or(letter.to_string(), component));
        letters.collect::<String>()
    };
    (0..operands[0].ty.rows)
        .map(of_row)
        .collect::<Vec<_>>()
        .join(" || ")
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
        let sites = self.shader.sites(recording);
        for (number, site) in sites.iter().enumerate() {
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
                Origin::Guard(_) => {}
                Origin::Operation(index) => self.record_operation(
                    number,
                    site,
                    &self.shader.outline.operations[*index],
                    recording,
                ),
            }
        }
        self.define_later("$recordInputs", &at_start);
        if let Recording::FirstFault { .. } = recording {
            self.add_guards(&sites);
        }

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
    pub(super) fn temporary(&mut self, ty: &str, token: usize) -> String {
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
        if text == "gl_InvocationID" {
            return text;
        }
        // A lax dialect may give one number for a vector.
        if operand.is_constant && ty.rows > 1 {
            return format!("{}({text})", ty.name());
        }
        if operand.is_constant {
            return format!("({text})");
        }
        let name = self.temporary(&ty.name(), operand.tokens.start);
        self.wrap_later(&operand.tokens, format!("({name} = {}(", ty.name()), "))");
        name
    }

    /// The assigned part, for reading, with its indices.
    pub(super) fn part_again(&mut self, assignment: &Assignment) -> (String, Vec<String>) {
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
        if let (Some(count), [index]) =
            (crate::words::built_in_elements(&symbol.name), &indices[..])
        {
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
        // To read a shared output back might give another invocation's value, and a condition's variable
        // is not yet declared.
        if matches!(site.kind, SiteKind::SharedWrite { .. })
            || assignment.kind == AssignmentKind::Condition
        {
            let own = self.temporary(&assignment.result.name(), assignment.expression.start);
            let record = put(number, index_words.chain(value_words(site, &own)));
            return self.wrap_later(
                &assignment.expression,
                format!("({own} = ("),
                format!("), {record}, {own})"),
            );
        }
        let record = put(number, index_words.chain(value_words(site, &part)));

        if let AssignmentKind::Initializer { end } = assignment.kind {
            return self.record_after_declarator(assignment, end, &record);
        }
        self.run_after(assignment, &record, &part);
    }

    /// Has an expression of tesslab's follow an assignment or a call, whose value is kept. `part` reads
    /// what was assigned.
    pub(super) fn run_after(&mut self, assignment: &Assignment, record: &str, part: &str) {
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
        let mut before = (0..assignment.target.start)
            .rev()
            .take_while(|&token| !tokens[token].is(";") && !tokens[token].is("{"));
        let constness = before.find(|&token| tokens[token].is("const"));
        if let Some(keyword) = constness.filter(|&keyword| tokens[keyword - 1].is("(")) {
            self.edits.replace(keyword, "");
        } else if constness.is_some() {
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

    fn record_operation(
        &mut self,
        number: usize,
        site: &Site,
        operation: &Operation,
        recording: Recording,
    ) {
        let Operation {
            operands, result, ..
        } = operation;
        let given: Vec<String> = operands
            .iter()
            .map(|operand| self.kept(operand, operand.ty))
            .collect();
        let mut record: Vec<String> = given
            .iter()
            .zip(operands)
            .flat_map(|(code, operand)| words(code, operand.ty))
            .collect();

        let kept = self.temporary(&result.ty.name(), result.tokens.start);
        let result_words = words(&kept, result.ty);
        let test = match UNDEFINED
            .iter()
            .find(|(function, _)| *function == site.name[0])
        {
            Some((_, test)) if matches!(recording, Recording::FirstFault { .. }) => {
                for_each_component(test, &given, operands)
            }
            _ if result.ty.base == BaseType::Double => {
                let high_words = result_words.iter().skip(1).step_by(2);
                high_words
                    .map(|word| format!("({word} & 0x7ff00000u) == 0x7ff00000u"))
                    .collect::<Vec<_>>()
                    .join(" || ")
            }
            _ => non_finite(&result_words),
        };
        record.extend(result_words);

        let after = format!("), {}, $keepIf({}), {kept})", put(number, record), test);
        self.wrap_later(&result.tokens, format!("({kept} = ("), after);
    }

    fn insert_watch(&mut self, watch: &Watch) {
        if let Spot::Reads(reads) = &watch.spot {
            for (tokens, condition) in reads {
                self.wrap_later(tokens, format!("($watch({condition}), "), ")");
            }
            return;
        }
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
            Spot::Reads(_) => return,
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

        self.defer_discards();
        if shader.stage == Stage::Geometry {
            self.emit_only_record();
        }
        self.edits.replace_all(&shader.outline.main, "$main");
        self.trailer += &format!("void main() {{ $main();\n{ending}\n}}\n");
    }

    /// A fragment that is discarded runs on with its record stopped, and leaves every loop: its
    /// `discard` may have been the only way out of one.
    fn defer_discards(&mut self) {
        let shader = self.shader;
        let discards = shader.tokens_of("discard");
        self.edits.replace_all(&discards, "$discard()");

        let is_loop_body = |start: usize| {
            let mut depth = 0;
            let opens_head = |&token: &usize| {
                depth +=
                    i32::from(shader.word(token) == ")") - i32::from(shader.word(token) == "(");
                depth == 0
            };
            let head = (1..start).rev().find(opens_head).unwrap_or(1);
            shader.word(start - 1) == "do" || matches!(shader.word(head - 1), "for" | "while")
        };
        for body in shader.outline.statements.iter().filter(|body| {
            !discards.is_empty() && body.is_governed && is_loop_body(body.tokens.start)
        }) {
            self.edits
                .wrap(&body.tokens, "{ if ($isDiscarded) break; ", " }");
        }
    }

    /// Has a geometry shader put out one point, and none of its own vertices.
    fn emit_only_record(&mut self) {
        let shader = self.shader;
        for (calls, stand_in) in [
            (["EmitVertex", "EmitStreamVertex"], "$endVertex"),
            (["EndPrimitive", "EndStreamPrimitive"], "$endPrimitive"),
        ] {
            self.edits
                .replace_all(&calls.map(|call| shader.tokens_of(call)).concat(), stand_in);
            self.helpers +=
                &format!("void {stand_in}();\nvoid {stand_in}(int stream) {{ {stand_in}(); }}\n");
        }
        self.trailer += &format!(
            "void $endVertex() {{\n{}}}\nvoid $endPrimitive() {{}}\n",
            self.at_each_vertex
        );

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
