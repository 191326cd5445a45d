//! The stages of one program, parsed, repaired and made to agree with each other.

use std::{ops::Range, sync::Arc};

use super::{
    Compiler, Domain, Primitive, Spacing, Stage, Tessellation, checks, legacy, linkage,
    outline::{LayoutItem, Outline, Storage, Symbol, Variable},
    parser::{self, Dialect},
    preprocess::{Preprocessed, preprocess},
    repairs,
    types::Type,
    unwritten,
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Source, Span},
    files::Files,
};

const FIXED_NAME: &str = "<fixed function>";
const FIXED_VERTEX: &str = "void main() {
    gl_Position = ftransform();
    gl_FrontColor = gl_Color;
    gl_TexCoord[0] = gl_TextureMatrix[0] * gl_MultiTexCoord0;
}";
const FIXED_FRAGMENT: &str = "void main() { gl_FragColor = gl_Color; }";

/// What a scene says about a program, beyond its files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub defines: Vec<(String, String)>,
    pub gstap: bool,
    /// Layouts for a geometry shader that declares none.
    pub geometry_input: Option<Primitive>,
    pub geometry_output: Option<Primitive>,
    /// What is drawn, unless that is patches.
    pub drawn: Option<Primitive>,
    /// The most textures that the scene draws into at once.
    pub targets: usize,
}

/// One stage.
pub struct Unit {
    pub stage: Stage,
    pub(super) code: Preprocessed,
    pub(super) outline: Outline,
    /// The version that the driver is given.
    pub version: u32,
    /// Generated text: what goes before the user's, what runs first in `main`, and what runs as each vertex or
    /// fragment is finished.
    pub(super) declarations: String,
    pub(super) at_start: String,
    pub(super) at_end: String,
    /// The units that `layout(binding)` gives samplers, where the driver's GLSL is too old to read it.
    pub bindings: Vec<(String, u32)>,
}

/// One output of a stage that can be captured.
#[derive(Clone, Debug)]
pub struct Output {
    /// As the user writes it, as code in the stage does, and as transform feedback names it.
    pub name: String,
    pub expression: String,
    pub varying: String,
    pub ty: Type,
}

impl Output {
    /// The 32-bit words that it takes up when captured.
    pub fn words(&self) -> usize {
        usize::from(self.ty.rows * self.ty.columns) * if self.ty.base == super::Base::Double { 2 } else { 1 }
    }
}

impl Unit {
    fn new(
        stage: Stage,
        source: Arc<Source>,
        options: &Options,
        compiler: &Compiler,
        files: &mut Files,
    ) -> Result<Self> {
        let code = preprocess(source, &options.defines, compiler, files)?;
        let declared = code.version.map_or(110, |(version, _)| version);
        let outline =
            parser::parse(&code.tokens, Dialect { stage, version: declared, gstap: options.gstap || code.gstap });
        let (declarations, at_start, at_end, bindings) = Default::default();
        let version = declared.min(compiler.version).max(400);
        let unit = Self { stage, code, outline, version, declarations, at_start, at_end, bindings };
        if let Some((token, problem)) = &unit.outline.excess {
            return Err(problem.clone().at(&unit.span(*token)));
        }
        if !unit.code.tokens.iter().any(|token| token.is("main")) {
            return Err(Diagnostic::new(Code::GlslCompile, format!("the {} has no `main`", stage.noun()))
                .at(&unit.start())
                .help("add `void main() { … }`"));
        }
        Ok(unit)
    }

    pub(super) fn span(&self, token: usize) -> Span {
        self.code.span(self.code.tokens[token].place)
    }

    pub(super) fn span_of(&self, tokens: &Range<usize>) -> Span {
        let (mut span, last) = (self.span(tokens.start), self.span(tokens.end - 1));
        if Arc::ptr_eq(&span.source, &last.source) {
            span.range.end = span.range.end.max(last.range.end);
        }
        span
    }

    /// The first line of its file.
    pub(super) fn start(&self) -> Span {
        self.code.sources[0].span(0..0).whole_line()
    }

    /// Whether it is tesslab's stand-in for a stage that the program lacks.
    pub fn is_fixed(&self) -> bool {
        self.code.sources[0].path.as_os_str() == FIXED_NAME
    }

    /// Where its `main` is.
    pub fn main_span(&self) -> Span {
        self.outline.main.last().map_or_else(|| self.start(), |&token| self.span(token))
    }

    /// Where a built-in, or an element of one, is last written or else last mentioned; failing that, `main`.
    pub fn span_of_built_in(&self, name: &str, element: Option<usize>) -> Span {
        let picks = |range: (i64, i64)| element.is_some_and(|element| (range.0..=range.1).contains(&(element as i64)));
        let symbol = self.outline.built_in(name);
        let written = |token: usize| symbol.is_some_and(|symbol| symbol.writes.contains(&token));
        let indexed = self.outline.indexings.iter().rfind(|at| written(at.tokens.start) && at.range.is_some_and(picks));
        let token = symbol.and_then(|symbol| symbol.writes.last().or(symbol.uses.last()));
        indexed
            .map(|at| self.span_of(&at.tokens))
            .or(token.map(|&token| self.span(token)))
            .unwrap_or_else(|| self.main_span())
    }

