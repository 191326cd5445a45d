//! Where each uniform and vertex input of a program ends up, through assignments, calls and stages.
//!
//! It goes by names and not by paths through the code, so it says what a value may reach.

use std::ops::Range;
use std::rc::Rc;

use gl_types::Stage;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Operand, Operation, Variable};
use super::qualifiers::Storage;
use super::{BaseType, Shader, Translation};

/// Something that is done with a value, or with what is made from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Use {
    Level,
    /// The last vertex stage's `gl_Position`.
    Position,
    /// An output of the fragment shader.
    Color,
    TextureCoordinate,
    /// It is made a unit vector, which then becomes the position.
    OntoSphere,
    // The rest are of the variable itself.
    Divisor,
    Exponent,
    /// `matrix * vector`.
    TimesColumn,
    /// `vector * matrix`.
    TimesRow,
}

#[derive(Clone, Default)]
pub struct Uses {
    all: FxHashSet<Use>,
    /// The stage and the token of its last mention before the fragment shader.
    pub last_mention: (usize, usize),
}

impl Uses {
    pub fn has(&self, usage: Use) -> bool {
        self.all.contains(&usage)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    /// By its name and its first member, or by the member alone in a block.
    Uniform(String),
    /// What the shader of this index takes from the stage before, by a name or a location.
    Input(usize, String),
    Variable {
        shader: usize,
        symbol: usize,
    },
    Function {
        shader: usize,
        name: Rc<str>,
    },
    Use(Use),
}

#[derive(Default)]
pub struct Flow {
    /// From each value to what is made from it.
    edges: FxHashMap<Node, FxHashSet<Node>>,
    /// Uses that do not pass on to what a value is made from.
    direct: FxHashMap<Node, Uses>,
    /// What is normalised, with the variable that then has it.
    normalised: Vec<(Node, Node)>,
}

impl Translation {
    pub fn flow(&self) -> Flow {
        let mut flow = Flow::default();
        for (index, shader) in self.shaders.iter().enumerate() {
            let is_last_vertex_stage = index + 2 == self.shaders.len();
            StageFlow::new(shader, index, is_last_vertex_stage).add_to(&mut flow);
        }
        flow
    }
}

impl Flow {
    /// `name` is as a scene writes it, such as `lights[0].color`.
    pub fn of_uniform(&self, name: &str) -> Uses {
        let mut parts = name
            .split('.')
            .map(|part| part.split('[').next().unwrap_or(part));
        let root = parts.next().unwrap_or_default();

        let mut keys = vec![root.to_owned()];
        if let Some(member) = parts.next() {
            keys.extend([format!("{root}.{member}"), format!(".{member}")]);
        }
        self.uses(keys.into_iter().map(Node::Uniform).collect())
    }

    pub fn of_input(&self, name: &str) -> Uses {
        self.uses(vec![Node::Input(0, name.to_owned())])
    }

    fn reached_from(&self, mut pending: Vec<Node>) -> FxHashSet<Node> {
        let mut reached = FxHashSet::default();
        while let Some(node) = pending.pop() {
            if !reached.contains(&node) {
                pending.extend(self.edges.get(&node).into_iter().flatten().cloned());
                reached.insert(node);
            }
        }
        reached
    }

    fn uses(&self, starts: Vec<Node>) -> Uses {
        let mut uses = Uses::default();
        for direct in starts.iter().filter_map(|node| self.direct.get(node)) {
            uses.all.extend(&direct.all);
            uses.last_mention = uses.last_mention.max(direct.last_mention);
        }

        let reached = self.reached_from(starts);
        for node in &reached {
            if let Node::Use(usage) = node {
                uses.all.insert(*usage);
            }
        }

        let units = self
            .normalised
            .iter()
            .filter(|(vector, _)| reached.contains(vector));
        let units = units.map(|(_, unit)| unit.clone()).collect();
        if self.reached_from(units).contains(&Node::Use(Use::Position)) {
            uses.all.insert(Use::OntoSphere);
        }
        uses
    }

    fn join(&mut self, from: &[Node], to: &[Node]) {
        for node in from {
            self.edges
                .entry(node.clone())
                .or_default()
                .extend(to.iter().cloned());
        }
    }

