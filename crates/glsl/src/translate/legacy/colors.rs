//! Determines a fragment shader's colour outputs, and the render target that each writes to.
//!
//! In generated GLSL, `$` stands for tesslab's reserved prefix.

use diagnostics::finding::Leniency;

use crate::analysis::globals::GlobalId;
use crate::analysis::qualifiers::{LayoutItem, Qualifiers, Storage};
use crate::translate::TranslatedShader;
use crate::translate::generated::GeneratedVariable;
use crate::types::Type;

/// The locations to reserve for an output array of unknown size: all the draw buffers that OpenGL 4.0 guarantees.
const DRAW_BUFFERS: u32 = 8;

/// Assigns the outputs of a fragment shader that renders to up to `targets` textures at once. The output named `shown`
/// is moved to location 0. Returns whether the output at location 0 has an alpha component.
pub fn assign_outputs(shader: &mut TranslatedShader, targets: usize, shown: Option<&str>) -> bool {
    let built_in = ["gl_FragColor", "gl_FragData"]
        .into_iter()
        .find(|name| shader.module.names.built_in(name).is_some());
    if let Some(built_in) = built_in {
        declare_built_ins(shader, targets);
        demote_own_outputs(shader, built_in);
        return true;
    }

    place_outputs(shader);

    if let Some(name) = shown {
        put_first(shader, name);
    }

    let mut has_color = false;
    let mut has_alpha = true;
    for variable in shader.declared(Storage::Out) {
        if variable.block.is_some() {
            has_color = true;
        } else if variable
            .qualifiers
            .layout_value("location")
            .is_none_or(|location| location == 0)
        {
            has_color = true;
            has_alpha &= variable.ty.rows == 4;
        }
    }

    // With no output the image would be undefined, so write zeros.
    if !has_color {
        shader
            .generated
            .declare(GeneratedVariable::new(Storage::Out, Type::VEC4, "$NoColor").at_location(0));
        shader.generated.at_start.push("$NoColor = vec4(0);".into());
    }
    has_alpha
}

/// Swaps the location of one output with that of the output at 0.
fn put_first(shader: &mut TranslatedShader, name: &str) {
    let shown = shader
        .declared(Storage::Out)
        .find(|output| output.name == name);
    let Some(location) = shown.and_then(|variable| variable.qualifiers.layout_value("location"))
    else {
        return;
    };

    for output in own_outputs(shader) {
        let layout = &mut shader.qualifiers[output].layout;
        for item in layout.iter_mut().filter(|item| item.name == "location") {
            let moved = match item.value {
                Some(0) => location,
                Some(own) if own == location => 0,
                _ => continue,
            };
            item.tokens = None;
            item.value = Some(moved);
        }
    }
}

/// Declares the replacements for `gl_FragColor` and `gl_FragData`, which the core profile dropped.
fn declare_built_ins(shader: &mut TranslatedShader, targets: usize) {
    let output = |name: &str| GeneratedVariable::new(Storage::Out, Type::VEC4, name).at_location(0);
    let generated = &mut shader.generated;

    if shader.module.names.built_in("gl_FragColor").is_some() {
        let color = GeneratedVariable::new(Storage::Private, Type::VEC4, "$FragColor");
        generated.declare(color.starting_as("vec4(0, 0, 0, 1)"));
        generated.declare(output("$Targets").array(targets));

        // `gl_FragColor` is broadcast to every target.
        for target in 0..targets {
            generated
                .after_each_vertex
                .push(format!("$Targets[{target}] = $FragColor;"));
        }
    }
    if shader.module.names.built_in("gl_FragData").is_some() {
        generated.declare(output("$FragData").array("gl_MaxDrawBuffers"));
    }
}

/// Returns the outputs that the user declares outside blocks.
fn own_outputs(shader: &TranslatedShader) -> Vec<GlobalId> {
    let outputs = shader
        .declared(Storage::Out)
        .filter(|output| output.block.is_none());
    outputs.map(|output| output.id).collect()
}

/// Turns the user's outputs into ordinary variables. In a shader that uses a built-in colour output, they can only be
/// temporaries.
fn demote_own_outputs(shader: &mut TranslatedShader, built_in: &str) {
    for id in own_outputs(shader) {
        let output = shader.variable(id);
        shader.note(
            output.name_token(),
            Leniency::OutputBesideBuiltIn {
                name: output.name.to_owned(),
                built_in: built_in.to_owned(),
            },
        );
        shader.qualifiers[id] = Qualifiers::default();
    }
}

/// If no output has a location, assigns locations in declaration order, rather than letting the linker choose. An
/// output that is never used becomes an ordinary variable.
fn place_outputs(shader: &mut TranslatedShader) {
    let has_locations = shader
        .declared(Storage::Out)
        .any(|variable| variable.qualifiers.layout_value("location").is_some());

    let mut next_location = 0;
    for id in own_outputs(shader) {
        let output = shader.variable(id);
        let length = shader.module.length_of_variable(output.symbol);
        if !output.is_used {
            shader.qualifiers[id] = Qualifiers::default();
        } else if shader.module.is_written(output.symbol) && !has_locations {
            shader.qualifiers[id].layout.push(LayoutItem {
                name: "location".into(),
                value: Some(next_location),
                tokens: None,
            });
            next_location += i64::from(length.unwrap_or(DRAW_BUFFERS));
        }
    }
}