    /// Where a word first stands in its code.
    pub fn span_of_word(&self, word: &str) -> Option<Span> {
        self.code.tokens.iter().position(|token| token.is(word)).map(|token| self.span(token))
    }

    /// Whether a fragment shader gives the frame any colour.
    pub fn writes_color(&self) -> bool {
        let is_first =
            |variable: &Variable| variable.qualifiers.layout_value("location").is_none_or(|location| location == 0);
        self.writes("gl_FragColor")
            || self.writes("gl_FragData")
            || self.declared(Storage::Out).any(|(variable, symbol)| is_first(variable) && symbol.is_written())
    }

    /// Where the colour is last written.
    pub fn span_of_color(&self) -> Span {
        let own = self.declared(Storage::Out).map(|(_, symbol)| symbol);
        let write =
            self.outline.built_in("gl_FragColor").into_iter().chain(own).find_map(|symbol| symbol.writes.last());
        write.map_or_else(|| self.main_span(), |&token| self.span(token))
    }

    pub fn writes(&self, built_in: &str) -> bool {
        self.outline.built_in(built_in).is_some_and(Symbol::is_written)
    }

    pub fn declared(&self, storage: Storage) -> impl Iterator<Item = (&Variable, &Symbol)> {
        let variables = self.outline.variables.iter().filter(move |variable| variable.qualifiers.storage == storage);
        variables
            .map(|variable| (variable, &self.outline.symbols[variable.symbol]))
            .filter(|(_, symbol)| !symbol.name.starts_with("gl_"))
    }

    pub fn span_of_variable(&self, variable: &Variable) -> Span {
        self.span(variable.token)
    }

    /// `gl_Position`, then each output that is a number, vector or matrix, with blocks taken apart.
    pub fn outputs(&self) -> Vec<Output> {
        let same = |name: &str, ty| Output { name: name.into(), expression: name.into(), varying: name.into(), ty };
        let mut outputs = vec![same("gl_Position", Type::VEC4)];
        for (variable, symbol) in self.declared(Storage::Out) {
            match (symbol.ty.base, &variable.block) {
                (super::Base::Struct(index), block) if symbol.ty.arrays == 0 => {
                    outputs.extend(self.outline.structs[index].iter().map(|(member, ty)| Output {
                        name: format!("{}.{member}", symbol.name),
                        expression: format!("{}.{member}", symbol.emitted),
                        varying: format!("{}.{member}", block.as_deref().unwrap_or(&symbol.emitted)),
                        ty: *ty,
                    }));
                }
                _ if symbol.ty.arrays == 1 => {
                    let size =
                        self.code.tokens[variable.array_tokens.clone()].get(1).and_then(|size| size.text.parse().ok());
                    for index in 0..size.unwrap_or(0u8) {
                        let element = same(&format!("{}[{index}]", symbol.emitted), symbol.ty.element());
                        outputs.push(Output { name: format!("{}[{index}]", symbol.name), ..element });
                    }
                }
                _ => outputs.push(Output { name: symbol.name.to_string(), ..same(&symbol.emitted, symbol.ty) }),
            }
        }
        outputs.retain(|output| {
            output.ty.is_numeric() && !output.expression.split('.').skip(1).any(super::words::is_reserved)
        });
        outputs
    }

    /// Those of its outputs that it gives a value, with the built-in ones that can be captured.
    pub fn written_outputs(&self) -> Vec<Output> {
        let unwritten: Vec<&str> = self
            .declared(Storage::Out)
            .filter(|(_, symbol)| !symbol.is_written())
            .map(|(_, symbol)| &*symbol.name)
            .collect();
        let mut outputs = self.outputs();
        outputs.retain(|output| !unwritten.contains(&output.name.split(['.', '[']).next().unwrap_or_default()));
        outputs.drain(..usize::from(!self.writes("gl_Position")));
        for (name, index, ty) in
            [("gl_PointSize", "", Type::FLOAT), ("gl_FrontColor", "", Type::VEC4), ("gl_TexCoord", "[0]", Type::VEC4)]
        {
            let varying = self
                .outline
                .built_in(name)
                .filter(|symbol| symbol.is_written())
                .map(|symbol| format!("{}{index}", symbol.emitted));
            outputs.extend(varying.map(|varying| Output {
                name: format!("{name}{index}"),
                expression: varying.clone(),
                varying,
                ty,
            }));
        }
        outputs
    }

    pub(super) fn input_item(&self, name: &str) -> Option<&LayoutItem> {
        self.outline.input_layout.iter().find(|item| item.name == name)
    }

