//! Reads all that a program takes from the context: its uniforms, and the buffers, textures and images behind them.

use diagnostics::finding::HostMistake;
use gl_types::{AttachmentPoint, TextureTarget};
use gpu::SamplerType;
use recorder::constants::*;

use super::barriers::{self, Memory};
use super::buffers::{self};
use super::interface::UniformType;
use super::programs::Current;
use super::sampling::Lack;
use super::textures::{self, Access};
use super::{Reader, Result, legacy_uniforms, sampling, uniforms};
use super::{blocks, mistakes};
use crate::frame::BoundTexture;
use crate::frame::{Bindings, BoundImage, Value};
use crate::mistake::Unset;
use crate::names::root_name;

/// Reads what a sampler finds on its unit. Where there is nothing to sample, a black texture stands in.
fn texture(
    reader: &mut Reader<'_, '_>,
    program: &Current,
    unit: u32,
    ty: SamplerType,
    name: &str,
) -> Result<BoundTexture> {
    let facts = match sampling::read_unit(reader, unit, ty.target, name)? {
        Ok(sampled) => return Ok(sampled.bound),
        Err(Lack::NoTexture) => HostMistake::EmptyUnit {
            sampler: name.to_owned(),
            unit,
            target: ty.target.name(),
        },
        Err(Lack::Incomplete(why)) => HostMistake::IncompleteTexture {
            sampler: name.to_owned(),
            unit,
            why,
        },
    };
    reader.suspect(facts, program.id, Unset::Unit(unit));
    sampling::black(reader, unit, ty)
}

fn image(
    reader: &mut Reader<'_, '_>,
    unit: u32,
    ty: SamplerType,
    usage: &str,
    [is_read, is_written]: [bool; 2],
) -> Result<Option<BoundImage>> {
    let [name, level, is_layered, layer] = [
        IMAGE_BINDING_NAME,
        IMAGE_BINDING_LEVEL,
        IMAGE_BINDING_LAYERED,
        IMAGE_BINDING_LAYER,
    ]
    .map(|name| reader.gl.indexed(name, unit).uint());
    if name == 0 {
        return Ok(None);
    }
    let memory = Memory::Texture(name, level as usize..level as usize + 1);
    if is_read {
        barriers::check(reader, &memory, barriers::AS_IMAGE, || {
            format!("the image `{usage}`")
        });
    }
    if is_written {
        reader.recording.stores.expect(memory);
    }

    if ty.target == TextureTarget::Buffer {
        let Some((texture, store)) = sampling::buffer_texture(reader, name, usage)? else {
            return Ok(None);
        };
        if is_written {
            buffers::mark_written(reader, store);
        }
        return Ok(Some(BoundImage {
            unit,
            texture,
            level: 0,
            layer: None,
        }));
    }

    let Some(mirror) = textures::mirror_texture(reader, None, name, usage)?
        .filter(|mirror| level < mirror.description.storage.levels)
    else {
        return Ok(None);
    };
    textures::note_access(
        reader.recording,
        mirror.id,
        AttachmentPoint::Color(0),
        Access::Read,
    );
    // Even an image that is only read takes the texels' bytes as they are.
    reader.recording.frame.textures[mirror.id].is_written = true;
    if is_written {
        textures::forget_other_views(reader, name);
    }
    Ok(Some(BoundImage {
        unit,
        texture: mirror.id,
        level,
        layer: (mirror.description.storage.target.is_layered() && is_layered == 0).then_some(layer),
    }))
}

pub fn read(reader: &mut Reader<'_, '_>, program: &Current) -> Result<Bindings> {
    let mut bindings = Bindings {
        program: program.id,
        uniforms: Vec::new(),
        blocks: Vec::new(),
        textures: program.fixed_function.textures(),
        images: Vec::new(),
    };
    for set in uniforms::read(reader, program) {
        if let (UniformType::Opaque(ty), Value::Units(units)) = (set.active.ty, &set.uniform.value)
        {
            let name = &set.active.name;
            for &unit in units {
                if ty.is_image {
                    let usages = || program.stages_of(set.object).map(|stage| &stage.usage);
                    let is_read = usages().any(|usage| usage.read.contains(root_name(name)));
                    let is_written = usages().any(|usage| usage.written.contains(root_name(name)));
                    bindings
                        .images
                        .extend(image(reader, unit, ty, name, [is_read, is_written])?);
                } else if bindings.textures.iter().all(|bound| bound.unit != unit) {
                    bindings
                        .textures
                        .push(texture(reader, program, unit, ty, name)?);
                }
            }
        }
        mistakes::check_uniform(reader, program, &set);
        bindings.uniforms.push(set.uniform);
    }
    bindings
        .uniforms
        .extend(uniforms::subroutines(reader.gl, program));
    bindings.uniforms.extend(program.fixed_function.uniforms());

    let mut built_ins: Vec<&String> = program
        .stages
        .iter()
        .flat_map(|stage| &stage.usage.built_ins)
        .filter(|name| glsl::is_legacy_uniform(name))
        .collect();
    built_ins.sort();
    built_ins.dedup();
    bindings.uniforms.extend(
        built_ins
            .into_iter()
            .flat_map(|name| legacy_uniforms::read(reader.gl, name)),
    );

    for object in program.objects() {
        for active in &object.interface.blocks {
            bindings
                .blocks
                .extend(blocks::read(reader, program, object, active)?);
        }
    }
    Ok(bindings)
}
