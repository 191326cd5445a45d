//! Tests of the information that the preprocessor records besides tokens, and of its error recovery.

use crate::Module;
use crate::tests::support::{located, module};

fn code(module: &Module) -> String {
    let tokens: Vec<&str> = module
        .code
        .tokens
        .iter()
        .map(|token| &*token.text)
        .collect();
    tokens.join(" ")
}

#[test]
fn comments_are_kept_even_in_inactive_branches() {
    let module = module("// one\nfloat /* two */ a;\n#if 0\n// three\n#endif");

    let comments: Vec<_> = module
        .code
        .comments
        .iter()
        .map(|&comment| located(&module, comment))
        .collect();
    assert_eq!(comments, [(1, "// one"), (2, "/* two */"), (4, "// three")]);
}

#[test]
fn each_use_of_a_macro_leads_to_the_definition_then_in_force() {
    let module = module("#define N 1\nint a = N;\n#undef N\n#define N 2\nint b = N;");

    let definitions = module.code.macro_definitions().iter();
    let definitions: Vec<_> = definitions
        .map(|definition| located(&module, definition.place))
        .collect();
    assert_eq!(definitions, [(1, "N"), (4, "N")]);

    let lines = |used: &super::MacroUse| {
        [used.place, used.definition.unwrap()].map(|range| located(&module, range).0)
    };
    let uses: Vec<_> = module.code.macro_uses().iter().map(lines).collect();
    assert_eq!(uses, [[2, 1], [5, 4]]);
}

#[test]
fn every_error_is_reported_and_the_code_between_them_is_kept() {
    let module =
        module("#bogus\nint a;\n#include \"nowhere.glsl\"\nint b;\n#else\nint c;\n#if 1\nint d;");

    let lines: Vec<usize> = module
        .code
        .errors
        .iter()
        .map(|error| error.span.as_ref().unwrap().line())
        .collect();
    assert_eq!(lines.len(), 4, "{:?}", module.code.errors);
    for line in [1, 3, 5, 7] {
        assert!(lines.contains(&line), "{lines:?}");
    }
    assert_eq!(code(&module), "int a ; int b ; int c ; int d ;");
}

/// Section 3.3 of the GLSL 4.60 specification.
#[test]
fn the_line_directive_sets_the_line_and_the_source_string_number() {
    let module = module(
        "#version 400\n__FILE__\n#line 20 5\n__LINE__ __FILE__\n#line 30\n__LINE__ __FILE__",
    );
    assert_eq!(code(&module), "0 20 5 30 5");
}

#[test]
fn an_unclosed_defined_is_an_error() {
    assert_eq!(module("#if defined(A 1\n#endif").code.errors.len(), 1);
}

#[test]
fn only_the_first_true_branch_is_kept_and_none_may_follow_else() {
    let nested =
        module("#if 0\n#if 1\na\n#else\nb\n#endif\n#elif 1\nc\n#elif 1\nd\n#else\ne\n#endif");
    assert_eq!(code(&nested), "c");
    assert!(nested.code.errors.is_empty());

    let twice = module("#if 0\n#else\na\n#else\nb\n#endif");
    assert_eq!(code(&twice), "a");
    assert_eq!(twice.code.errors.len(), 1);
}

#[test]
fn the_lines_of_inactive_branches_are_recorded_without_their_directives() {
    let module = module("#ifdef A\nfloat a;\n#define B\n#else\nfloat b;\n#endif");
    let source = &module.code.sources[0];

    let lines: Vec<&str> = module
        .code
        .inactive_in(source)
        .into_iter()
        .map(|range| &source.text[range])
        .collect();
    assert_eq!(lines, ["float a;", "#define B"]);
}