    fn mark(&mut self, nodes: Vec<Node>, usage: Use) {
        for node in nodes {
            self.direct.entry(node).or_default().all.insert(usage);
        }
    }
}

/// Reads one shader's part of the flow.
struct StageFlow<'a> {
    shader: &'a Shader,
    index: usize,
    is_last_vertex_stage: bool,
    /// The symbol that each token names.
    symbols: FxHashMap<usize, usize>,
    globals: FxHashMap<usize, &'a Variable>,
    functions: FxHashSet<&'a str>,
}

impl<'a> StageFlow<'a> {
    fn new(shader: &'a Shader, index: usize, is_last_vertex_stage: bool) -> Self {
        let outline = &shader.outline;
        let mut symbols = FxHashMap::default();
        for (symbol, found) in outline.symbols.iter().enumerate() {
            symbols.extend(found.uses.iter().map(|&token| (token, symbol)));
        }

        Self {
            shader,
            index,
            is_last_vertex_stage,
            symbols,
            globals: outline
                .variables
                .iter()
                .map(|variable| (variable.symbol, variable))
                .collect(),
            functions: outline
                .definitions
                .iter()
                .map(|function| shader.word(function.name))
                .collect(),
        }
    }

    /// What a mention of a symbol stands for. A value between two stages has two names if it has a
    /// location.
    fn nodes_of(&self, symbol: usize, token: usize) -> Vec<Node> {
        let found = &self.shader.outline.symbols[symbol];
        let name = &*found.name;
        let member = self
            .shader
            .member_after(token)
            .map(|member| self.shader.word(member));
        if found.is_built_in() {
            return self.built_in_nodes(symbol, member.unwrap_or_default());
        }

        let own = Node::Variable {
            shader: self.index,
            symbol,
        };
        let Some(variable) = self.globals.get(&symbol) else {
            return vec![own];
        };
        let member = member.filter(|_| matches!(found.ty.base, BaseType::Struct(_)));
        let in_block = member.filter(|_| variable.block.is_some());

        let between = |taker: usize| {
            let location = variable
                .as_written
                .layout_value("location")
                .filter(|_| in_block.is_none());
            let names = [in_block.unwrap_or(name).to_owned()]
                .into_iter()
                .chain(location.map(|location| location.to_string()));
            names.map(|name| Node::Input(taker, name)).collect()
        };
        match (variable.as_written.storage, in_block, member) {
            (Storage::Uniform, Some(member), _) => vec![Node::Uniform(format!(".{member}"))],
            (Storage::Uniform, _, Some(member)) => vec![Node::Uniform(format!("{name}.{member}"))],
            (Storage::Uniform, ..) => vec![Node::Uniform(name.to_owned())],
            (Storage::In, ..) => between(self.index),
            (Storage::Out, ..) if self.shader.stage == Stage::Fragment => {
                vec![Node::Use(Use::Color)]
            }
            (Storage::Out, ..) => between(self.index + 1),
            _ => vec![own],
        }
    }

    fn built_in_nodes(&self, symbol: usize, member: &str) -> Vec<Node> {
        let name = &*self.shader.outline.symbols[symbol].name;
        let node = match name {
            "gl_TessLevelOuter" | "gl_TessLevelInner" => Node::Use(Use::Level),
            "gl_FragColor" | "gl_FragData" => Node::Use(Use::Color),
            "gl_Position" if self.is_last_vertex_stage => Node::Use(Use::Position),
            "gl_Position" => Node::Input(self.index + 1, name.into()),
            "gl_out" => Node::Input(self.index + 1, member.into()),
            "gl_in" => Node::Input(self.index, member.into()),
            _ if name.contains("Matrix") => Node::Uniform(name.into()),
            _ => Node::Input(self.index, name.into()),
        };
        vec![node]
    }

    fn function(&self, token: usize) -> Node {
        Node::Function {
            shader: self.index,
            name: self.shader.code.tokens[token].text.clone(),
        }
    }

