//! Traces each uniform and vertex input of a program through assignments, calls and stages, to find what it affects.
//! The results are used to guess values for a scene.
//!
//! Within a stage, a value is followed along the dataflow graph. Stages are joined by *ports*: writing an output feeds
//! every read of the matching input in the next stage. Values flow only forwards, so one pass over the stages in
//! pipeline order reaches everything.

use gl_types::Stage;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::propagation::{self, AtJoins, Node};
use crate::analysis::{Module, accesses::Access, qualifiers::Storage};
use crate::operators::BinaryOperator;
use crate::syntax::{ExprId, ExprKind, TokenId};
use crate::translate::Translation;
use crate::types::{BaseType, Type};

/// A way in which a program uses a value, or something derived from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Use {
    /// The value affects a tessellation level.
    Level,
    /// The value affects `gl_Position` in the last vertex processing stage.
    Position,
    /// The value affects an output of the fragment shader.
    Color,
    TextureCoordinate,
    /// The value is normalised, and the result then affects the position.
    OntoSphere,

    // The remaining uses are detected only in an expression that names the variable directly.
    Divisor,
    Exponent,
    /// The matrix of `matrix * vector`.
    TimesColumn,
    /// The matrix of `vector * matrix`.
    TimesRow,
    /// The argument of `transpose`, unless that is inverted as well to make a normal matrix.
    Transposed,
    /// A use that is not `Transposed`.
    AsGiven,
}

/// The position of a token in a program. Mentions are ordered by pipeline stage, and then by token.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mention {
    pub stage: Stage,
    pub token: TokenId,
}

#[derive(Clone, Default)]
pub struct Uses {
    all: FxHashSet<Use>,
    /// The variable's last mention before the fragment shader.
    pub last_mention: Option<Mention>,
}

impl Uses {
    pub fn has(&self, usage: Use) -> bool {
        self.all.contains(&usage)
    }
}

/// Where a value enters or leaves a stage.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Port {
    /// A uniform as `name` or `name.member`, or a member of a block with an instance as `.member`.
    Uniform(String),
    /// A stage's input, identified by name or by location.
    Input(Stage, String),
    /// A final destination: a tessellation level, the position or a colour.
    Sink(Use),
}

/// The dataflow of a whole program, with its stages connected at their interfaces.
pub struct ProgramFlow<'a> {
    translation: &'a Translation,
    /// The accesses that read each port, with their stages.
    readers: FxHashMap<Port, Vec<(Stage, &'a Access)>>,
}

impl<'a> ProgramFlow<'a> {
    pub fn new(translation: &'a Translation) -> Self {
        let mut flow = Self {
            translation,
            readers: FxHashMap::default(),
        };
        for shader in &translation.shaders {
            for access in shader
                .module
                .accesses
                .all
                .values()
                .filter(|access| access.reads())
            {
                for port in flow.ports_of(&shader.module, access) {
                    flow.readers
                        .entry(port)
                        .or_default()
                        .push((shader.stage, access));
                }
            }
        }
        flow
    }

    /// Returns the uses of a uniform. `name` is written as in a scene, such as `lights[0].color`.
    pub fn of_uniform(&self, name: &str) -> Uses {
        let mut parts = name
            .split('.')
            .map(|part| part.split('[').next().unwrap_or(part));
        let variable = parts.next().unwrap_or_default();
        let mut names = vec![variable.to_owned()];
        if let Some(member) = parts.next() {
            names.extend([format!("{variable}.{member}"), format!(".{member}")]);
        }
        self.uses(names.into_iter().map(Port::Uniform).collect())
    }

    pub fn of_input(&self, name: &str) -> Uses {
        self.uses(vec![Port::Input(Stage::Vertex, name.to_owned())])
    }

    /// Returns the uses of the value of one expression.
    pub fn of_expression(&self, stage: Stage, expr: ExprId) -> Uses {
        Uses {
            all: self.follow(vec![(stage, expr)]).0,
            last_mention: None,
        }
    }

