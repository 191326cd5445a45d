//! The places in a shader whose values a trace records, and the shape of each value.
//!
//! A record is a site's number, then its indices, then the 32-bit words of its value, padded to a
//! whole number of `uvec4`s.

use std::ops::Range;

use diagnostics::Span;
use gl_types::Stage;

use super::guards::Guard;
use super::outline::{Assignment, AssignmentKind, Operation, Symbol};
use super::{BaseType, Shader, Storage, Type};

/// A value of more numbers, vectors and matrices than this is recorded without them.
const MOST_LEAVES: usize = 256;
/// The same for an input or a uniform, which every run records.
const MOST_INPUT_LEAVES: usize = 64;

/// The operations that can make a NaN or an infinity of finite operands.
const RISKY: &str = "/ * + - pow exp exp2 log log2 sqrt inversesqrt normalize asin acos atan acosh atanh sinh cosh tan mod \
                     inverse smoothstep length distance dot";

/// What a copy of a shader records as it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recording {
    Nothing,
    /// Its inputs, and then every assignment. A per-vertex input has so many elements.
    Assignments {
        input_vertices: u32,
    },
    /// The first operation whose result is NaN or infinite, with its operands. Of the function that has
    /// a certain assignment, only those of that assignment count.
    FirstNonFinite {
        assignment: Option<usize>,
    },
    /// The first thing that it does whose result is undefined; or, where it ends the vertex stages, the
    /// first output that is not finite. `at_end` must call `$guardOutputs()`, but in a geometry shader.
    FirstFault {
        checks_outputs: bool,
    },
    /// What a control shader writes to the outputs that all its invocations share.
    SharedWrites,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SiteKind {
    Input,
    Uniform,
    Assignment,
    Operation,
    /// A read of what the run has not set.
    Unset,
    /// The same for a global of a control shader, of which each invocation has its own.
    UnsetCopy,
    /// A read of what another invocation writes, with no barrier between.
    Unordered,
    NonFiniteOutput,
    StaleOutput,
    /// It comes after so many barriers.
    SharedWrite {
        phase: usize,
    },
}

/// One number, vector or matrix of a value.
#[derive(Clone, Debug)]
pub struct Leaf {
    /// What follows the value's name to reach it, as the user writes it and as translation does.
    pub path: String,
    pub(super) emitted: String,
    pub ty: Type,
}

/// What in the outline a site stands for.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// Code that gives the value at the start of `main`.
    AtStart(String),
    /// An index into `Outline::assignments`.
    Assignment(usize),
    /// An index into `Outline::operations`.
    Operation(usize),
    Guard(Guard),
}

#[derive(Clone, Debug)]
pub struct Site {
    pub kind: SiteKind,
    pub span: Span,
    /// The name, cut where each index goes. There is one more piece than there are indices.
    pub name: Vec<String>,
    /// As it is written, with its indices not worked out.
    pub text: String,
    /// An operation's are its operands and then its result. It is empty if the value is too large, or
    /// of a type that is not known.
    pub leaves: Vec<Leaf>,
    pub(super) origin: Origin,
}

impl Site {
    /// What finds the operation that made this site's value NaN or infinite.
    pub fn recording_of_cause(&self) -> Recording {
        let assignment = match self.origin {
            Origin::Assignment(index) => Some(index),
            _ => None,
        };
        Recording::FirstNonFinite { assignment }
    }

    pub fn indices(&self) -> usize {
        self.name.len() - 1
    }

    /// The `uvec4`s of one record.
    pub fn slots(&self) -> usize {
        let value: u32 = self.leaves.iter().map(|leaf| leaf.ty.words()).sum();
        (1 + self.indices() + value as usize).div_ceil(4)
    }
}