    /// The variables and the user's functions that some tokens name. An output that is read back
    /// adds nothing to where its sources end up.
    fn mentioned(&self, tokens: &Range<usize>) -> Vec<Node> {
        let mut nodes = Vec::new();
        for token in tokens.clone() {
            if let Some(&symbol) = self.symbols.get(&token) {
                nodes.extend(self.nodes_of(symbol, token));
            } else if self.functions.contains(self.shader.word(token)) {
                nodes.push(self.function(token));
            }
        }
        nodes.retain(|node| !matches!(node, Node::Use(_)));
        nodes
    }

    fn add_to(&self, flow: &mut Flow) {
        let outline = &self.shader.outline;

        for assignment in &outline.assignments {
            let target = self.nodes_of(assignment.symbol, assignment.target.start);
            let before = assignment.expression.start..assignment.target.start;
            let after = assignment.target.end..assignment.expression.end;
            flow.join(&self.mentioned(&before), &target);
            flow.join(&self.mentioned(&after), &target);

            // `p = normalize(…)`, with whatever it is then scaled by.
            if self.shader.word(after.start + 1) == "normalize" {
                let argument = self.mentioned(&after).into_iter();
                flow.normalised.extend(argument.flat_map(|vector| {
                    target
                        .iter()
                        .map(move |unit| (vector.clone(), unit.clone()))
                }));
            }
        }

        // A call's result comes from its own arguments, which are beside it in its expression. So
        // arguments are not joined to parameters, which would mix every call with every other.
        for function in &outline.definitions {
            let result = [self.function(function.name)];
            for returned in outline
                .returns
                .iter()
                .filter(|returned| function.body.contains(&returned.start))
            {
                flow.join(&self.mentioned(returned), &result);
            }
            for &symbol in &function.parameters {
                flow.join(
                    &[Node::Variable {
                        shader: self.index,
                        symbol,
                    }],
                    &result,
                );
            }
        }

        for operation in &outline.operations {
            self.add_operation(operation, flow);
        }

        if self.shader.stage != Stage::Fragment {
            for (&token, &symbol) in &self.symbols {
                for node in self.nodes_of(symbol, token) {
                    let last = &mut flow.direct.entry(node).or_default().last_mention;
                    *last = (self.index, token).max(*last);
                }
            }
        }
    }

    fn add_operation(&self, operation: &Operation, flow: &mut Flow) {
        let is_vector = |operand: &Operand| operand.ty.is_simple() && operand.ty.rows > 1;
        let is_matrix = |operand: &Operand| operand.ty.columns > 1;

        match (self.shader.word(operation.token), &operation.operands[..]) {
            ("*", [left, right]) if is_matrix(left) && is_vector(right) => {
                flow.mark(self.mentioned(&left.tokens), Use::TimesColumn)
            }
            ("*", [left, right]) if is_vector(left) && is_matrix(right) => {
                flow.mark(self.mentioned(&right.tokens), Use::TimesRow)
            }
            ("/" | "%" | "mod", [_, divisor]) => {
                flow.mark(self.mentioned(&divisor.tokens), Use::Divisor)
            }
            ("pow", [_, exponent]) | ("exp2", [exponent]) | ("<<", [_, exponent]) => {
                flow.mark(self.mentioned(&exponent.tokens), Use::Exponent)
            }
            (name, [_, coordinate, ..]) if name.starts_with("tex") => {
                flow.join(
                    &self.mentioned(&coordinate.tokens),
                    &[Node::Use(Use::TextureCoordinate)],
                );
            }
            (name, arguments) => self.pass_to_procedure(name, arguments, flow),
        }
    }

    /// A function that returns nothing works on globals, so its parameters must be followed.
    fn pass_to_procedure(&self, name: &str, arguments: &[Operand], flow: &mut Flow) {
        for function in &self.shader.outline.definitions {
            if function.returns.base == BaseType::Void && self.shader.word(function.name) == name {
                for (argument, &symbol) in arguments.iter().zip(&function.parameters) {
                    flow.join(
                        &self.mentioned(&argument.tokens),
                        &[Node::Variable {
                            shader: self.index,
                            symbol,
                        }],
                    );
                }
            }
        }
    }
}
