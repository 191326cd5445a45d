//! What a shader may use that OpenGL 4.0 does not have.

use diagnostics::{Code, Diagnostic, Span};
use gl_types::{Compiler, Stage};

use super::{Shader, Storage, Translation};

struct Feature {
    what: &'static str,
    /// The first that has it, as GLSL numbers them.
    version: u32,
    extension: &'static str,
    first_use: fn(&Shader) -> Option<Span>,
}

const FEATURES: [Feature; 4] = [
    Feature {
        what: "a compute shader",
        version: 430,
        extension: "GL_ARB_compute_shader",
        first_use: |shader| (shader.stage == Stage::Compute).then(|| shader.start()),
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
        first_use: image,
    },
    Feature {
        what: "an atomic counter",
        version: 420,
        extension: "GL_ARB_shader_atomic_counters",
        first_use: |shader| shader.span_of_word("atomic_uint"),
    },
];

fn storage_block(shader: &Shader) -> Option<Span> {
    let opens_block = |token: &usize| {
        shader
            .code
            .tokens
            .get(token + 2)
            .is_some_and(|brace| brace.is("{"))
    };
    let keyword = shader.tokens_of("buffer").into_iter().find(opens_block)?;
    Some(shader.span(keyword))
}

fn image(shader: &Shader) -> Option<Span> {
    let types = shader
        .declared(Storage::Uniform)
        .map(|(variable, _)| variable.type_tokens.start);
    let mut images = types.filter(|&token| {
        shader.code.tokens[token]
            .text
            .trim_start_matches(['i', 'u'])
            .starts_with("mage")
    });
    images.next().map(|token| shader.span(token))
}

impl Translation {
    /// An error for the first thing that the shaders use and the driver lacks, if there is one.
    pub fn missing_feature(&self, compiler: &Compiler) -> Option<Diagnostic> {
        let is_missing = |feature: &&Feature| {
            compiler.version < feature.version && !compiler.extensions.contains(feature.extension)
        };
        let dotted = |version: u32| format!("{}.{}", version / 100, version / 10 % 10);

        FEATURES.iter().filter(is_missing).find_map(|feature| {
            let place = self.shaders.iter().find_map(feature.first_use)?;
            let message = format!("{} needs OpenGL {}, and this driver has {}", feature.what, dotted(feature.version), dotted(compiler.version));
            let help = "use a later driver; macOS stops at 4.1, where `Feedback` can do much of the same work";
            Some(Diagnostic::error(Code::OldOpenGl, message).at(&place).help(help))
        })
    }

    /// Whether running it can change a buffer or an image.
    pub fn may_store(&self) -> bool {
        self.shaders.iter().any(Shader::may_store)
    }
}

impl Shader {
    fn may_store(&self) -> bool {
        let tokens = &self.code.tokens;
        let is_storing_call = |word: &str| {
            word == "imageStore" || word.starts_with("imageAtomic") || word.starts_with("atomic")
        };
        let is_writable_block = |&keyword: &usize| {
            let mut qualifiers = tokens[..keyword]
                .iter()
                .rev()
                .take_while(|token| !token.is(";") && !token.is("}"));
            !qualifiers.any(|token| token.is("readonly"))
        };

        tokens.iter().any(|token| is_storing_call(&token.text))
            || self.tokens_of("buffer").iter().any(is_writable_block)
    }
}
