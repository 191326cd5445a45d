//! Reads a texture with a compute shader. OpenGL ES has no `glGetTexImage`, and cannot attach every format to a framebuffer.

use gl_types::{ElementType, ScalarType, TexelFormat, TextureStorage, TextureTarget, encode_srgb};
use recorder::constants::*;
use recorder::functions;

use super::buffers;
use crate::remote::{Gl, Out, call};

/// The bytes that the shader stores for each texel.
const STORED_BYTES: usize = 16;

fn shader_text(storage: &TextureStorage, unit: u32) -> Option<String> {
    let (kind, lookup) = match storage.target {
        TextureTarget::D2 => ("2D", "texelFetch(source, at.xy, 0)"),
        TextureTarget::D2Array => ("2DArray", "texelFetch(source, at, 0)"),
        TextureTarget::D3 => ("3D", "texelFetch(source, at, 0)"),
        TextureTarget::Cube => ("Cube", "textureLod(source, directions[at.z], 0.0)"),
        _ => return None,
    };
    let (prefix, to_bits) = match storage.format.base() {
        ScalarType::Int => ("i", "uvec4"),
        ScalarType::Uint => ("u", "uvec4"),
        _ => ("", "floatBitsToUint"),
    };
    Some(format!("\
#version 310 es
layout(local_size_x = 1) in;
layout(binding = {unit}) uniform highp {prefix}sampler{kind} source;
layout(std430, binding = 0) buffer Texels {{ uvec4 texels[]; }};
void main() {{
    ivec3 at = ivec3(gl_WorkGroupID), size = ivec3(gl_NumWorkGroups);
    vec2 f = (vec2(at.xy) + 0.5) / vec2(size.xy) * 2.0 - 1.0;
    vec3 directions[6] = vec3[](vec3(1, -f.y, -f.x), vec3(-1, -f.y, f.x), vec3(f.x, 1, f.y), vec3(f.x, -1, -f.y),
                                vec3(f.x, -f.y, 1), vec3(-f.x, -f.y, -1));
    texels[(at.z * size.y + at.y) * size.x + at.x] = {to_bits}({lookup});
}}"))
}

/// Converts what the shader stored to texels of `format`.
fn encode(stored: &[u8], format: TexelFormat) -> Option<Vec<u8>> {
    let sampled = match format.base() {
        ScalarType::Int => ElementType::I32,
        ScalarType::Uint => ElementType::U32,
        _ => ElementType::F32,
    };
    let mut texels = Vec::new();
    for texel in stored.chunks_exact(STORED_BYTES) {
        let value = |channel: usize| sampled.read(&texel[4 * channel..]);
        match format {
            TexelFormat::Plain { channels, element } => {
                (0..channels.into()).for_each(|channel| element.write(value(channel), &mut texels))
            }
            TexelFormat::Srgb8 | TexelFormat::Srgb8Alpha8 => {
                (0..format.bytes()).for_each(|channel| {
                    ElementType::Unorm8.write(
                        if channel < 3 {
                            encode_srgb(value(channel))
                        } else {
                            value(channel)
                        },
                        &mut texels,
                    )
                })
            }
            TexelFormat::Depth16 => ElementType::Unorm16.write(value(0), &mut texels),
            TexelFormat::Depth32Float => ElementType::F32.write(value(0), &mut texels),
            TexelFormat::Depth24 => {
                ElementType::U32.write((value(0) * f64::from(u32::MAX)).round(), &mut texels)
            }
            _ => return None,
        }
    }
    Some(texels)
}

/// Runs `work` while the bound texture is sampled exactly as it is stored, from `level` alone.
fn with_plain_sampling<T>(
    gl: &mut Gl<'_>,
    target: u32,
    level: u32,
    unit: u32,
    work: impl FnOnce(&mut Gl<'_>) -> T,
) -> T {
    let plain = [
        (TEXTURE_BASE_LEVEL, level),
        (TEXTURE_MIN_FILTER, NEAREST),
        (TEXTURE_MAG_FILTER, NEAREST),
        (TEXTURE_COMPARE_MODE, NONE),
        (TEXTURE_SWIZZLE_R, RED),
        (TEXTURE_SWIZZLE_G, GREEN),
        (TEXTURE_SWIZZLE_B, BLUE),
        (TEXTURE_SWIZZLE_A, ALPHA),
    ];
    let earlier = plain.map(|(name, _)| {
        (
            name,
            gl.ask(call!(glGetTexParameteriv(target, name, Out(4))))
                .uint(),
        )
    });
    let sampler = gl.uint(SAMPLER_BINDING);
    let set = |gl: &mut Gl<'_>, sampler: u32, parameters: [(u32, u32); 8]| {
        gl.run(call!(glBindSampler(unit, sampler)));
        parameters
            .into_iter()
            .for_each(|(name, value)| gl.run(call!(glTexParameteri(target, name, value))));
    };
    set(gl, 0, plain);
    let result = work(gl);
    set(gl, sampler, earlier);
    result
}

fn link(gl: &mut Gl<'_>, text: &str) -> u32 {
    let shader = gl.ask(call!(glCreateShader(COMPUTE_SHADER))).result as u32;
    let program = gl.ask(call!(glCreateProgram())).result as u32;
    gl.run(call!(glShaderSource(shader, 1, [text], 0)));
    gl.run(call!(glCompileShader(shader)));
    gl.run(call!(glAttachShader(program, shader)));
    gl.run(call!(glLinkProgram(program)));
    gl.run(call!(glDeleteShader(shader)));
    program
}

/// Reads one level of the texture that is bound to the active unit.
pub fn read_level(gl: &mut Gl<'_>, storage: &TextureStorage, level: u32) -> Option<Vec<u8>> {
    let unit = gl.uint(ACTIVE_TEXTURE).checked_sub(TEXTURE0)?;
    let [earlier_program, earlier_buffer] =
        [CURRENT_PROGRAM, SHADER_STORAGE_BUFFER_BINDING].map(|name| gl.uint(name));
    let [bound, start, size] = [
        SHADER_STORAGE_BUFFER_BINDING,
        SHADER_STORAGE_BUFFER_START,
        SHADER_STORAGE_BUFFER_SIZE,
    ]
    .map(|name| gl.indexed(name, 0).uint());
    // A program that has been deleted would not outlive being set aside.
    if gl
        .query(functions::glGetProgramiv, &[earlier_program, DELETE_STATUS])
        .uint()
        != 0
    {
        return None;
    }

    let program = link(gl, &shader_text(storage, unit)?);
    let [width, height, depth] = storage.level_size(level);
    let length = STORED_BYTES * width as usize * height as usize * depth as usize;
    let buffer = gl.generate(functions::glGenBuffers);
    gl.run(call!(glBindBufferBase(SHADER_STORAGE_BUFFER, 0, buffer)));
    gl.run(call!(glBufferData(
        SHADER_STORAGE_BUFFER,
        length,
        0,
        STREAM_READ
    )));
    let has_run = with_plain_sampling(gl, storage.target as u32, level, unit, |gl| {
        gl.ask(call!(glUseProgram(program))).is_ok
            && gl.ask(call!(glDispatchCompute(width, height, depth))).is_ok
    });
    gl.run(call!(glMemoryBarrier(BUFFER_UPDATE_BARRIER_BIT)));

    gl.run(call!(glUseProgram(earlier_program)));
    gl.run(match size {
        0 => call!(glBindBufferBase(SHADER_STORAGE_BUFFER, 0, bound)),
        _ => call!(glBindBufferRange(
            SHADER_STORAGE_BUFFER,
            0,
            bound,
            start,
            size
        )),
    });
    gl.run(call!(glBindBuffer(SHADER_STORAGE_BUFFER, earlier_buffer)));
    gl.run(call!(glDeleteProgram(program)));
    let stored = buffers::read(gl, buffer, 0..length);
    gl.delete(functions::glDeleteBuffers, buffer);
    encode(&stored.filter(|_| has_run)?, storage.format)
}
