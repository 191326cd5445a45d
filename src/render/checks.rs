//! What linking shows to be missing from a draw: inputs, buffers and textures that nothing fills.

use rustc_hash::FxHashSet;

use super::{
    DrawCall, ProgramCall,
    bindings::{Origin, Sampler, declaration},
    buffer_checks,
    inputs::ConstantInput,
    resources::Resources,
    textures::texture_on_unit,
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result},
    geometry::Attribute,
    gl_types::{ScalarType, TexelFormat},
    gpu::SamplerType,
    scene::{Setting, Values},
    shader::{Shader, Storage, user_names},
};

pub fn check_draw(call: DrawCall<'_>, values: &Values, report: &mut Report) -> Result<()> {
    call.vertices
        .check_reach(call.mesh.vertex_count, call.instances(), 0)?;
    check_attributes(call, report);
    check_line_width(call, report);
    buffer_checks::check_draw(call)?;
    check_program(call.program(), values, report)
}

/// The checks that a draw and a dispatch share.
pub fn check_program(call: ProgramCall<'_>, values: &Values, report: &mut Report) -> Result<()> {
    buffer_checks::check_bindings(call, report)?;
    check_descriptor_sets(call, values, report);

    for sampler in &call.bindings.samplers {
        let unit = call.bindings.unit(sampler, values);
        call.device().limits.texture_unit.check(unit.into())?;
        if let Some(problem) = sampler_problem(call, sampler, unit) {
            report.push(problem.at(call.span));
        }
    }
    Ok(())
}

fn check_attributes(call: DrawCall<'_>, report: &mut Report) {
    for constant in &call.vertices.constants {
        let ConstantInput {
            attribute: Attribute::Named(name),
            value: None,
            ..
        } = constant
        else {
            continue;
        };
        let Some(declared) = declaration(call.translation(), Storage::In, name) else {
            continue;
        };

        let message = format!("nothing feeds the vertex input `{name}`, so it is 0 0 0 1");
        let help = format!(
            "bind it on the `Program` line, as in `{name} @Normal`, or give it with `glAttribute`"
        );
        report.push(
            Diagnostic::new(Code::UnsetAttribute, message)
                .at(&declared.span)
                .help(help),
        );
    }
}

/// OpenGL has one set, so samplers that only their sets told apart would read the same texture.
fn check_descriptor_sets(call: ProgramCall<'_>, values: &Values, report: &mut Report) {
    if !call
        .pipeline
        .translation
        .shaders
        .iter()
        .any(Shader::has_descriptor_sets)
    {
        return;
    }

    let bindings = call.bindings;
    let name = |sampler: &Sampler| user_names(&bindings.program.uniforms[sampler.uniform].name);
    let by_layout = bindings
        .samplers
        .iter()
        .filter(|sampler| !matches!(sampler.unit, Origin::Setting { .. }));

    for (index, sampler) in by_layout.clone().enumerate() {
        let unit = bindings.unit(sampler, values);
        let shares_unit = |other: &&Sampler| {
            other.kind == sampler.kind
                && bindings.unit(other, values) == unit
                && name(other) != name(sampler)
        };
        if let Some(other) = by_layout.clone().take(index).find(shares_unit) {
            let message = format!(
                "`{}` and `{}` both read unit {unit}, since OpenGL has no descriptor sets",
                name(other),
                name(sampler)
            );
            let help = format!(
                "give one another unit on the `Program` line, as in `{} {}`",
                name(sampler),
                unit + 8
            );
            report.push(
                Diagnostic::new(Code::UnsetUniform, message)
                    .at(call.span)
                    .help(help),
            );
        }
    }
}

fn check_line_width(call: DrawCall<'_>, report: &mut Report) {
    let asked = call.draw.state.raster.line_width;
    let widest = call.device().limits.line_width;
    if asked > widest {
        let message =
            format!("`LineWidth` is {asked}, but this driver draws none wider than {widest}");
        let help = "macOS has no wide lines; for the same picture everywhere, make them in a \
                    geometry shader";
        report.push(
            Diagnostic::new(Code::NotPortable, message)
                .at(&call.draw.span)
                .help(help),
        );
    }
}

