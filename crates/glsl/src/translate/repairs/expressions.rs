//! Repairs to expressions: legacy and Cg functions, C-style casts, and implicit conversions that GLSL lacks.
//!
//! Cg is NVIDIA's shading language, whose functions and rules NVIDIA's compiler also accepts in GLSL 1.20 and earlier.
//! `shader.note` records a repair, so that it can be reported as not portable.

use diagnostics::finding::Leniency;
use gl_types::Stage;

use crate::analysis::{
    Module,
    conversions::{Conversion, ConversionReason},
    qualifiers::Storage,
};
use crate::operators::BinaryOperator;
use crate::syntax::{ExprId, ExprKind, Name, Nonstandard, TokenRange};
use crate::translate::TranslatedShader;
use crate::types::{BaseType, Type};
use crate::words;

pub fn repair(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    for spelling in &module.tree.nonstandard {
        respell(shader, spelling);
    }

    // Operands come first, so each wrapper goes outside those of its operands.
    for (expr, _) in module.tree.exprs.iter() {
        if !module.tree.is_malformed(expr) {
            repair_expression(shader, &module, expr);
        }
        for conversion in module.types.conversions(expr) {
            convert(shader, &module, expr, conversion);
        }
    }

    if shader.stage == Stage::Control {
        index_outputs_by_invocation_id(shader, &module);
    }
}

fn respell(shader: &mut TranslatedShader, spelling: &Nonstandard) {
    match *spelling {
        Nonstandard::UnsignedInt(unsigned) => {
            shader.edits.remove(unsigned);
            shader.edits.replace(unsigned.next(), "uint");
        }
        Nonstandard::Attributes(tokens) => shader.edits.remove(tokens),
        Nonstandard::ConstBeforeValue(keyword) => {
            shader.edits.remove(keyword);
            shader.note(keyword, Leniency::ConstBeforeValue);
        }
        Nonstandard::StructKeyword(keyword) => {
            shader.edits.remove(keyword);
            shader.note(keyword, Leniency::StructKeyword);
        }
        Nonstandard::FloatWithoutPoint { token, ref digits } => {
            shader.edits.replace(token, format!("{digits}.0"));
            shader.note(
                token,
                Leniency::FloatWithoutPoint {
                    digits: digits.clone(),
                },
            );
        }
    }
}

fn repair_expression(shader: &mut TranslatedShader, module: &Module, expr: ExprId) {
    let tree = &module.tree;
    let has_cg_conversions = module.dialect.has_cg_conversions();
    match tree[expr].kind {
        ExprKind::Call {
            ref callee,
            ref arguments,
            ..
        } => {
            if let Some(core_name) = module.types.built_in_called(expr) {
                use_core_function(shader, tree[expr].tokens, callee, core_name);
                let has_bias = matches!(core_name, "texture" | "textureProj")
                    && matches!(arguments[..], [sampler, _, _] if module.types.of(sampler).base == BaseType::Sampler);
                // Only a fragment shader computes a level of detail. Elsewhere it is 0, so the bias is the level.
                if has_bias && shader.stage != Stage::Fragment {
                    let explicit = format!("{core_name}Lod");
                    shader.edits.replace(callee.token, &explicit);
                    shader.note(callee.token, Leniency::BiasOutsideFragment { explicit });
                }
            }
        }
        ExprKind::Cast { operand, .. } if has_cg_conversions => {
            let to = module.types.of(expr).name();
            shader
                .edits
                .remove(tree[expr].tokens.start.until(tree[operand].tokens.start));
            shader
                .edits
                .wrap(tree[operand].tokens, &format!("{to}("), ")");
            shader.note(tree[operand].tokens.start, Leniency::CStyleCast { to });
        }
        ExprKind::Binary {
            operator: BinaryOperator::Remainder,
            left,
            ..
        } if has_cg_conversions && module.types.of(expr).base == BaseType::Float => {
            let percent_sign = tree[left].tokens.end;
            shader.edits.wrap(tree[expr].tokens, "mod(", ")");
            shader.edits.replace(percent_sign, ",");
            shader.note(percent_sign, Leniency::FloatRemainder);
        }
        ExprKind::Assign {
            operator: Some(operator),
            target,
            value,
        } if has_cg_conversions => truncate_result(shader, module, operator, target, value),
        _ => {}
    }
}