impl Shader {
    pub fn sites(&self, recording: Recording) -> Vec<Site> {
        match recording {
            Recording::Nothing => Vec::new(),
            Recording::FirstFault { checks_outputs } => self.guard_sites(checks_outputs),
            Recording::SharedWrites => self.shared_write_sites(),
            Recording::Assignments { input_vertices } => {
                let mut sites = self.input_sites(input_vertices);
                sites.extend(
                    self.outline
                        .assignments
                        .iter()
                        .enumerate()
                        .filter_map(|(index, assignment)| self.assignment_site(index, assignment)),
                );
                sites
            }
            Recording::FirstNonFinite { assignment } => {
                let own = assignment.map(|index| &self.outline.assignments[index].expression);
                let function = own.and_then(|tokens| self.function_at(tokens.start));
                let is_elsewhere = |token: &usize| {
                    function.is_some_and(|body| body.contains(token))
                        && own.is_some_and(|own| !own.contains(token))
                };

                let mut sites = self
                    .operation_sites(|name| RISKY.split_whitespace().any(|risky| risky == name));
                sites.retain(|site| !matches!(site.origin, Origin::Operation(index) if is_elsewhere(&self.outline.operations[index].token)));
                sites
            }
        }
    }

    /// Whether a token is in a function that may run.
    pub(super) fn is_live(&self, token: usize) -> bool {
        self.function_at(token)
            .is_some_and(|body| !self.outline.dead_code.contains(body))
    }

    /// The body of the function that a token is in.
    pub(super) fn function_at(&self, token: usize) -> Option<&Range<usize>> {
        self.outline
            .definitions
            .iter()
            .map(|definition| &definition.body)
            .find(|body| body.contains(&token))
    }

    /// Some tokens as the user wrote them, but for macros and spaces.
    pub(super) fn written(&self, tokens: &Range<usize>) -> String {
        let mut text = String::new();
        for (index, token) in self.code.tokens[tokens.clone()].iter().enumerate() {
            if index > 0 && self.code.tokens[tokens.start + index - 1].place.end < token.place.start
            {
                text.push(' ');
            }
            text += &token.text;
        }
        text
    }

    /// `None` if there are more than `most`, or an array's length is not known.
    fn leaves(&self, ty: Type, elements: Option<u32>, most: usize) -> Option<Vec<Leaf>> {
        let mut leaves = Vec::new();
        let mut add = |path: &str, emitted: &str, within: &[Leaf]| {
            leaves.extend(within.iter().map(|leaf| Leaf {
                path: format!("{path}{}", leaf.path),
                emitted: format!("{emitted}{}", leaf.emitted),
                ty: leaf.ty,
            }));
            (leaves.len() <= most).then_some(())
        };

        match (ty.arrays, ty.base) {
            (0, BaseType::Struct(index)) => {
                for member in &self.outline.structs[index].members {
                    let within = self.leaves(member.ty, member.elements, most)?;
                    add(
                        &format!(".{}", member.name),
                        &format!(".{}", self.edited_text(member.token)),
                        &within,
                    )?;
                }
            }
            (0, _) if ty.is_numeric() => leaves.push(Leaf {
                path: String::new(),
                emitted: String::new(),
                ty,
            }),
            (1, _) => {
                let within = self.leaves(ty.element(), Some(1), most)?;
                for element in 0..elements? {
                    add(&format!("[{element}]"), &format!("[{element}]"), &within)?;
                }
            }
            _ => return None,
        }
        Some(leaves)
    }

    fn start_site(&self, kind: SiteKind, name: &str, code: &str, leaves: Vec<Leaf>) -> Site {
        Site {
            kind,
            span: self.main_span(),
            name: vec![name.to_owned()],
            text: name.to_owned(),
            leaves,
            origin: Origin::AtStart(code.to_owned()),
        }
    }