    pub(super) fn output_item(&self, name: &str) -> Option<&LayoutItem> {
        self.outline.output_layout.iter().find(|item| item.name == name)
    }

    fn tessellation(&self) -> Option<Tessellation> {
        let domain = [Domain::Triangles, Domain::Quads, Domain::Isolines]
            .into_iter()
            .find(|d| self.input_item(d.name()).is_some())?;
        let spacings =
            [("fractional_even_spacing", Spacing::FractionalEven), ("fractional_odd_spacing", Spacing::FractionalOdd)];
        let spacing = spacings
            .into_iter()
            .find(|(name, _)| self.input_item(name).is_some())
            .map_or(Spacing::Equal, |found| found.1);
        Some(Tessellation { domain, spacing, point_mode: self.input_item("point_mode").is_some() })
    }
}

pub struct Translation {
    /// In pipeline order. There is always a vertex and a fragment stage.
    pub units: Vec<Unit>,
    pub tessellation: Option<Tessellation>,
    /// What the geometry shader takes in and puts out.
    pub geometry: Option<(Primitive, Primitive)>,
    /// Whether the first colour output has an alpha to blend with.
    pub has_alpha: bool,
    /// Whether `Extras::lenient` would make a difference.
    pub accepts_420_syntax: bool,
    pub(super) splits_draws: bool,
    pub(super) loses_indexed_levels: bool,
    pub(super) overruns_on_short_strips: bool,
}

impl Translation {
    /// `None` if a stage could not even be read. Other problems leave a translation, so that the driver can add its own.
    pub fn new(
        sources: &[Option<Arc<Source>>; 5],
        options: &Options,
        compiler: &Compiler,
        files: &mut Files,
        report: &mut Report,
    ) -> Option<Self> {
        let unit = |stage: Stage| {
            let fixed = [Some(FIXED_VERTEX), None, None, None, Some(FIXED_FRAGMENT)][stage as usize];
            let source = sources[stage as usize].clone().or_else(|| Some(Source::new(FIXED_NAME, fixed?)))?;
            Some(report.keep(Unit::new(stage, source, options, compiler, files)))
        };
        let units: Vec<Option<Unit>> = Stage::ALL.into_iter().filter_map(unit).collect();
        let mut units: Vec<Unit> = units.into_iter().collect::<Option<_>>()?;
        // `gl_PerVertex` grew in 4.50, and Mesa wants the two tessellation stages to agree on it.
        let tessellates = |unit: &Unit| matches!(unit.stage, Stage::Control | Stage::Evaluation);
        if units.iter().any(|unit| tessellates(unit) && unit.version >= 450) {
            units.iter_mut().filter(|unit| tessellates(unit)).for_each(|unit| unit.version = unit.version.max(450));
        }
        let tessellation = units.iter().find(|unit| unit.stage == Stage::Evaluation).and_then(Unit::tessellation);
        let (splits_draws, loses_indexed_levels) =
            (compiler.splits_draws && tessellation.is_some(), compiler.loses_indexed_levels);
        let accepts_420_syntax = compiler.extensions.contains("GL_ARB_shading_language_420pack")
            && units.iter().any(|unit| unit.version < 420);
        let mut translation = Self {
            units,
            tessellation,
            geometry: None,
            has_alpha: true,
            accepts_420_syntax,
            splits_draws,
            loses_indexed_levels,
            overruns_on_short_strips: compiler.overruns_on_short_strips,
        };
        translation.geometry = linkage::settle_geometry_layouts(&mut translation, options);
        linkage::match_interfaces(&mut translation.units, report);
        unwritten::settle(&mut translation.units, report);
        translation.has_alpha = legacy::translate(&mut translation, options);
        let geometry_vertices = translation.geometry.map(|(input, _)| input.vertices());
        for unit in &mut translation.units {
            repairs::repair(unit, geometry_vertices);
        }
        checks::check(&translation, compiler, report);
        Some(translation)
    }

    pub fn unit(&self, stage: Stage) -> Option<&Unit> {
        self.units.iter().find(|unit| unit.stage == stage)
    }

    /// The last stage that makes vertices, or the last before the geometry shader.
    pub fn last_vertex_unit(&self, with_geometry: bool) -> &Unit {
        let end = if with_geometry { Stage::Fragment } else { Stage::Geometry };
        &self.units[self.units.partition_point(|unit| unit.stage < end) - 1]
    }

    /// Whether there is a control shader that gives a position to each of exactly this many points.
    pub fn places_points(&self, count: u32) -> bool {
        self.unit(Stage::Control).is_some_and(|unit| {
            unit.passes_on("gl_Position")
                && unit.output_item("vertices").and_then(|item| item.value) == Some(count.into())
        })
    }

    pub fn fragment_unit(&self) -> &Unit {
        &self.units[self.units.len() - 1]
    }
}
