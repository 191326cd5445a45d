//! Reads all that a program takes from the context: its uniforms, and the buffers, textures and images behind them.

use gl_types::{AttachmentPoint, BindingKind, TextureTarget};
use gpu::SamplerType;
use recorder::constants::*;
use recorder::functions::glGetActiveUniformBlockiv;

use super::buffers::{self, Pool};
use super::interface::{ActiveBlock, UniformType};
use super::programs::{Current, Object};
use super::textures::{self, Access};
use super::{Reader, Result, legacy_uniforms, sampling, uniforms};
use crate::frame::{Bindings, Block, BoundImage, Value};
use crate::names::root_name;
use crate::remote::{Out, call};

fn is_written(program: &Current, object: &Object, name: &str) -> bool {
    program
        .stages_of(object)
        .any(|stage| stage.usage.written.contains(root_name(name)))
}

fn block(
    reader: &mut Reader<'_, '_>,
    program: &Current,
    object: &Object,
    active: &ActiveBlock,
) -> Result<Option<Block>> {
    let gl = &mut *reader.gl;
    let mut of_resource = |interface: u32| {
        gl.ask(call!(glGetProgramResourceiv(
            object.name,
            interface,
            active.index,
            1,
            &BUFFER_BINDING.to_le_bytes()[..],
            1,
            0,
            Out(4)
        )))
        .uint()
    };
    let (binding, names) = match active.kind {
        BindingKind::Storage => (
            of_resource(SHADER_STORAGE_BLOCK),
            [
                SHADER_STORAGE_BUFFER_BINDING,
                SHADER_STORAGE_BUFFER_START,
                SHADER_STORAGE_BUFFER_SIZE,
            ],
        ),
        BindingKind::Atomic => (
            of_resource(ATOMIC_COUNTER_BUFFER),
            [
                ATOMIC_COUNTER_BUFFER_BINDING,
                ATOMIC_COUNTER_BUFFER_START,
                ATOMIC_COUNTER_BUFFER_SIZE,
            ],
        ),
        BindingKind::Uniform => (
            gl.query(
                glGetActiveUniformBlockiv,
                &[object.name, active.index, UNIFORM_BLOCK_BINDING],
            )
            .uint(),
            [
                UNIFORM_BUFFER_BINDING,
                UNIFORM_BUFFER_START,
                UNIFORM_BUFFER_SIZE,
            ],
        ),
    };
    let [name, start, size] = names.map(|name| gl.indexed(name, binding).uint());
    let whole = if name == 0 {
        0
    } else {
        buffers::size(gl, name)
    };
    let mut range = (start as usize).min(whole)..if size == 0 {
        whole
    } else {
        whole.min(start as usize + size as usize)
    };

    let buffer =
        if active.kind == BindingKind::Uniform && !buffers::is_written_by_step(reader, name) {
            // The block's own bytes are all that matters of what is often a large ring buffer.
            let mut bytes = buffers::read(
                reader.gl,
                name,
                range.start..range.end.min(range.start + active.size),
            )
            .unwrap_or_default();
            bytes.resize(active.size.max(1), 0);
            let (buffer, offset) = buffers::add_to_pool(reader.recording, Pool::Blocks, &bytes)?;
            range = offset..offset + bytes.len();
            buffer
        } else if range.is_empty() {
            return Ok(None);
        } else {
            buffers::mirror(reader, name, range.clone(), &active.name)?
        };
    if active.kind == BindingKind::Atomic || is_written(program, object, &active.name) {
        buffers::mark_written(reader, name);
    }

    let declared = program
        .stages_of(object)
        .find_map(|stage| stage.usage.block_bindings.get(&active.name).copied());
    let declared_binding = if active.kind == BindingKind::Atomic {
        Some(binding)
    } else {
        declared
    };
    Ok(Some(Block {
        kind: active.kind,
        name: active.name.clone(),
        binding,
        declared_binding,
        buffer,
        range,
    }))
}

fn image(
    reader: &mut Reader<'_, '_>,
    unit: u32,
    ty: SamplerType,
    usage: &str,
    is_written: bool,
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
                    bindings.images.extend(image(
                        reader,
                        unit,
                        ty,
                        name,
                        is_written(program, set.object, name),
                    )?);
                } else if bindings.textures.iter().all(|bound| bound.unit != unit) {
                    bindings.textures.push(
                        match sampling::read_unit(reader, unit, ty.target, name)? {
                            Ok(sampled) => sampled.bound,
                            Err(_) => sampling::black(reader, unit, ty)?,
                        },
                    );
                }
            }
        }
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
                .extend(block(reader, program, object, active)?);
        }
    }
    Ok(bindings)
}
