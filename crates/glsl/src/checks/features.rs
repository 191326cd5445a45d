//! Detects shader features that are newer than OpenGL 4.0.

use crate::analysis::Module;
use crate::syntax::Keyword;
use crate::translate::Translation;
use crate::words;
use diagnostics::{Code, Diagnostic, Span};
use gl_types::{Compiler, Stage};

struct Feature {
    what: &'static str,
    /// The first GLSL version that includes the feature.
    version: u32,
    extension: &'static str,
    first_use: fn(&Module) -> Option<Span>,
}

const FEATURES: [Feature; 4] = [
    Feature {
        what: "a compute shader",
        version: 430,
        extension: "GL_ARB_compute_shader",
        first_use: |module| (module.dialect.stage == Stage::Compute).then(|| module.first_line()),
    },
    Feature {
        what: "a storage block",
        version: 430,
        extension: "GL_ARB_shader_storage_buffer_object",
        first_use: storage_block,
    },
    Feature {
        what: "an image uniform",
        version: 420,
        extension: "GL_ARB_shader_image_load_store",
        first_use: |module| first_type(module, words::is_image_type),
    },
    Feature {
        what: "an atomic counter",
        version: 420,
        extension: "GL_ARB_shader_atomic_counters",
        first_use: |module| first_type(module, |name| name == "atomic_uint"),
    },
];

fn storage_block(module: &Module) -> Option<Span> {
    let mut blocks = module.globals.blocks.iter();
    let keyword = blocks.find_map(|block| {
        module.tree[block.declaration]
            .qualifiers
            .token_of(Keyword::Buffer)
    })?;
    Some(module.span(keyword))
}

/// Returns the location of the first global variable type whose name `is_wanted` accepts.
fn first_type(module: &Module, is_wanted: fn(&str) -> bool) -> Option<Span> {
    let mut types = module
        .globals
        .variables
        .values()
        .filter_map(|global| module.tree[global.declaration].ty.name());
    types
        .find(|name| is_wanted(&name.text))
        .map(|name| module.span(name.token))
}

/// Returns an error for the first feature that the shaders use and the driver does not support, if there is one.
pub fn missing_feature(translation: &Translation, compiler: &Compiler) -> Option<Diagnostic> {
    let is_missing = |feature: &&Feature| {
        compiler.version < feature.version && !compiler.extensions.contains(feature.extension)
    };
    let first_use = |feature: &Feature| {
        translation
            .shaders
            .iter()
            .find_map(|shader| (feature.first_use)(&shader.module))
    };
    let (feature, place) = FEATURES
        .iter()
        .filter(is_missing)
        .find_map(|feature| Some((feature, first_use(feature)?)))?;

    let [needed, present] = [feature.version, compiler.version]
        .map(|version| format!("{}.{}", version / 100, version / 10 % 10));
    let message = format!(
        "{} needs OpenGL {needed}, and this driver has {present}",
        feature.what
    );
    let help =
        "use a later driver; macOS stops at 4.1, where `Feedback` can do much of the same work";
    Some(
        Diagnostic::error(Code::OldOpenGl, message)
            .at(&place)
            .help(help),
    )
}

fn is_atomic_function(name: &str) -> bool {
    name.starts_with("imageAtomic") || name.starts_with("atomic")
}

/// Whether a program calls an atomic memory, counter or image function.
pub fn uses_atomics(translation: &Translation) -> bool {
    translation.shaders.iter().any(|shader| {
        let mut calls = shader.module.tree.calls();
        calls.any(|(_, callee)| is_atomic_function(&callee.text))
    })
}

/// Whether running a program can change a buffer or an image.
pub fn may_store(translation: &Translation) -> bool {
    let is_storing_function = |name: &str| name == "imageStore" || is_atomic_function(name);
    translation.shaders.iter().any(|shader| {
        let module = &shader.module;
        let mut blocks = module.globals.blocks.iter().map(|block| &block.qualifiers);
        let has_writable_block = blocks.any(|qualifiers| {
            qualifiers.has(Keyword::Buffer) && !qualifiers.has(Keyword::ReadOnly)
        });
        // Code that failed to parse may hide a store.
        let is_partly_unread = !module.tree.errors.is_empty();
        has_writable_block
            || is_partly_unread
            || module
                .tree
                .calls()
                .any(|(_, callee)| is_storing_function(&callee.text))
    })
}
