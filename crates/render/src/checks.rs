//! Checks that need the linked program: vertex inputs, buffers and textures that the scene does not supply.

use diagnostics::finding::{Binding, SampledType, SceneText};
use diagnostics::{Code, Diagnostic, Locate, Report, Result};
use geometry::Attribute;
use gl_types::{
    BindingKind, DepthStencilMode, Feature, Filter, ScalarType, StencilOp, TexelFormat, TextureKind,
};
use glsl::queries::uniform_blocks;
use glsl::{Storage, user_names};
use gpu::{Device, SamplerType};
use rustc_hash::FxHashSet;
use scene::{Setting, TextureBinding, Values};

use super::bindings::{Sampler, UniformSource, declaration};
use super::inputs::ConstantInput;
use super::resources::Resources;
use super::textures::{binding_on_unit, image_target};
use super::{DrawCall, ProgramCall, buffer_checks};
use crate::bindings::root_name;
use crate::loaded::LoadedScene;

pub fn check_draw(call: DrawCall<'_>, values: &Values, report: &mut Report) -> Result<()> {
    call.vertices
        .check_bounds(call.mesh.vertex_count, call.instances(), 0)?;
    check_attributes(call, report);
    check_line_width(call, report);
    buffer_checks::check_draw(call)?;
    check_program(call.program(), values, report)
}

/// Runs the checks that apply to both draws and dispatches.
pub fn check_program(call: ProgramCall<'_>, values: &Values, report: &mut Report) -> Result<()> {
    buffer_checks::check_bindings(call, report)?;
    check_descriptor_sets(call, values, report);
    buffer_checks::check_descriptors(call, report);

    for sampler in &call.bindings.samplers {
        let unit = call.bindings.unit(sampler, values);
        call.device().limits.texture_unit.check(unit.into())?;
        if let Some(problem) = sampler_problem(call, sampler, unit) {
            report.push(problem.at(call.span));
        }
    }
    Ok(())
}

/// Reports each vertex input that has no array, no `glAttribute` value and no conventional meaning.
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

        report.push(Diagnostic::new(
            Binding::UnsetAttribute {
                name: name.to_string(),
            },
            &declared.span,
        ));
    }
}

/// Reports samplers that differ only in their Vulkan descriptor set. OpenGL has no sets, so they would read
/// the same texture.
fn check_descriptor_sets(call: ProgramCall<'_>, values: &Values, report: &mut Report) {
    if !call
        .pipeline
        .translation
        .shaders
        .iter()
        .any(|shader| shader.module.dialect.has_descriptor_sets)
    {
        return;
    }

    let bindings = call.bindings;
    let name = |sampler: &Sampler| user_names(&bindings.program.uniforms[sampler.uniform].name);
    // A sampler whose unit the scene sets is the user's own choice, so only the others are compared.
    let by_layout = bindings
        .samplers
        .iter()
        .filter(|sampler| !matches!(sampler.unit, UniformSource::Setting { .. }));

    for (index, sampler) in by_layout.clone().enumerate() {
        let unit = bindings.unit(sampler, values);
        let shares_unit = |other: &&Sampler| {
            other.kind == sampler.kind
                && bindings.unit(other, values) == unit
                && other.uniform != sampler.uniform
        };
        if let Some(other) = by_layout.clone().take(index).find(shares_unit) {
            let finding = Binding::SharedUnit {
                first: name(other),
                name: name(sampler),
                unit,
            };
            report.push(Diagnostic::new(finding, call.span));
        }
    }
}

fn check_line_width(call: DrawCall<'_>, report: &mut Report) {
    let asked = call.draw.state.pipeline.line_width;
    let widest = call.device().limits.line_width;
    if asked > widest {
        report.push(Diagnostic::new(
            SceneText::LineTooWide { asked, widest },
            &call.draw.span,
        ));
    }
}

/// Returns the reason that `sampler` cannot usefully read the texture on `unit`, or `None` if it can.
fn sampler_problem(call: ProgramCall<'_>, sampler: &Sampler, unit: u32) -> Option<Diagnostic> {
    let scene = call.scene();
    let name = user_names(&call.bindings.program.uniforms[sampler.uniform].name);
    let at_sampler = |finding: Binding| {
        let declared = declaration(&call.pipeline.translation, Storage::Uniform, &name);
        Diagnostic::new(
            finding,
            declared
                .as_ref()
                .map_or(call.span, |declared| &declared.span),
        )
    };
    let Some(sampler_type) = sampler.kind else {
        return Some(at_sampler(Binding::MultisampleSampler {
            name: name.clone(),
            unit,
        }));
    };

    let textures = &call.resources.textures;
    let Some(bound) = binding_on_unit(scene, call.state, unit, sampler_type) else {
        if textures.noise(unit, sampler_type).is_some() {
            return None;
        }
        let name = name.clone();
        return Some(at_sampler(match sampler_type.kind() {
            TextureKind::Multisample => Binding::MultisampleSampler { name, unit },
            kind => Binding::EmptyUnit {
                name,
                unit,
                command: kind.command(),
            },
        }));
    };

    let storage = textures.get(bound.texture).storage;
    let reads_stencil = storage.format.has_stencil()
        && bound.parameters.selection.depth_stencil_mode == DepthStencilMode::Stencil;
    let format = if reads_stencil {
        TexelFormat::Stencil8
    } else {
        storage.format
    };
    if let Some(problem) = mismatched_formats(&name, sampler_type, unit, format) {
        return Some(problem);
    }
    if let Some(declared) = sampler.format
        && declared.bytes() != format.bytes()
    {
        return Some(
            Binding::ImageFormat {
                name,
                unit,
                declared,
                held: format,
            }
            .into(),
        );
    }
    if sampler_type.is_image && image_target(storage.target, bound) != sampler_type.target {
        return Some(at_sampler(Binding::ImageTarget {
            name: name.clone(),
            unit,
        }));
    }

    let filters = bound
        .parameters
        .sampler
        .filters(textures.get(bound.texture).sampling);
    let interpolates = filters
        .iter()
        .any(|filter| !matches!(filter, Filter::Nearest | Filter::NearestMipmapNearest));
    if interpolates
        && format.base() != ScalarType::Float
        && !sampler_type.is_image
        && storage.samples == 0
    {
        let message = format!(
            "`{name}` filters the integers of `{}`, which makes the texture incomplete",
            format.name()
        );
        return Some(
            Diagnostic::error(Code::BadArgument, message)
                .help("set both `min_filter` and `mag_filter` to `nearest`"),
        );
    }
    is_also_written(call, bound).then(|| Binding::FeedbackLoop { name, unit }.into())
}