    fn uses(&self, ports: Vec<Port>) -> Uses {
        let mut uses = Uses::default();
        let mut starts = Vec::new();
        for &(stage, access) in ports
            .iter()
            .filter_map(|port| self.readers.get(port))
            .flatten()
        {
            starts.push((stage, access.variable));
            if let Some(shader) = self.translation.shader(stage) {
                uses.all
                    .extend(direct_uses(&shader.module, access.variable));
                uses.all
                    .insert(if is_transposed(&shader.module, access.expr()) {
                        Use::Transposed
                    } else {
                        Use::AsGiven
                    });
            }
            if stage != Stage::Fragment {
                uses.last_mention = uses.last_mention.max(Some(Mention {
                    stage,
                    token: access.name.token,
                }));
            }
        }

        let (reached, normalized) = self.follow(starts);
        uses.all.extend(reached);
        // A second trace, from the normalised values alone, shows whether one of them reaches the position.
        if self.follow(normalized).0.contains(&Use::Position) {
            uses.all.insert(Use::OntoSphere);
        }
        uses
    }

    /// Traces `starts` through the pipeline. Returns the uses that they reach, and the calls of `normalize` along the
    /// way whose results are stored.
    fn follow(&self, mut starts: Vec<(Stage, ExprId)>) -> (FxHashSet<Use>, Vec<(Stage, ExprId)>) {
        let mut uses = FxHashSet::default();
        let mut normalized = Vec::new();

        for shader in &self.translation.shaders {
            let module = &*shader.module;
            let own = starts
                .iter()
                .filter(|(stage, _)| *stage == shader.stage)
                .map(|&(_, expr)| Node::Expr(expr));
            let mut written = FxHashSet::default();

            for node in propagation::reach(module, own, AtJoins::AnyPath, |from, to| {
                is_followed(module, from, to)
            }) {
                let Node::Expr(expr) = node else { continue };
                if is_texture_coordinate(module, expr) {
                    uses.insert(Use::TextureCoordinate);
                }
                if is_stored_unit_vector(module, expr) {
                    normalized.push((shader.stage, expr));
                }
                let targets = module
                    .accesses
                    .assignments_made_by(expr)
                    .iter()
                    .filter_map(|&write| module.accesses[write].target());
                written.extend(
                    targets.flat_map(|target| self.ports_of(module, &module.accesses[target])),
                );
            }

            for port in written {
                match port {
                    Port::Sink(usage) => {
                        uses.insert(usage);
                    }
                    _ => starts.extend(
                        self.readers
                            .get(&port)
                            .into_iter()
                            .flatten()
                            .map(|&(stage, read)| (stage, read.variable)),
                    ),
                }
            }
        }
        (uses, normalized)
    }

    /// Returns the ports that an access reads or writes. A variable with a location has two.
    fn ports_of(&self, module: &Module, access: &Access) -> Vec<Port> {
        let stage = module.dialect.stage;
        let next = self
            .translation
            .shaders
            .iter()
            .map(|shader| shader.stage)
            .find(|&later| later > stage)
            .unwrap_or(stage);
        let name = &*module.names.symbols[access.symbol].name;
        let member = access.member().map(|member| &*member.text);

        // An output maps to the next stage's input port, so that a write and its reads share a key. The position is a
        // destination only in the last stage before the fragment shader.
        if module.is_built_in(access.symbol) {
            return vec![match name {
                "gl_TessLevelOuter" | "gl_TessLevelInner" => Port::Sink(Use::Level),
                "gl_FragColor" | "gl_FragData" => Port::Sink(Use::Color),
                "gl_Position" if next == Stage::Fragment => Port::Sink(Use::Position),
                "gl_Position" => Port::Input(next, name.into()),
                "gl_TexCoord" if access.writes() => Port::Input(next, name.into()),
                "gl_out" => Port::Input(next, member.unwrap_or_default().into()),
                "gl_in" => Port::Input(stage, member.unwrap_or_default().into()),
                _ if name.contains("Matrix") => Port::Uniform(name.into()),
                _ => Port::Input(stage, name.into()),
            }];
        }

        let Some(global) = module.globals.of_symbol(access.symbol) else {
            return Vec::new();
        };
        let global = &module.globals.variables[global];
        // A block's members are matched by their own names, since the instance name may differ between stages.
        let between_stages = |reader: Stage| match (global.block, member) {
            (Some(_), Some(member)) => vec![Port::Input(reader, member.into())],
            _ => {
                let location = global
                    .qualifiers
                    .layout_value("location")
                    .map(|location| location.to_string());
                std::iter::once(name.to_owned())
                    .chain(location)
                    .map(|key| Port::Input(reader, key))
                    .collect()
            }
        };

        match (global.qualifiers.storage, member) {
            (Storage::Uniform, Some(member)) if global.block.is_some() => {
                vec![Port::Uniform(format!(".{member}"))]
            }
            (Storage::Uniform, Some(member)) => vec![Port::Uniform(format!("{name}.{member}"))],
            (Storage::Uniform, None) => vec![Port::Uniform(name.to_owned())],
            (Storage::In, _) => between_stages(stage),
            (Storage::Out, _) if stage == Stage::Fragment => vec![Port::Sink(Use::Color)],
            (Storage::Out, _) => between_stages(next),
            (Storage::Private | Storage::Const, _) => Vec::new(),
        }
    }
}

