//! Tests of the tree's structure, and of the parser's error recovery.

use diagnostics::finding::{Expected, SyntaxError};

use crate::Module;
use crate::syntax::{ExprId, ExprKind, StmtKind, Tree};
use crate::tests::support::module;

/// Formats an expression with parentheses around every operation, to show how it was grouped.
fn grouped(module: &Module, expr: ExprId) -> String {
    let operand = |expr: &ExprId| grouped(module, *expr);
    match &module.tree[expr].kind {
        ExprKind::Error => "?".into(),
        ExprKind::Parenthesized(inner) => operand(inner),
        ExprKind::Binary {
            operator,
            left,
            right,
        } => {
            format!(
                "({} {} {})",
                operand(left),
                operator.symbol(),
                operand(right)
            )
        }
        ExprKind::Assign { target, value, .. } => {
            format!("({} = {})", operand(target), operand(value))
        }
        ExprKind::Conditional {
            condition,
            if_true,
            if_false,
        } => {
            format!(
                "({} ? {} : {})",
                operand(condition),
                operand(if_true),
                operand(if_false)
            )
        }
        ExprKind::Unary { operand: only, .. } => format!("(-{})", operand(only)),
        _ => module.display(module.tree[expr].tokens),
    }
}

/// Returns the expression statements of a shader, grouped.
fn expressions(module: &Module) -> Vec<String> {
    let statements = module
        .tree
        .stmts
        .values()
        .filter_map(|stmt| match stmt.kind {
            StmtKind::Expr(expr) => Some(grouped(module, expr)),
            _ => None,
        });
    statements.collect()
}

fn function_names(tree: &Tree) -> Vec<&str> {
    tree.functions
        .values()
        .map(|function| &*function.name.text)
        .collect()
}

fn errors(module: &Module) -> Vec<SyntaxError> {
    module
        .tree
        .errors
        .iter()
        .map(|error| error.error.clone())
        .collect()
}

/// The precedence and associativity are those of section 5.1 of the GLSL 4.60 specification.
#[test]
fn operators_group_as_the_specification_says() {
    for (written, expected) in [
        ("a - b - c * d", "((a - b) - (c * d))"),
        ("a << b + c < d", "((a << (b + c)) < d)"),
        ("a & b == c | d ^ e", "((a & (b == c)) | (d ^ e))"),
        ("a || b ^^ c && d", "(a || (b ^^ (c && d)))"),
        ("a = b = c", "(a = (b = c))"),
        ("a ? b : c ? d : e", "(a ? b : (c ? d : e))"),
        ("a ? b : c = d", "(a ? b : (c = d))"),
        ("-a[0].x * b", "((-a[0].x) * b)"),
        ("(a + b) * c", "((a + b) * c)"),
    ] {
        let module = module(&format!("void main() {{ {written}; }}"));
        assert_eq!(errors(&module), []);
        assert_eq!(expressions(&module), [expected]);
    }
}

#[test]
fn a_declaration_is_told_from_an_expression_with_no_table_of_types() {
    let module =
        module("void main() { Light a; Light[2] b; c[2] = d; Light(1).e; float[](1.0)[0]; }");

    let declared: Vec<&str> = module
        .tree
        .declarators
        .values()
        .map(|declarator| &*declarator.name.text)
        .collect();
    assert_eq!(declared, ["a", "b"]);
    assert_eq!(
        expressions(&module),
        ["(c[2] = d)", "Light(1).e", "float[](1.0)[0]"]
    );
}

#[test]
fn a_missing_semicolon_costs_neither_statement() {
    let module = module("void main() {\n a = b\n c = d;\n}");

    assert_eq!(
        errors(&module),
        [SyntaxError::Missing {
            punctuation: ";",
            after: "b".into()
        }]
    );
    assert_eq!(expressions(&module), ["(a = b)", "(c = d)"]);
}

#[test]
fn a_missing_operand_is_an_error_node() {
    let module = module("void main() { a = b + ; c = d; }");

    let expected = SyntaxError::Unexpected {
        expected: Expected::Expression,
        found: Some(";".into()),
    };
    assert_eq!(errors(&module), [expected]);
    assert_eq!(expressions(&module), ["(a = (b + ?))", "(c = d)"]);
}

#[test]
fn the_functions_after_a_broken_one_are_still_understood() {
    for broken in [
        "void f() { a = (b; }",
        "void f() { a = b); }",
        "void f() { if (a { b; } }",
        "void f() { for (;;; }",
        "void f(int a, ) { }",
        "void f() { a[1 = 2; }",
        "void f() { } }",
        "void f() { } = 3;",
    ] {
        let module = module(&format!("{broken}\nvoid main() {{ c = d; }}"));
        assert_ne!(errors(&module), [], "{broken}");
        assert_eq!(function_names(&module.tree), ["f", "main"], "{broken}");
        assert_eq!(expressions(&module).last().unwrap(), "(c = d)", "{broken}");
    }
}

#[test]
fn every_prefix_of_a_shader_is_covered_by_its_tree() {
    let text = "layout(std140) uniform B { mat2 m[2]; } b; struct S { float k; };
        float f(in S s) { switch (1) { case 1: return s.k; default: break; } do { } while (false); }
        void main() { for (int i = 0; i < 2; ++i) if (i > 0) discard; else f(S(b.m[i][0].x)); }";
    for length in 0..=text.len() {
        let module = module(&text[..length]);
        let tree = &module.tree;
        let covered: usize = tree
            .top_level
            .iter()
            .map(|&stmt| tree[stmt].tokens.len())
            .sum();
        assert_eq!(covered, module.code.tokens.len(), "{}", &text[..length]);
    }
    assert_eq!(errors(&module(text)), []);
}

#[test]
fn a_parsed_shader_can_go_to_another_thread() {
    let module = module("void main() { }");
    let has_main = std::thread::spawn(move || module.main().is_some());
    assert!(has_main.join().unwrap());
}