/// Renames a call of a legacy or Cg built-in function to its core GLSL equivalent.
fn use_core_function(
    shader: &mut TranslatedShader,
    call: TokenRange,
    callee: &Name,
    core_name: &str,
) {
    // Core GLSL has no equivalent, so translation generates one. `$` stands for tesslab's reserved prefix.
    if callee.is("ftransform") {
        shader.edits.replace(callee.token, "$ftransform");
    }
    if callee.is(core_name) {
        return;
    }

    shader.edits.replace(callee.token, core_name);
    if words::modern_lookup(&callee.text).is_some() {
        // The legacy shadow functions return a `vec4`, but their replacements return a `float`.
        if callee.text.starts_with("shadow") {
            shader.edits.wrap(call, "vec4(vec3(", "), 1.0)");
        }
        return;
    }

    let mut glsl = core_name;
    if callee.is("saturate") {
        shader.edits.prepend(call.last(), ", 0.0, 1.0");
        glsl = "clamp(x, 0.0, 1.0)";
    }
    shader.note(
        callee.token,
        Leniency::CgFunction {
            name: callee.text.to_string(),
            glsl: glsl.to_owned(),
        },
    );
}

/// Rewrites `i *= 1.5` as `i = int(i * (1.5))`, where `i` is a local or a private global.
fn truncate_result(
    shader: &mut TranslatedShader,
    module: &Module,
    operator: BinaryOperator,
    target: ExprId,
    value: ExprId,
) {
    let Some(&symbol) = module
        .names
        .variables
        .get(module.tree.unparenthesized(target))
    else {
        return;
    };
    let ty = module.types.of(target);
    let is_own = module.globals.of_symbol(symbol).is_none_or(|global| {
        module.globals.variables[global].qualifiers.storage == Storage::Private
    });
    if !is_own || ty.base != BaseType::Int || module.types.converted(value).base != BaseType::Float
    {
        return;
    }

    let to = ty.name();
    let assignment_sign = module.tree[target].tokens.end;
    shader.edits.replace(
        assignment_sign,
        format!(
            "= {to}({} {}",
            shader.emitted_name(symbol),
            operator.symbol()
        ),
    );
    shader.edits.wrap(module.tree[value].tokens, "(", "))");
    shader.note(assignment_sign, Leniency::FloatIntoInteger { to });
}

/// Wraps an expression in the constructor that type inference found it needs, as in `vec3(texture(…))`.
fn convert(shader: &mut TranslatedShader, module: &Module, expr: ExprId, conversion: &Conversion) {
    let tokens = module.tree[expr].tokens;
    let [from, to] = [conversion.from, conversion.to].map(Type::name);
    shader.edits.wrap(tokens, &format!("{to}("), ")");

    let leniency = match conversion.reason {
        ConversionReason::Cg | ConversionReason::ScalarComparison => {
            Leniency::ImplicitConversion { from, to }
        }
        ConversionReason::Return => Leniency::ReturnConversion { from, to },
        ConversionReason::ScalarArgument => {
            let function = module
                .tree
                .parent(expr)
                .and_then(|call| module.types.built_in_called(call));
            Leniency::ScalarArgument {
                name: function.unwrap_or_default().to_owned(),
                to,
            }
        }
    };
    shader.note(tokens.start, leniency);
}

/// Replaces an output index that is a copy of `gl_InvocationID` with `gl_InvocationID` itself. Mesa accepts no other
/// index when a control shader writes a per-vertex output.
fn index_outputs_by_invocation_id(shader: &mut TranslatedShader, module: &Module) {
    let own = shader
        .declared(Storage::Out)
        .filter(|output| !output.qualifiers.is_patch());
    let outputs: Vec<_> = own
        .map(|output| output.symbol)
        .chain(module.names.built_in("gl_out"))
        .collect();

    for write in outputs
        .into_iter()
        .flat_map(|output| module.accesses.writes_of(output))
    {
        let Some(index) = write.first_index() else {
            continue;
        };
        let Some(variable) = module.accesses.at(module.tree.unparenthesized(index)) else {
            continue;
        };
        if !module.is_built_in(variable.symbol) && module.is_value_of(index, "gl_InvocationID") {
            shader.edits.replace(variable.name.token, "gl_InvocationID");
            shader.note(variable.name.token, Leniency::InvocationIdCopy);
        }
    }
}