/// Whether to follow a dataflow edge. An argument is not followed into a function that returns a value: it already
/// reaches its own call's result, and would otherwise leak into every other call of that function. An edge from an
/// expression to a variable's initial definition is always one from an argument to a parameter.
fn is_followed(module: &Module, from: Node, to: Node) -> bool {
    let (Node::Expr(argument), Node::Definition(definition)) = (from, to) else {
        return true;
    };
    if module.dataflow.initial(module.dataflow[definition].symbol) != definition {
        return true;
    }

    let called = module
        .tree
        .parent(argument)
        .map_or(&[][..], |call| module.types.functions_called(call));
    called
        .iter()
        .any(|&function| module.names.return_types[function].base == BaseType::Void)
}

/// Returns the uses implied by the operators and calls that enclose one reference to a variable.
fn direct_uses(module: &Module, variable: ExprId) -> impl Iterator<Item = Use> {
    let enclosing = std::iter::successors(Some(variable), |&operand| module.tree.parent(operand));
    enclosing.filter_map(|operand| {
        let parent = module.tree.parent(operand)?;
        let is_vector = |ty: Type| ty.is_scalar_or_vector() && ty.rows > 1;
        let is_matrix = module.types.converted(operand).columns > 1;

        match &module.tree[parent].kind {
            &ExprKind::Binary {
                operator,
                left,
                right,
            } => match operator {
                BinaryOperator::Multiply
                    if is_matrix && is_vector(module.types.converted(right)) =>
                {
                    Some(Use::TimesColumn)
                }
                BinaryOperator::Multiply
                    if is_matrix && is_vector(module.types.converted(left)) =>
                {
                    Some(Use::TimesRow)
                }
                BinaryOperator::Divide | BinaryOperator::Remainder if operand == right => {
                    Some(Use::Divisor)
                }
                // `1 << n` is 2 to the power `n`.
                BinaryOperator::ShiftLeft if operand == right => Some(Use::Exponent),
                _ => None,
            },
            ExprKind::Call { arguments, .. } if arguments.last() == Some(&operand) => {
                match module.types.built_in_called(parent)? {
                    "mod" => Some(Use::Divisor),
                    "pow" | "exp2" => Some(Use::Exponent),
                    _ => None,
                }
            }
            _ => None,
        }
    })
}

fn is_transposed(module: &Module, matrix: ExprId) -> bool {
    let call_of = |argument: ExprId, function: &str| {
        let call = module
            .tree
            .parent(module.tree.outermost_parentheses(argument))?;
        (module.types.built_in_called(call) == Some(function)).then_some(call)
    };
    call_of(matrix, "transpose").is_some_and(|transposed| call_of(transposed, "inverse").is_none())
}

/// Whether an expression is the second argument of a texture lookup.
fn is_texture_coordinate(module: &Module, expr: ExprId) -> bool {
    module.tree.parent(expr).is_some_and(|parent| matches!(&module.tree[parent].kind, ExprKind::Call { callee, arguments, .. } if callee.text.starts_with("tex") && arguments.get(1) == Some(&expr)))
}

/// Whether an expression is the call in `p = normalize(…)`, where the result may also be scaled or offset.
fn is_stored_unit_vector(module: &Module, call: ExprId) -> bool {
    if module.types.built_in_called(call) != Some("normalize") {
        return false;
    }

    let tree = &module.tree;
    let mut value = tree.outermost_parentheses(call);
    // Climb out through `normalize(p) * r + c` and `r * normalize(p)`, but not `matrix * normalize(p)`.
    while let Some(parent) = tree.parent(value)
        && let ExprKind::Binary { operator, left, .. } = tree[parent].kind
        && (left == value
            || (operator == BinaryOperator::Multiply && module.types.of(left).is_scalar()))
    {
        value = tree.outermost_parentheses(parent);
    }
    let writer = tree
        .parent(value)
        .filter(|&parent| matches!(tree[parent].kind, ExprKind::Assign { .. }));
    !module
        .accesses
        .assignments_made_by(writer.unwrap_or(value))
        .is_empty()
}
