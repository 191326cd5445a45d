//! What a shader's own text says, where the driver's reflection is silent or differs between drivers.

use diagnostics::Source;
use gl_types::Compiler;
use glsl::analysis::globals::Global;
use glsl::operators::BinaryOperator;
use glsl::syntax::Keyword;
use glsl::syntax::{ExprId, ExprKind};
use glsl::{Module, Storage};
use recorder::constants::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::frame::Shader;
use crate::remote::{Gl, call};

const ATOMIC_FUNCTIONS: [&str; 8] = [
    "atomicAdd",
    "atomicMin",
    "atomicMax",
    "atomicAnd",
    "atomicOr",
    "atomicXor",
    "atomicExchange",
    "atomicCompSwap",
];
const IMAGE_WRITES: [&str; 9] = [
    "imageStore",
    "imageAtomicAdd",
    "imageAtomicMin",
    "imageAtomicMax",
    "imageAtomicAnd",
    "imageAtomicOr",
    "imageAtomicXor",
    "imageAtomicExchange",
    "imageAtomicCompSwap",
];

#[derive(Default)]
pub struct Usage {
    /// The built-in variables that it uses, by name or through `ftransform`.
    pub built_ins: Vec<String>,
    /// The uniforms that it declares.
    pub uniforms: FxHashSet<String>,
    /// Its outputs, each with its `layout(location)`.
    pub outputs: Vec<(String, Option<i64>)>,
    /// The `layout(binding)` of each block that has one.
    pub block_bindings: FxHashMap<String, u32>,
    /// The storage blocks and the images that it may write.
    pub written: FxHashSet<String>,
    /// The blocks and the images that it may read, other than by atomic operations.
    pub read: FxHashSet<String>,
    /// The variables and the members that it names outside their declarations.
    pub mentioned: FxHashSet<String>,
    /// The uniforms that have initialisers.
    pub initialized: FxHashSet<String>,
    /// The uniforms that it does more with than to add or compare them, so that 0 is no neutral value.
    pub factors: FxHashSet<String>,
    /// The variables of each product, in the order written.
    pub products: Vec<Vec<String>>,
    /// The uniforms that have a `layout(location)`.
    located: FxHashSet<String>,
}

/// Whether a shader gives a uniform its location.
pub fn has_explicit_location(shader: &Shader, uniform: &str) -> bool {
    Usage::of(shader, &Compiler::default())
        .located
        .contains(crate::names::root_name(uniform))
}

/// Whether the value of `expr` goes to a function of one of these names.
fn is_argument_of(module: &Module, expr: ExprId, functions: &[&str]) -> bool {
    let call = module.tree.parent(module.tree.outermost_parentheses(expr));
    call.and_then(|call| module.types.built_in_called(call))
        .is_some_and(|name| functions.contains(&name))
}

/// Whether a value of 0 for `expr` has no effect, or only decides a comparison.
fn is_offset(module: &Module, expr: ExprId) -> bool {
    use BinaryOperator::*;

    match module
        .tree
        .parent(module.tree.outermost_parentheses(expr))
        .map(|parent| &module.tree[parent].kind)
    {
        Some(
            ExprKind::Binary { operator, .. }
            | ExprKind::Assign {
                operator: Some(operator),
                ..
            },
        ) => matches!(
            operator,
            Add | Subtract
                | Equal
                | NotEqual
                | Less
                | Greater
                | LessOrEqual
                | GreaterOrEqual
                | BitAnd
        ),
        _ => false,
    }
}

/// Adds the last name of each operand of a product, looking through the variables that hold parts of it.
fn add_factors(module: &Module, expr: ExprId, factors: &mut Vec<String>) {
    const MAX_FACTORS: usize = 8;

    match &module.tree[module.values.origin(expr)].kind {
        _ if factors.len() >= MAX_FACTORS => {}
        &ExprKind::Binary {
            operator: BinaryOperator::Multiply,
            left,
            right,
        } => [left, right]
            .into_iter()
            .for_each(|operand| add_factors(module, operand, factors)),
        ExprKind::Name(name) | ExprKind::Field { name, .. } => factors.push(name.text.to_string()),
        _ => factors.push(String::new()),
    }
}

