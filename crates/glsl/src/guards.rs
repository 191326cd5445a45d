//! The places where a run of a shader may do what GLSL leaves undefined. Each gets a guard, which
//! decides as the shader runs.

use std::ops::Range;

use gl_types::Stage;

use super::outline::{Assignment, AssignmentKind, Symbol};
use super::sites::{Origin, Site, SiteKind};
use super::{BaseType, Shader, Storage};

/// The functions that are undefined for some finite arguments, with a test for those. `A` and `B`
/// are a component of each argument.
pub(super) const UNDEFINED: [(&str, &str); 7] = [
    ("pow", "A < 0.0 || A == 0.0 && B <= 0.0"),
    ("sqrt", "A < 0.0"),
    ("inversesqrt", "A <= 0.0"),
    ("log", "A <= 0.0"),
    ("log2", "A <= 0.0"),
    ("asin", "abs(A) > 1.0"),
    ("acos", "abs(A) > 1.0"),
];

/// What a guard tests.
#[derive(Clone, Debug)]
pub(super) enum Guard {
    /// That this run has set what it reads of a variable, at a token that names it.
    Set { symbol: usize, token: usize },
    /// That an index into a per-vertex output is the invocation's own.
    OwnIndex { index: Range<usize> },
    /// That an output which has been set was set again since the last vertex.
    Fresh { writes: Vec<usize> },
    /// That an output is finite, where the position is.
    Finite { code: String },
}

impl Shader {
    pub(super) fn guard_sites(&self, checks_outputs: bool) -> Vec<Site> {
        let mut sites =
            self.operation_sites(|name| UNDEFINED.iter().any(|(function, _)| *function == name));
        sites.retain(|site| !self.is_plainly_defined(site) && !self.may_be_unselected(site));
        sites.extend(self.unset_sites());
        if self.stage == Stage::Control {
            sites.extend(self.barrier_sites());
        }
        if checks_outputs {
            sites.extend(self.output_sites());
        }
        if self.stage == Stage::Geometry {
            sites.extend(self.stale_sites());
        }
        sites
    }

    /// The usual power of a highlight needs no guard, which spares most fragment shaders a copy.
    fn is_plainly_defined(&self, site: &Site) -> bool {
        let [base, rest @ ..] = &site.leaves[..] else {
            return false;
        };
        let base = base.path.replace(' ', "");
        let is_floored = base.starts_with("max(")
            && [",0.0)", ",0.)", ",0)"]
                .iter()
                .any(|zero| base.ends_with(zero));
        let is_positive = |text: &str| text.parse::<f64>().is_ok_and(|number| number > 0.0);
        is_floored
            && (site.name[0] == "sqrt" || (site.name[0] == "pow" && is_positive(&rest[0].path)))
    }

    /// What a `mix` of truth values does not select has no effect on it.
    fn may_be_unselected(&self, site: &Site) -> bool {
        let Origin::Operation(index) = site.origin else {
            return false;
        };
        let token = self.outline.operations[index].token;
        let mut mixes = self
            .outline
            .operations
            .iter()
            .filter(|call| self.word(call.token) == "mix");
        mixes.any(|mix| matches!(&mix.operands[..], [_, _, selector] if selector.ty.base == BaseType::Bool && (mix.token..selector.tokens.start).contains(&token)))
    }

    fn guard_site(&self, kind: SiteKind, token: usize, name: String, guard: Guard) -> Site {
        let is_indexed = matches!(guard, Guard::Set { .. } | Guard::OwnIndex { .. })
            && self.word(token + 1) == "[";
        Site {
            kind,
            span: self.span(token),
            name: if is_indexed {
                vec![format!("{name}["), "]".into()]
            } else {
                vec![name.clone()]
            },
            text: name,
            leaves: Vec::new(),
            origin: Origin::Guard(guard),
        }
    }

    pub(super) fn assignment_at(&self, token: usize) -> Option<&Assignment> {
        self.outline
            .assignments
            .iter()
            .find(|assignment| assignment.target.start == token)
    }

