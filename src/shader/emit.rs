//! Writes a stage out as core GLSL, with a table from each of its lines to the user's.

use super::{PREFIX, Stage, Translation, Unit, edits::Edits};
use crate::diagnostic::Span;

/// Additions that make an instrumented copy of a stage.
#[derive(Clone, Default)]
pub struct Extras {
    pub declarations: String,
    /// Runs first, directly in `main`, where a control shader may call `barrier()`.
    pub at_start: String,
    /// Runs as each vertex is finished.
    pub at_end: String,
    /// `gl_InstanceID` counts from `$FirstInstance`, and `gl_PrimitiveID` from `$FirstPatch`.
    pub offsets: bool,
    /// The control shader's levels go to `$TessLevelOuter` and `$TessLevelInner`, which `declarations` must have.
    pub redirect_levels: bool,
    /// The evaluation shader makes points, or has equal spacing, whatever it declares.
    pub point_mode: bool,
    pub equal_spacing: bool,
    /// Turns on ARB_shading_language_420pack.
    pub lenient: bool,
}

pub struct Emitted {
    pub stage: Stage,
    pub text: String,
    /// For each line of `text`, the user's line. Generated lines borrow their neighbour's.
    lines: Vec<Span>,
}

impl Emitted {
    /// A stage that is all tesslab's.
    pub fn generated(stage: Stage, text: &str) -> Self {
        Self::generated_as(400, stage, text)
    }

    pub fn generated_as(version: u32, stage: Stage, text: &str) -> Self {
        Self { stage, text: format!("#version {version} core\n{}", text.replace('$', PREFIX)), lines: Vec::new() }
    }

    /// The user's place for a line of `text`, counted from 1.
    pub fn origin(&self, line: usize) -> Option<Span> {
        self.lines.get(line.saturating_sub(1)).or(self.lines.last()).map(Span::whole_line)
    }

    fn push(&mut self, lines: &str, origin: &Span) {
        for line in lines.lines() {
            self.text.extend([&line.replace('$', PREFIX), "\n"]);
            self.lines.push(origin.clone());
        }
    }
}

/// Stands in for the level arrays at indices that are not constant. `$level` loads an element into an array of the
/// invocation's own, and `$store` writes it back through constant indices; a stack pairs them when assignments nest.
fn indexed_level_helpers(outer: &str, inner: &str) -> String {
    let element = |slot: usize| if slot < 4 { format!("{outer}[{slot}]") } else { format!("{inner}[{}]", slot - 4) };
    let each = |line: &dyn Fn(usize) -> String| {
        (0..6).map(|slot| format!("if (slot == {slot}) {};\n", line(slot))).collect::<String>()
    };
    format!(
        "float $levels[7]; int $slots[8]; int $depth = 0;
        int $level(int first, int count, int index) {{
            int slot = index >= 0 && index < count ? first + index : 6;
            {}$slots[$depth++ & 7] = slot; return slot; }}
        float $store(float result) {{
            int slot = $slots[--$depth & 7];
            {}return result; }}\n",
        each(&|slot| format!("$levels[{slot}] = {}", element(slot))),
        each(&|slot| format!("{} = $levels[{slot}]", element(slot))),
    )
}

impl Unit {
    /// Sends levels elsewhere if asked, and avoids run-time indices into them. Gives the helpers that this needs.
    fn edit_levels(&self, edits: &mut Edits, redirect: bool, constant_indices: bool) -> String {
        let prefix = if redirect { "$" } else { "gl_" };
        for name in ["TessLevelOuter", "TessLevelInner"].into_iter().filter(|_| redirect) {
            edits.replace_all(
                self.outline.built_in(&format!("gl_{name}")).map_or(&[], |symbol| &symbol.uses),
                &format!("${name}"),
            );
        }
        if !constant_indices || self.outline.level_writes.is_empty() {
            return String::new();
        }
        for write in &self.outline.level_writes {
            let slots = if self.code.tokens[write.target.start].is("gl_TessLevelOuter") { "0, 4" } else { "4, 2" };
            edits.replace(write.target.start, "$levels");
            edits.replace(write.target.start + 1, format!("[$level({slots}, int("));
            edits.replace(write.target.end - 1, "))]");
            if write.has_value {
                edits.wrap(&write.whole, "$store(", ")")
            } else {
                edits.wrap(&write.whole, "(", ", $store(0.0))")
            }
        }
        indexed_level_helpers(&format!("{prefix}TessLevelOuter"), &format!("{prefix}TessLevelInner"))
    }

    /// Raises `max_vertices` by two, which is room for a strip of each vertex, and gives the limit that it had.
    fn make_room_for_strips(&self, edits: &mut Edits) -> Option<i64> {
        let item = self.output_item("max_vertices").filter(|_| self.output_item("points").is_none())?;
        let most =
            item.value.filter(|&most| most < 3 || (most < 255 && self.span_of_word("EndPrimitive").is_some()))?;
        edits.remove(item.token + 1..item.token + 1 + item.argument.split_whitespace().count());
        edits.append(item.token, &format!(" = {}", most.saturating_add(2)));
        Some(most)
    }

    /// The built-in that counts its instances or patches.
    fn counter(&self) -> &'static str {
        match self.stage {
            Stage::Vertex => "gl_InstanceID",
            Stage::Geometry => "gl_PrimitiveIDIn",
            _ => "gl_PrimitiveID",
        }
    }
}

