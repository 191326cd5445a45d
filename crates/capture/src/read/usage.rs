//! What a shader's own text says, where the driver's reflection is silent or differs between drivers.

use diagnostics::Source;
use gl_types::Compiler;
use glsl::analysis::globals::Global;
use glsl::syntax::Keyword;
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