    /// Whether the mention at a token gives a value without reading one.
    fn only_writes(&self, token: usize) -> bool {
        self.assignment_at(token).is_some_and(|write| {
            write.kind != AssignmentKind::Operator || self.word(write.target.end) == "="
        })
    }

    fn read_tokens(&self, symbol: &Symbol) -> Vec<usize> {
        let is_read = |&token: &usize| {
            self.is_live(token) && !self.only_writes(token) && self.word(token + 2) != "length"
        };
        symbol.uses.iter().copied().filter(is_read).collect()
    }

    /// The statements that a branch or a loop governs, and that hold a token.
    pub(super) fn governing(&self, token: usize) -> impl Iterator<Item = &Range<usize>> {
        let governed = self
            .outline
            .statements
            .iter()
            .filter(|statement| statement.is_governed);
        governed
            .map(|statement| &statement.tokens)
            .filter(move |tokens| tokens.contains(&token))
    }

    /// Whether it is a variable of the shader's own that has no value until the code gives it one.
    fn starts_unset(&self, index: usize, symbol: &Symbol) -> bool {
        let outline = &self.outline;
        let global = outline
            .variables
            .iter()
            .find(|variable| variable.symbol == index);
        let is_own = global.is_none_or(|variable| {
            // Vulkan's separate samplers are left as integers that nothing uses.
            let ty = self.span(variable.type_tokens.start);
            let is_sampler = ty.source.text[ty.range].starts_with("sampler");
            variable.as_written.words.is_empty() && variable.block.is_none() && !is_sampler
        });
        let is_parameter = outline
            .definitions
            .iter()
            .any(|function| function.parameters.contains(&index));
        let is_initialised = outline.assignments.iter().any(|write| {
            write.symbol == index
                && matches!(
                    write.kind,
                    AssignmentKind::Initializer { .. } | AssignmentKind::Condition
                )
        });

        // Most are set whole, straight after they are declared.
        let is_set_at_once = global.is_none()
            && symbol
                .uses
                .first()
                .and_then(|&first| self.assignment_at(first))
                .is_some_and(|write| {
                    let is_conditional = self
                        .governing(write.target.start)
                        .any(|statement| statement.start >= symbol.scope.start);
                    let reads_itself = symbol
                        .uses
                        .get(1)
                        .is_some_and(|second| write.expression.contains(second));
                    write.target.len() == 1
                        && self.only_writes(write.target.start)
                        && !is_conditional
                        && !reads_itself
                });
        let fits_a_mask = symbol.ty.arrays == 0
            || (symbol.ty.arrays == 1 && symbol.elements.is_some_and(|count| count <= 32));

        is_own
            && fits_a_mask
            && !symbol.is_built_in()
            && !symbol.maybe_written
            && !is_parameter
            && !is_initialised
            && !is_set_at_once
    }

    fn unset_sites(&self) -> Vec<Site> {
        let mut sites = Vec::new();
        for (index, symbol) in self
            .outline
            .symbols
            .iter()
            .enumerate()
            .filter(|(index, symbol)| self.starts_unset(*index, symbol))
        {
            let is_global = self
                .outline
                .variables
                .iter()
                .any(|variable| variable.symbol == index);
            let kind = if is_global && self.stage == Stage::Control {
                SiteKind::UnsetCopy
            } else {
                SiteKind::Unset
            };
            for token in self.read_tokens(symbol) {
                sites.push(self.guard_site(
                    kind,
                    token,
                    symbol.name.to_string(),
                    Guard::Set {
                        symbol: index,
                        token,
                    },
                ));
            }
        }
        sites
    }

