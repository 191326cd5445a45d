//! Which of a fragment shader's variables are its colours, and which target each goes to.

use crate::Shader;
use crate::generated::GeneratedVariable;
use crate::qualifiers::{LayoutItem, Qualifiers, Storage};
use crate::types::Type;

/// The locations left for an output array whose size is not known: all that OpenGL 4.0 promises.
const DRAW_BUFFERS: u32 = 8;

/// Settles the outputs of a shader that draws into as many as `targets` textures at once. Says
/// whether the first has an alpha. The output called `shown` becomes the first.
pub fn settle_outputs(shader: &mut Shader, targets: usize, shown: Option<&str>) -> bool {
    let built_in = ["gl_FragColor", "gl_FragData"]
        .into_iter()
        .find(|name| shader.outline.built_in(name).is_some());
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
    for (variable, symbol) in shader.declared(Storage::Out) {
        if variable.block.is_some() {
            has_color = true;
        } else if variable
            .qualifiers
            .layout_value("location")
            .is_none_or(|location| location == 0)
        {
            has_color = true;
            has_alpha &= symbol.ty.rows == 4;
        }
    }

    // With no output the picture would be undefined.
    if !has_color {
        shader
            .generated
            .declare(GeneratedVariable::new(Storage::Out, Type::VEC4, "$NoColor").at_location(0));
        shader.generated.at_start.push("$NoColor = vec4(0);".into());
    }
    has_alpha
}

/// Swaps the location of one output with that of the output at 0.
fn put_first(shader: &mut Shader, name: &str) {
    let shown = shader
        .declared(Storage::Out)
        .find(|(_, symbol)| &*symbol.name == name);
    let Some(location) =
        shown.and_then(|(variable, _)| variable.qualifiers.layout_value("location"))
    else {
        return;
    };

    for index in own_outputs(shader) {
        let layout = &mut shader.outline.variables[index].qualifiers.layout;
        for item in layout.iter_mut().filter(|item| item.name == "location") {
            let moved = match item.value {
                Some(0) => location,
                Some(own) if own == location => 0,
                _ => continue,
            };
            item.argument = format!(" = {moved}");
            item.value = Some(moved);
        }
    }
}

fn declare_built_ins(shader: &mut Shader, targets: usize) {
    let output = |name: &str| GeneratedVariable::new(Storage::Out, Type::VEC4, name).at_location(0);
    let generated = &mut shader.generated;

    if shader.outline.built_in("gl_FragColor").is_some() {
        let color = GeneratedVariable::new(Storage::Private, Type::VEC4, "$FragColor");
        generated.declare(color.starting_as("vec4(0, 0, 0, 1)"));
        generated.declare(output("$Targets").array(targets));

        // The one colour goes to every target.
        for target in 0..targets {
            generated
                .at_end
                .push(format!("$Targets[{target}] = $FragColor;"));
        }
    }
    if shader.outline.built_in("gl_FragData").is_some() {
        generated.declare(output("$FragData").array("gl_MaxDrawBuffers"));
    }
}

/// The indices in `Outline::variables` of the outputs that the user declares outside blocks.
fn own_outputs(shader: &Shader) -> Vec<usize> {
    let variables = &shader.outline.variables;
    let is_own_output = |&index: &usize| {
        let variable = &variables[index];
        let is_built_in = shader.outline.symbols[variable.symbol].is_built_in();
        variable.qualifiers.storage == Storage::Out && variable.block.is_none() && !is_built_in
    };
    (0..variables.len()).filter(is_own_output).collect()
}

/// Beside a built-in colour, an output of the user's can only be scratch.
fn demote_own_outputs(shader: &mut Shader, built_in: &str) {
    for index in own_outputs(shader) {
        let variable = &mut shader.outline.variables[index];
        variable.qualifiers = Qualifiers::default();

        let token = variable.token;
        let name = &shader.outline.symbols[variable.symbol].name;
        let what = format!("`{name}` is an output, but the shader also uses `{built_in}`");
        shader
            .outline
            .note_leniency(token, what, "make it an ordinary variable");
    }
}

/// With no locations given, the outputs go to the targets in the order that they are declared,
/// where a linker would be free to choose. One that is never mentioned takes no target.
fn place_outputs(shader: &mut Shader) {
    let has_locations = shader
        .declared(Storage::Out)
        .any(|(variable, _)| variable.qualifiers.layout_value("location").is_some());

    let mut next_location = 0;
    for index in own_outputs(shader) {
        let variable = &mut shader.outline.variables[index];
        let symbol = &shader.outline.symbols[variable.symbol];

        if !symbol.is_written() && symbol.uses.is_empty() {
            variable.qualifiers = Qualifiers::default();
        } else if symbol.is_written() && !has_locations {
            variable.qualifiers.layout.push(LayoutItem {
                name: "location".into(),
                tokens: variable.token..variable.token,
                argument: format!(" = {next_location}"),
                value: Some(next_location),
            });
            next_location += i64::from(symbol.elements.unwrap_or(DRAW_BUFFERS));
        }
    }
}