    /// The built-in inputs that say which run it is, whether or not the shader reads them.
    fn naming_built_ins(&self) -> &'static [&'static str] {
        match self.stage {
            Stage::Vertex => &["gl_VertexID"],
            Stage::Control | Stage::Geometry => &["gl_InvocationID"],
            Stage::Evaluation => &["gl_TessCoord"],
            Stage::Fragment => &["gl_FragCoord"],
            Stage::Compute => &["gl_GlobalInvocationID"],
        }
    }

    fn input_sites(&self, input_vertices: u32) -> Vec<Site> {
        let is_read = |symbol: &Symbol| symbol.uses.iter().any(|&token| self.is_live(token));
        let mut sites = Vec::new();
        let mut add = |kind: SiteKind, name: &str, code: &str, ty: Type, elements: Option<u32>| {
            sites.extend(
                self.leaves(ty, elements, MOST_INPUT_LEAVES)
                    .map(|leaves| self.start_site(kind, name, code, leaves)),
            );
        };

        for name in self.naming_built_ins() {
            add(
                SiteKind::Input,
                name,
                name,
                super::words::built_in_variable(&name["gl_".len()..]),
                None,
            );
        }
        for symbol in self
            .outline
            .symbols
            .iter()
            .filter(|symbol| symbol.is_built_in() && is_read(symbol))
        {
            if !symbol.is_written()
                && symbol.ty.is_simple()
                && !self.naming_built_ins().contains(&&*symbol.name)
            {
                add(
                    SiteKind::Input,
                    &symbol.name,
                    &symbol.emitted,
                    symbol.ty,
                    None,
                );
            }
        }

        let is_position = |&token: &usize| {
            self.member_after(token)
                .is_some_and(|member| self.edited_text(member) == "gl_Position")
        };
        if self.outline.uses_of("gl_in").iter().any(is_position) {
            for vertex in 0..input_vertices {
                let name = format!("gl_in[{vertex}].gl_Position");
                add(SiteKind::Input, &name, &name, Type::VEC4, None);
            }
        }

        for (variable, symbol) in self
            .declared(Storage::In)
            .filter(|(_, symbol)| is_read(symbol))
        {
            if input_vertices == 0 || variable.qualifiers.patch {
                add(
                    SiteKind::Input,
                    &symbol.name,
                    &symbol.emitted,
                    symbol.ty,
                    symbol.elements,
                );
                continue;
            }
            for vertex in 0..input_vertices {
                let [name, code] =
                    [&*symbol.name, &symbol.emitted].map(|name| format!("{name}[{vertex}]"));
                add(SiteKind::Input, &name, &code, symbol.ty.element(), None);
            }
        }
        for (_, symbol) in self
            .declared(Storage::Uniform)
            .filter(|(_, symbol)| is_read(symbol))
        {
            add(
                SiteKind::Uniform,
                &symbol.name,
                &symbol.emitted,
                symbol.ty,
                symbol.elements,
            );
        }
        sites
    }

    pub(super) fn assignment_site(&self, index: usize, assignment: &Assignment) -> Option<Site> {
        let Assignment { target, part, .. } = assignment;
        let symbol = &self.outline.symbols[assignment.symbol];
        let is_global_start = matches!(assignment.kind, AssignmentKind::Initializer { .. })
            && self
                .declared(Storage::Private)
                .any(|(variable, _)| variable.symbol == assignment.symbol);
        if !is_global_start && !self.is_live(target.start) {
            return None;
        }

        let mut name = Vec::new();
        let mut next = target.start;
        for index in &part.indices {
            name.push(self.written(&(next..index.tokens.start)));
            next = index.tokens.end;
        }
        name.push(self.written(&(next..part.end)));

        Some(Site {
            kind: SiteKind::Assignment,
            span: self.span_of(target),
            name: name
                .into_iter()
                .map(|piece| piece.replace(' ', ""))
                .collect(),
            text: self.written(&(target.start..part.end)),
            leaves: self
                .leaves(part.ty, part.elements, MOST_LEAVES)
                .unwrap_or_default(),
            origin: if is_global_start {
                Origin::AtStart(symbol.emitted.clone())
            } else {
                Origin::Assignment(index)
            },
        })
    }

    pub(super) fn operation_sites(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<Site> {
        let site = |(index, operation): (usize, &Operation)| {
            let Operation {
                token,
                operands,
                result,
            } = operation;
            let name = self.edited_text(*token);
            let values = operands.iter().chain([result]);
            let is_of_floats = matches!(result.ty.base, BaseType::Float | BaseType::Double)
                && values.clone().all(|value| value.ty.is_numeric());
            if !is_wanted(name)
                || self.defines_function(name)
                || !is_of_floats
                || result.is_constant
                || !self.is_live(*token)
            {
                return None;
            }

            Some(Site {
                kind: SiteKind::Operation,
                span: self.span_of(&result.tokens),
                name: vec![name.to_owned()],
                text: self.written(&result.tokens),
                leaves: values
                    .map(|value| Leaf {
                        path: self.written(&value.tokens),
                        emitted: String::new(),
                        ty: value.ty,
                    })
                    .collect(),
                origin: Origin::Operation(index),
            })
        };
        self.outline
            .operations
            .iter()
            .enumerate()
            .filter_map(site)
            .collect()
    }
}