    /// How many barriers have passed when a token runs. One in a function may run at several times.
    pub(super) fn phases(&self, token: usize, depth: usize) -> Vec<usize> {
        let Some(function) = self
            .outline
            .definitions
            .iter()
            .find(|function| function.body.contains(&token))
            .filter(|_| depth < 16)
        else {
            return Vec::new();
        };
        if self.word(function.name) == "main" {
            return vec![
                (function.body.start..token)
                    .filter(|&earlier| self.word(earlier) == "barrier")
                    .count(),
            ];
        }

        let calls = self.outline.operations.iter().filter(|call| {
            self.word(call.token) == self.word(function.name)
                && !function.body.contains(&call.token)
        });
        let mut phases: Vec<usize> = calls
            .flat_map(|call| self.phases(call.token, depth + 1))
            .collect();
        phases.sort_unstable();
        phases.dedup();
        phases
    }

    /// A control shader's outputs, each with whether the whole patch shares it.
    pub(super) fn control_outputs(&self) -> impl Iterator<Item = (usize, bool)> {
        let own = self
            .declared(Storage::Out)
            .map(|(variable, _)| (variable.symbol, variable.qualifiers.patch));
        let built_in = self
            .outline
            .symbols
            .iter()
            .enumerate()
            .filter_map(|(index, symbol)| match &*symbol.name {
                "gl_out" => Some((index, false)),
                "gl_TessLevelOuter" | "gl_TessLevelInner" => Some((index, true)),
                _ => None,
            });
        own.chain(built_in)
    }

    /// The reads of outputs that are written with no barrier between.
    fn barrier_sites(&self) -> Vec<Site> {
        // A barrier in another function may be passed at any time.
        let main = self
            .outline
            .main_body
            .and_then(|brace| self.function_at(brace));
        if self.output_vertices() == Some(1)
            || self
                .tokens_of("barrier")
                .iter()
                .any(|token| main.is_none_or(|main| !main.contains(token)))
        {
            return Vec::new();
        }

        let mut sites = Vec::new();
        for (index, is_shared) in self.control_outputs() {
            let symbol = &self.outline.symbols[index];
            let member = |token: usize| {
                self.member_after(token)
                    .filter(|_| !symbol.ty.element().is_simple() && !symbol.ty.is_simple())
                    .map(|member| self.word(member))
            };

            for token in self.read_tokens(symbol) {
                let writes = symbol
                    .writes
                    .iter()
                    .filter(|&&write| member(write) == member(token));
                let written_in: Vec<usize> =
                    writes.flat_map(|&write| self.phases(write, 0)).collect();
                let is_unordered = |phase: &usize| {
                    written_in.contains(phase) && written_in.iter().all(|written| written >= phase)
                };
                if !self.phases(token, 0).iter().any(is_unordered) {
                    continue;
                }

                let guard = match self.closing_bracket(token + 1) {
                    _ if is_shared => Guard::Set {
                        symbol: index,
                        token,
                    },
                    Some(close) if self.text(&(token + 2..close)).trim() != "gl_InvocationID" => {
                        Guard::OwnIndex {
                            index: token + 2..close,
                        }
                    }
                    _ => continue,
                };
                sites.push(self.guard_site(
                    SiteKind::Unordered,
                    token,
                    symbol.name.to_string(),
                    guard,
                ));
            }
        }
        sites
    }

    fn output_sites(&self) -> Vec<Site> {
        let outputs = self
            .written_outputs()
            .into_iter()
            .filter(|output| output.ty.base == BaseType::Float && output.name != "gl_Position");
        let site = |output: super::Output| {
            let mut site = self.guard_site(
                SiteKind::NonFiniteOutput,
                self.last_write(&output.name)?,
                output.name.clone(),
                Guard::Finite {
                    code: output.expression,
                },
            );
            site.leaves.push(super::sites::Leaf {
                path: String::new(),
                emitted: String::new(),
                ty: output.ty,
            });
            Some(site)
        };
        outputs.filter_map(site).collect()
    }