/// Why a sampler that reads `unit` gets nothing useful, if it does not.
fn sampler_problem(call: ProgramCall<'_>, sampler: &Sampler, unit: u32) -> Option<Diagnostic> {
    let scene = call.scene();
    let name = user_names(&call.bindings.program.uniforms[sampler.uniform].name);
    let Some(sampler_type) = sampler.kind else {
        let help = "a scene has no multisampled textures";
        return Some(empty_unit(call, &name, unit).help(help));
    };

    let kind = sampler_type.kind();

    match texture_on_unit(scene, call.state, unit, kind) {
        Some(texture) => {
            let format = call.resources.textures.loaded[texture].format;
            if let Some(problem) = unlike_formats(&name, sampler_type, unit, format) {
                return Some(problem);
            }
            if let Some(declared) = sampler
                .format
                .filter(|declared| declared.bytes() != format.bytes())
            {
                let message = format!(
                    "`{name}` is declared `{}`, but unit {unit} holds `{}`, so what it reads and writes is undefined",
                    declared.name(),
                    format.name()
                );
                return Some(
                    Diagnostic::new(Code::UniformType, message).help("give both the same format"),
                );
            }
            if sampler_type.is_image
                && call.resources.textures.loaded[texture].target != sampler_type.target
            {
                return Some(
                    empty_unit(call, &name, unit)
                        .help("declare a scene's 2D texture as an `image2D`"),
                );
            }
            let written = &scene.targets[call.target?].textures;
            written
                .contains(&texture)
                .then(|| feedback_loop(&name, unit))
        }
        None if call
            .resources
            .textures
            .sampled(scene, call.state, unit, sampler_type)
            .is_some() =>
        {
            None
        }
        None => {
            let help = format!("load one before the draw: `{} {unit} …`", kind.command());
            Some(empty_unit(call, &name, unit).help(help))
        }
    }
}

fn unlike_formats(
    name: &str,
    sampler: SamplerType,
    unit: u32,
    format: TexelFormat,
) -> Option<Diagnostic> {
    let (wanted, example) = match sampler.base {
        _ if sampler.is_shadow && !format.is_depth() => ("depths", "depth24"),
        // An image reads the texels' bytes as the format that it is declared with.
        base if base == format.base() || sampler.is_image => return None,
        ScalarType::Int => ("signed integers", "r32i"),
        ScalarType::Uint => ("unsigned integers", "r32ui"),
        _ => ("floats", "r32f"),
    };

    let message = format!(
        "`{name}` reads {wanted}, but unit {unit} holds `{}`, so what it gets is undefined",
        format.name()
    );
    let help =
        format!("give the texture a format such as `{example}`, or change the sampler's type");
    Some(Diagnostic::new(Code::UniformType, message).help(help))
}

fn feedback_loop(sampler: &str, unit: u32) -> Diagnostic {
    let message =
        format!("`{sampler}` reads unit {unit} while this draw writes it, which is undefined");
    let help = "draw into a second texture, and copy that back in a later pass";
    Diagnostic::new(Code::FeedbackLoop, message).help(help)
}

fn empty_unit(call: ProgramCall<'_>, sampler: &str, unit: u32) -> Diagnostic {
    let message =
        format!("`{sampler}` reads unit {unit}, which has no texture of its kind, so it is black");
    let problem = Diagnostic::new(Code::EmptyUnit, message);
    match declaration(&call.pipeline.translation, Storage::Uniform, sampler) {
        Some(declared) => problem.at(&declared.span),
        None => problem,
    }
}

/// Reports the settings that only a double could hold, but that go to another type.
pub fn check_magnitudes(resources: &Resources, values: &Values, report: &mut Report) {
    let mut reported = FxHashSet::default();
    for bindings in resources.bindings.values() {
        for &(uniform, origin) in &bindings.steady {
            let Origin::Setting { setting, .. } = origin else {
                continue;
            };
            if bindings.program.uniforms[uniform].kind.base() == Some(ScalarType::Double) {
                continue;
            }

            let mut numbers = values.settings[setting].iter().copied();
            if let Some(huge) = numbers.find(|&number| (number as f32).is_infinite())
                && reported.insert(setting)
            {
                report.push(too_large(&resources.loaded.scene.settings[setting], huge));
            }
        }
    }
}

/// In the scene it is a warning, as any bad number is; given as a change, it is an error.
fn too_large(setting: &Setting, huge: f64) -> Diagnostic {
    let problem = if setting.value.contains(&huge) {
        Diagnostic::new(
            Code::BadNumber,
            format!("`{huge:e}` is too large for a float, and is read as 0"),
        )
    } else {
        Diagnostic::new(
            Code::BadArgument,
            format!("`{}` cannot be `{huge:e}`", setting.name),
        )
    };
    problem
        .at(&setting.span)
        .help("use a smaller number, or a `double`")
}