/// Whether a draw writes to a level of the texture that it can read through `bound`.
fn is_also_written(call: ProgramCall<'_>, bound: &TextureBinding) -> bool {
    let Some(target) = call.target else {
        return false;
    };
    let state = &call.state.pipeline;
    let selection = bound.parameters.selection;
    let levels = bound
        .image
        .map_or(selection.base_level..=selection.max_level, |image| {
            image.level..=image.level
        });
    let writes_stencil = state.stencil_test
        && state
            .stencil
            .iter()
            .any(|face| face.write_mask != 0 && face.operations != [StencilOp::Keep; 3]);

    call.scene().targets[target]
        .attachments
        .iter()
        .any(|attachment| {
            let point = attachment.point;
            let is_written = point.is_color()
                || (point.has_depth() && state.depth_test && state.depth_mask)
                || (point.has_stencil() && writes_stencil);
            attachment.texture == bound.texture && levels.contains(&attachment.level) && is_written
        })
}

/// Checks what a scene asks of the driver, before any of it is sent there.
pub fn check_driver(device: &Device, loaded: &LoadedScene, report: &mut Report) {
    let scene = &loaded.scene;
    for (feature, span) in scene
        .requirements
        .iter()
        .filter(|(feature, _)| !device.has(*feature))
    {
        let message = format!(
            "this needs OpenGL {}.{} or {}, and the driver has {}",
            feature.version / 100,
            feature.version / 10 % 10,
            feature.extension,
            device.version
        );
        report.push(
            Diagnostic::error_about(Code::OldOpenGl, feature.extension, message)
                .at(span)
                .help("use a newer driver, or do without it; `tesslab info` names this one"),
        );
    }
    if let Some(span) = &scene.samples_line {
        report.recover(
            device
                .limits
                .samples
                .check(scene.frame_format.samples.into())
                .at(span),
        );
    }
    for bound in &scene.buffer_bindings {
        // Without storage blocks, no shader that could read this binding compiles.
        let can_be_read = bound.kind != BindingKind::Storage || device.has(Feature::STORAGE_BLOCKS);
        if let Some(range) = &bound.range
            && can_be_read
        {
            report.recover(
                buffer_checks::check_range(
                    loaded,
                    bound.buffer,
                    range,
                    device.range_alignment(bound.kind),
                )
                .at(&bound.span),
            );
        }
    }
}

/// Reports each member on a `UniformBlock` line that no shader declares.
pub fn check_block_values(resources: &Resources, report: &mut Report) {
    for value in &resources.loaded.scene.block_values {
        let (block, member) = value.name.split_once('.').unwrap_or_default();
        if !resources.pipelines.values().any(|pipeline| {
            uniform_blocks::has_member(&pipeline.translation, block, root_name(member))
        }) {
            report.push(Diagnostic::new(
                Binding::UnknownBlockMember {
                    name: value.name.clone(),
                },
                &value.span,
            ));
        }
    }
}

/// Returns a diagnostic if the sampler's type cannot read a texture of this format.
fn mismatched_formats(
    name: &str,
    sampler: SamplerType,
    unit: u32,
    format: TexelFormat,
) -> Option<Diagnostic> {
    let reads = match sampler.base {
        _ if sampler.is_shadow && !format.is_depth() => SampledType::Depth,
        // An image reinterprets the texels' bytes in its declared format.
        base if base == format.base() || sampler.is_image => return None,
        ScalarType::Int => SampledType::Int,
        ScalarType::Uint => SampledType::Uint,
        _ => SampledType::Float,
    };

    Some(
        Binding::SamplerFormat {
            name: name.to_owned(),
            unit,
            reads,
            held: format,
        }
        .into(),
    )
}

/// Reports settings that are too large for a `float` but supply a uniform that is not a `double`.
pub fn check_magnitudes(resources: &Resources, values: &Values, report: &mut Report) {
    let mut reported = FxHashSet::default();
    for bindings in resources.bindings.values() {
        for &(uniform, origin) in &bindings.per_frame {
            let UniformSource::Setting { setting, .. } = origin else {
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

/// Returns a warning if the number is written in the scene, and an error if it was assigned later, as by `--set`.
fn too_large(setting: &Setting, huge: f64) -> Diagnostic {
    if setting.value.contains(&huge) {
        let finding = SceneText::NumberTooLarge {
            word: format!("{huge:e}"),
            is_uniform: true,
        };
        return Diagnostic::new(finding, &setting.span);
    }
    Diagnostic::error(
        Code::BadArgument,
        format!("`{}` cannot be `{huge:e}`", setting.name),
    )
    .at(&setting.span)
    .help("use a smaller number, or a `double`")
}