    /// The last token that writes an output, which is named as `Output` names it.
    pub(super) fn last_write(&self, output: &str) -> Option<usize> {
        let mut parts = output
            .split('.')
            .map(|part| part.split('[').next().unwrap_or(part));
        let (name, member) = (parts.next()?, parts.next());
        let own = self
            .declared(Storage::Out)
            .map(|(_, symbol)| symbol)
            .find(|symbol| &*symbol.name == name);
        let mut writes = own.or(self.outline.built_in(name))?.writes.iter().copied();
        writes.rfind(|&write| {
            member.is_none_or(|member| {
                self.member_after(write)
                    .is_none_or(|token| self.word(token) == member)
            })
        })
    }

    /// A flat output is taken from one vertex only, so it need not be set for the others.
    fn stale_sites(&self) -> Vec<Site> {
        let is_smooth =
            |interpolation: &Option<std::rc::Rc<str>>| interpolation.as_deref() != Some("flat");
        let mut outputs: Vec<(String, Vec<usize>)> = Vec::new();
        for (_, symbol) in self
            .declared(Storage::Out)
            .filter(|(variable, _)| is_smooth(&variable.qualifiers.interpolation))
        {
            let BaseType::Struct(block) = symbol.ty.base else {
                outputs.push((symbol.name.to_string(), symbol.writes.clone()));
                continue;
            };
            for member in self.outline.structs[block]
                .members
                .iter()
                .filter(|member| is_smooth(&member.qualifiers.interpolation))
            {
                let writes_it = |write: &usize| {
                    self.member_after(*write)
                        .is_none_or(|token| self.word(token) == &*member.name)
                };
                outputs.push((
                    format!("{}.{}", symbol.name, member.name),
                    symbol.writes.iter().copied().filter(writes_it).collect(),
                ));
            }
        }
        for name in ["gl_Position", "gl_FrontColor", "gl_TexCoord"] {
            outputs.extend(
                self.outline
                    .built_in(name)
                    .map(|symbol| (name.to_owned(), symbol.writes.clone())),
            );
        }

        let site = |(name, writes): (String, Vec<usize>)| {
            Some(self.guard_site(
                SiteKind::StaleOutput,
                *writes.first()?,
                name,
                Guard::Fresh { writes },
            ))
        };
        outputs.into_iter().filter_map(site).collect()
    }

    /// The writes to what a patch's invocations share, if any of them may be made by several.
    pub(super) fn shared_write_sites(&self) -> Vec<Site> {
        let shared: Vec<usize> = self
            .control_outputs()
            .filter(|(_, is_shared)| *is_shared)
            .map(|(symbol, _)| symbol)
            .collect();
        let is_for_one = |write: &Assignment| {
            let picks_one = |tokens: Range<usize>| {
                self.code.tokens[tokens].windows(2).any(|pair| {
                    pair[0].is("gl_InvocationID") && (pair[1].is("==") || pair[1].is("]"))
                })
            };
            picks_one(write.target.clone())
                || self
                    .governing(write.target.start)
                    .any(|statement| picks_one(statement.start.saturating_sub(4)..statement.start))
        };
        let is_constant = |write: &Assignment| {
            write.expression.end == write.target.end + 2
                && self.word(write.target.end + 1).parse::<f64>().is_ok()
        };

        let writes = self.outline.assignments.iter().enumerate();
        let writes: Vec<(usize, &Assignment)> = writes
            .filter(|(_, write)| {
                shared.contains(&write.symbol)
                    && write.kind == AssignmentKind::Operator
                    && write.result.is_numeric()
            })
            .collect();
        if writes.iter().all(|(_, write)| is_for_one(write))
            || writes
                .iter()
                .all(|(_, write)| is_constant(write) && !is_for_one(write))
        {
            return Vec::new();
        }

        let site = |&(index, write): &(usize, &Assignment)| {
            let mut site = self.assignment_site(index, write)?;
            *site.name.last_mut()? += &self.written(&(write.part.end..write.target.end));
            site.kind = SiteKind::SharedWrite {
                phase: *self.phases(write.target.start, 0).first()?,
            };
            site.leaves = vec![super::sites::Leaf {
                path: String::new(),
                emitted: String::new(),
                ty: write.result,
            }];
            Some(site)
        };
        writes.iter().filter_map(site).collect()
    }
}