impl Translation {
    /// Makes a stage's count of instances or patches run on through the calls that a draw is split into. Gives what that
    /// adds to its declarations and to the end of each vertex.
    fn edit_counter(&self, unit: &Unit, edits: &mut Edits) -> [String; 2] {
        let (name, next) = (unit.counter(), self.units.iter().find(|other| other.stage > Stage::Evaluation));
        // After the evaluation shader llvmpipe loses the patch's number, so a variable carries it.
        let carries = self.splits_draws && next.is_some_and(|next| next.outline.built_in(next.counter()).is_some());
        let count = match unit.stage {
            Stage::Vertex => format!("({name} + $FirstInstance)"),
            // Mesa 25 has added the offset already. No call has more patches than its offset, so that shows.
            Stage::Control if self.splits_draws => format!("({name} < $FirstPatch ? {name} + $FirstPatch : {name})"),
            Stage::Geometry if carries => "$PatchNumber[0]".into(),
            // After a geometry shader, a fragment's `gl_PrimitiveID` is whatever that wrote.
            Stage::Fragment if self.geometry.is_some() => return Default::default(),
            Stage::Fragment if carries => "$PatchNumber".into(),
            _ => format!("({name} + $FirstPatch)"),
        };
        edits.replace_all(unit.outline.built_in(name).map_or(&[], |symbol| &symbol.uses), &count);
        let (carrier, at_end) = match unit.stage {
            Stage::Evaluation if carries => ("flat out int $PatchNumber;", format!("$PatchNumber = {count};")),
            Stage::Geometry if carries => ("flat in int $PatchNumber[];", String::new()),
            Stage::Fragment if carries => ("flat in int $PatchNumber;", String::new()),
            _ => ("", String::new()),
        };
        [format!("uniform int $FirstInstance, $FirstPatch; {carrier}\n"), at_end]
    }

    pub fn emit(&self, unit: &Unit, extras: &Extras) -> Emitted {
        let mut edits = unit.outline.edits.clone();
        let [offsets, carry] =
            if self.splits_draws || extras.offsets { self.edit_counter(unit, &mut edits) } else { Default::default() };
        let mut declarations = format!("{}{}\n{offsets}", unit.declarations, extras.declarations);
        let mut helpers = String::new();
        if unit.stage == Stage::Control {
            helpers = unit.edit_levels(&mut edits, extras.redirect_levels, self.loses_indexed_levels);
        }
        if extras.point_mode && unit.input_item("point_mode").is_none() {
            declarations += "layout(point_mode) in;\n";
        }
        for item in
            unit.outline.input_layout.iter().filter(|item| extras.equal_spacing && item.name.ends_with("_spacing"))
        {
            edits.replace(item.token, "equal_spacing");
        }
        let (mut trailer, mut at_start) = (String::new(), extras.at_start.replace('\n', " "));
        if !unit.at_start.is_empty() {
            declarations += "void $start();\n";
            trailer += &format!("void $start() {{\n{}}}\n", unit.at_start);
            at_start.insert_str(0, "$start(); ");
        }
        if let Some(brace) = unit.outline.main_body {
            edits.append(brace, &at_start);
        }
        let mut at_end = format!("{}{carry}{}", unit.at_end, extras.at_end);
        if let Some(most) = self.overruns_on_short_strips.then(|| unit.make_room_for_strips(&mut edits)).flatten() {
            declarations += "int $emitted = 0;\n";
            at_end += &format!("if ($emitted++ >= {most}) return;");
        }
        if !at_end.is_empty() && unit.stage == Stage::Geometry {
            let calls: Vec<usize> =
                (0..unit.code.tokens.len()).filter(|&at| unit.code.tokens[at].is("EmitVertex")).collect();
            edits.replace_all(&calls, "$EmitVertex");
            declarations += "void $EmitVertex();\n";
            trailer += &format!("void $EmitVertex() {{\n{at_end}\nEmitVertex(); }}\n");
        } else if !at_end.is_empty() && unit.outline.main_body.is_some() {
            edits.replace_all(&unit.outline.main, "$main");
            trailer += &format!("void main() {{ $main();\n{at_end}\n}}\n");
        }

        let mut output = Emitted { stage: unit.stage, text: String::new(), lines: Vec::new() };
        output.push(&format!("#version {} core", unit.version), &unit.start());
        if extras.lenient {
            output.push("#extension GL_ARB_shading_language_420pack : enable", &unit.start());
        }
        unit.code.directives.iter().for_each(|(directive, place)| output.push(directive, &unit.code.span(*place)));
        output.push(&(declarations + &helpers), &unit.main_span());
        let (mut line, mut origin, mut bytes) = (String::new(), unit.start(), (usize::MAX, 0..0));
        for (at, token) in unit.code.tokens.iter().enumerate() {
            if token.place.file != bytes.0 || !bytes.1.contains(&token.place.start) {
                output.push(&std::mem::take(&mut line), &origin);
                origin = unit.span(at);
                bytes = (token.place.file, origin.source.line_around(token.place.start));
            }
            match edits.get(at) {
                Some(edit) => {
                    line.extend([&edit.before, edit.text.as_deref().unwrap_or(&token.text), &edit.after, " "])
                }
                None => line.extend([&token.text, " "]),
            }
        }
        output.push(&line, &origin);
        output.push(&trailer, &origin);
        output
    }
}