/// Describes the program's own compiler, whose extensions decide which branches of a shader count.
pub fn compiler(gl: &mut Gl<'_>) -> Compiler {
    const MAX_EXTENSIONS: u32 = 2000;

    let count = gl.uint(NUM_EXTENSIONS).min(MAX_EXTENSIONS);
    let names = gl.ask_all((0..count).map(|index| call!(glGetStringi(EXTENSIONS, index))));
    let extensions = names
        .iter()
        .map(|name| String::from_utf8_lossy(&gl.read_string(name.result)).into_owned())
        .collect();
    Compiler {
        version: 460,
        extensions,
        ..Compiler::default()
    }
}

impl Usage {
    pub fn mentions(&self, built_in: &str) -> bool {
        self.built_ins.iter().any(|name| name == built_in)
    }

    pub fn of(shader: &Shader, compiler: &Compiler) -> Self {
        let source = Source::new("", files::decode(shader.text.to_vec()).unwrap_or_default());
        let module = Module::new(
            shader.stage,
            source,
            &glsl::Options::default(),
            compiler,
            &mut files::Files::default(),
        );
        let mut usage = Self::default();

        let symbols = module.names.symbols.iter();
        usage.built_ins = symbols
            .filter(|&(id, symbol)| {
                module.is_built_in(id)
                    && (!symbol.mentions.is_empty() || module.globals.of_symbol(id).is_none())
            })
            .map(|(_, symbol)| symbol.name.to_string())
            .collect();
        for block in &module.globals.blocks {
            usage.block_bindings.extend(
                block
                    .qualifiers
                    .layout_value("binding")
                    .map(|binding| (block.name.text.to_string(), binding as u32)),
            );
        }

        for access in module.accesses.all.values() {
            usage.mentioned.extend(
                [&access.name]
                    .into_iter()
                    .chain(access.member())
                    .map(|name| name.text.to_string()),
            );
        }
        for (expr, _) in module.tree.exprs.iter().filter(|(_, expr)| matches!(expr.kind, ExprKind::Binary { operator: BinaryOperator::Multiply, left, right } if module.types.of(left).columns.max(module.types.of(right).columns) == 4)) {
add_factors(&module, expr, usage.products.push_mut(Vec::new()));
}

        let has_atomics = module.calls_of(&ATOMIC_FUNCTIONS).next().is_some();
        let stores_images = module.calls_of(&IMAGE_WRITES).next().is_some();
        for global in module
            .globals
            .variables
            .values()
            .filter(|global| !module.is_built_in(global.symbol))
        {
            let Global {
                symbol,
                qualifiers,
                block,
                ..
            } = global;
            let name = module.names.symbols[*symbol].name.to_string();
            let block_name = block
                .and_then(|block| module.tree[block].name.as_ref())
                .map(|name| name.text.to_string());
            let reads = || {
                module.accesses.of(*symbol).filter(|access| {
                    access.reads()
                        && !module
                            .reachability
                            .is_ruled_out(&module.tree, access.expr())
                })
            };
            let is_not_read = |expr: ExprId| {
                is_argument_of(&module, expr, &ATOMIC_FUNCTIONS)
                    || is_argument_of(&module, expr, &IMAGE_WRITES)
                    || is_argument_of(&module, expr, &["imageSize"])
            };
            if reads().any(|access| !is_not_read(access.expr()))
                || (block.is_some()
                    && qualifiers.storage == Storage::Uniform
                    && reads().next().is_some())
            {
                usage
                    .read
                    .insert(block_name.unwrap_or_else(|| name.clone()));
            }
            if reads().any(|access| !is_offset(&module, access.expr())) {
                usage.factors.insert(name.clone());
            }
            if module.tree[global.declarator].initializer.is_some() {
                usage.initialized.insert(name.clone());
            }
            if qualifiers.layout_item("location").is_some() {
                usage.located.insert(name.clone());
            }

            let is_writable = !qualifiers.has(Keyword::ReadOnly)
                && !module.names.symbols[*symbol].mentions.is_empty();
            match (
                qualifiers.storage,
                block.and_then(|block| module.tree[block].name.as_ref()),
            ) {
                (_, Some(block))
                    if qualifiers.has(Keyword::Buffer)
                        && is_writable
                        && (has_atomics || module.is_written(*symbol)) =>
                {
                    usage.written.insert(block.text.to_string());
                }
                (Storage::Out, None) => usage
                    .outputs
                    .push((name, qualifiers.layout_value("location"))),
                (Storage::Uniform, None) => {
                    usage
                        .written
                        .extend((stores_images && is_writable).then(|| name.clone()));
                    usage.uniforms.insert(name);
                }
                _ => {}
            }
        }
        usage
    }
}
