//! Keeps the scene's buffers in step with the program's.

use std::hash::BuildHasher;
use std::ops::Range;

use diagnostics::limits;
use recorder::constants::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::calls::Pending;
use super::{Reader, Recording, Result, unsupported};
use crate::follow::observed::Observed;
use crate::frame::{Buffer, BufferId, Step};
use crate::remote::{Gl, Out, call};

/// Each buffer target, with the name of its binding.
const TARGETS: [(u32, u32); 15] = [
    (ARRAY_BUFFER, ARRAY_BUFFER_BINDING),
    (ATOMIC_COUNTER_BUFFER, ATOMIC_COUNTER_BUFFER_BINDING),
    (COPY_READ_BUFFER, COPY_READ_BUFFER_BINDING),
    (COPY_WRITE_BUFFER, COPY_WRITE_BUFFER_BINDING),
    (DISPATCH_INDIRECT_BUFFER, DISPATCH_INDIRECT_BUFFER_BINDING),
    (DRAW_INDIRECT_BUFFER, DRAW_INDIRECT_BUFFER_BINDING),
    (ELEMENT_ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER_BINDING),
    (PARAMETER_BUFFER, PARAMETER_BUFFER_BINDING),
    (PIXEL_PACK_BUFFER, PIXEL_PACK_BUFFER_BINDING),
    (PIXEL_UNPACK_BUFFER, PIXEL_UNPACK_BUFFER_BINDING),
    (QUERY_BUFFER, QUERY_BUFFER_BINDING),
    (SHADER_STORAGE_BUFFER, SHADER_STORAGE_BUFFER_BINDING),
    (TEXTURE_BUFFER, TEXTURE_BUFFER_BINDING),
    (TRANSFORM_FEEDBACK_BUFFER, TRANSFORM_FEEDBACK_BUFFER_BINDING),
    (UNIFORM_BUFFER, UNIFORM_BUFFER_BINDING),
];

struct Mirror {
    id: BufferId,
    /// What the scene's buffer holds at this point of the frame, unless a step has written it.
    current: Vec<u8>,
    /// Whether the program can write it with no call.
    is_persistent: bool,
    is_written_by_step: bool,
    stale: Range<usize>,
    /// The bytes that steps have read or written so far.
    used: Range<usize>,
}

/// A buffer of the scene's own, for data that lies in none of the program's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pool {
    Vertices,
    Indices,
    Blocks,
    Uploads,
}

#[derive(Default)]
pub struct Buffers {
    /// The mirrors, by share group and name.
    mirrors: FxHashMap<(u32, u32), Mirror>,
    pools: FxHashMap<Pool, BufferId>,
    /// Where each piece of a pool lies, by its hash.
    pieces: FxHashMap<(Pool, u64), usize>,
    total_bytes: usize,
}

/// Returns the least range that holds both.
fn hull(one: &Range<usize>, other: &Range<usize>) -> Range<usize> {
    match (one.is_empty(), other.is_empty()) {
        (true, _) => other.clone(),
        (_, true) => one.clone(),
        _ => one.start.min(other.start)..one.end.max(other.end),
    }
}

fn with_bound<T>(gl: &mut Gl<'_>, name: u32, work: impl FnOnce(&mut Gl<'_>) -> T) -> T {
    let earlier = gl.uint(COPY_READ_BUFFER_BINDING);
    gl.run(call!(glBindBuffer(COPY_READ_BUFFER, name)));
    let result = work(gl);
    gl.run(call!(glBindBuffer(COPY_READ_BUFFER, earlier)));
    result
}

fn parameter(gl: &mut Gl<'_>, name: u32, parameter: u32) -> u32 {
    with_bound(gl, name, |gl| {
        gl.ask(call!(glGetBufferParameteriv(
            COPY_READ_BUFFER,
            parameter,
            Out(4)
        )))
        .uint()
    })
}

pub fn size(gl: &mut Gl<'_>, name: u32) -> usize {
    parameter(gl, name, BUFFER_SIZE) as usize
}

/// Reads part of one of the program's buffers. Returns `None` if the range is not inside it.
pub fn read(gl: &mut Gl<'_>, name: u32, range: Range<usize>) -> Option<Vec<u8>> {
    let length = range.len();
    if length == 0 || length as u64 > limits::BUFFER_BYTES.max {
        return (length == 0).then(Vec::new);
    }
    with_bound(gl, name, |gl| {
        if !gl.is_es() {
            return Some(
                gl.ask(call!(glGetBufferSubData(
                    COPY_READ_BUFFER,
                    range.start,
                    length,
                    Out(length)
                )))
                .ok()?
                .bytes,
            );
        }
        // OpenGL ES can only map a buffer, and not twice. A copy can always be mapped.
        let earlier = gl.uint(COPY_WRITE_BUFFER_BINDING);
        let copy = gl.generate(recorder::functions::glGenBuffers);
        gl.run(call!(glBindBuffer(COPY_WRITE_BUFFER, copy)));
        gl.run(call!(glBufferData(
            COPY_WRITE_BUFFER,
            length,
            0,
            STREAM_READ
        )));
        let is_copied = gl
            .ask(call!(glCopyBufferSubData(
                COPY_READ_BUFFER,
                COPY_WRITE_BUFFER,
                range.start,
                0,
                length
            )))
            .is_ok;
        let address = gl
            .ask(call!(glMapBufferRange(
                COPY_WRITE_BUFFER,
                0,
                length,
                MAP_READ_BIT
            )))
            .result;
        let bytes = gl.read(address, length);
        gl.run(call!(glBindBuffer(COPY_WRITE_BUFFER, earlier)));
        gl.delete(recorder::functions::glDeleteBuffers, copy);
        (is_copied && bytes.len() == length).then_some(bytes)
    })
}

fn count_bytes(recording: &mut Recording, bytes: usize) -> Result<()> {
    if (recording.buffers.total_bytes + bytes) as u64 > limits::BUFFER_BYTES.max {
        return unsupported("the frame's buffers would pass the limit of 1 GiB");
    }
    recording.buffers.total_bytes += bytes;
    Ok(())
}

/// Adds a buffer that is not one of the program's.
pub fn add(recording: &mut Recording, label: &str, bytes: Vec<u8>) -> Result<BufferId> {
    count_bytes(recording, bytes.len())?;
    Ok(recording.frame.buffers.alloc(Buffer {
        label: label.to_owned(),
        bytes,
    }))
}

/// Puts bytes in a pool, unless they are there already, and returns where they start.
pub fn add_to_pool(
    recording: &mut Recording,
    pool: Pool,
    bytes: &[u8],
) -> Result<(BufferId, usize)> {
    let (label, alignment) = match pool {
        Pool::Vertices => ("vertices", 8),
        Pool::Indices => ("indices", 4),
        Pool::Blocks => ("blocks", 256),
        Pool::Uploads => ("uploads", 16),
    };
    let buffers = &mut recording.frame.buffers;
    let id = *recording.buffers.pools.entry(pool).or_insert_with(|| {
        buffers.alloc(Buffer {
            label: label.into(),
            bytes: Vec::new(),
        })
    });
    let key = (pool, FxBuildHasher.hash_one(bytes));
    if let Some(&offset) = recording
        .buffers
        .pieces
        .get(&key)
        .filter(|&&offset| buffers[id].bytes[offset..].starts_with(bytes))
    {
        return Ok((id, offset));
    }

    count_bytes(recording, bytes.len() + alignment)?;
    let pooled = &mut recording.frame.buffers[id].bytes;
    let offset = pooled.len().next_multiple_of(alignment);
    pooled.resize(offset, 0);
    pooled.extend(bytes);
    recording.buffers.pieces.insert(key, offset);
    Ok((id, offset))
}

fn new_mirror(reader: &mut Reader<'_, '_>, name: u32, usage: &str) -> Result<Mirror> {
    let size = size(reader.gl, name);
    let Some(bytes) = read(reader.gl, name, 0..size) else {
        return unsupported("one of its buffers cannot be read back");
    };
    let label = Some(reader.gl.label(BUFFER, name)).filter(|label| !label.is_empty());
    let id = add(
        reader.recording,
        label.as_deref().unwrap_or(usage),
        bytes.clone(),
    )?;
    let is_persistent = parameter(reader.gl, name, BUFFER_STORAGE_FLAGS) & MAP_PERSISTENT_BIT != 0;
    Ok(Mirror {
        id,
        current: bytes,
        is_persistent,
        is_written_by_step: false,
        stale: 0..0,
        used: 0..0,
    })
}

/// Brings a mirror's stale bytes up to date. Returns `None` if so much has changed that a new buffer says it better.
fn refresh(reader: &mut Reader<'_, '_>, name: u32, mut mirror: Mirror) -> Option<Mirror> {
    let stale = std::mem::take(&mut mirror.stale);
    let stale = stale.start.min(mirror.current.len())..stale.end.min(mirror.current.len());
    let bytes = read(reader.gl, name, stale.clone())?;

    let differs = |&index: &usize| {
        mirror.is_written_by_step || mirror.current[stale.start + index] != bytes[index]
    };
    let (Some(first), Some(last)) = (
        (0..stale.len()).find(differs),
        (0..stale.len()).rfind(differs),
    ) else {
        return Some(mirror);
    };
    let changed = stale.start + first..stale.start + last + 1;
    let bytes = &bytes[first..=last];

    if changed.end <= mirror.used.start || mirror.used.end <= changed.start {
        // No step has seen the old bytes, so the buffer may as well start with the new ones.
        reader.recording.frame.buffers[mirror.id].bytes[changed.clone()].copy_from_slice(bytes);
    } else if changed.len() > mirror.current.len() / 2 && !mirror.is_written_by_step {
        return None;
    } else {
        let (from, read_offset) = add_to_pool(reader.recording, Pool::Uploads, bytes).ok()?;
        reader.recording.push(Step::CopyBuffer {
            from,
            read_offset,
            to: mirror.id,
            write_offset: changed.start,
            size: changed.len(),
        });
        mirror.used = hull(&mirror.used, &changed);
    }
    mirror.current[changed].copy_from_slice(bytes);
    Some(mirror)
}

/// Returns the scene's buffer for one of the program's, of which the next step uses `range`. `usage` names a buffer that has
/// no label.
pub fn mirror(
    reader: &mut Reader<'_, '_>,
    name: u32,
    range: Range<usize>,
    usage: &str,
) -> Result<BufferId> {
    let key = (reader.group.id, name);
    let known = reader
        .recording
        .buffers
        .mirrors
        .remove(&key)
        .and_then(|mut mirror| {
            if mirror.is_persistent {
                mirror.stale = hull(&mirror.stale, &range);
            }
            refresh(reader, name, mirror)
        });
    let mut mirror = known.map_or_else(|| new_mirror(reader, name, usage), Ok)?;
    mirror.used = hull(&mirror.used, &range);
    Ok(reader
        .recording
        .buffers
        .mirrors
        .entry(key)
        .or_insert(mirror)
        .id)
}

/// Records that the next step writes a mirrored buffer.
pub fn mark_written(reader: &mut Reader<'_, '_>, name: u32) {
    if let Some(mirror) = reader
        .recording
        .buffers
        .mirrors
        .get_mut(&(reader.group.id, name))
    {
        mirror.is_written_by_step = true;
    }
}

pub fn is_written_by_step(reader: &Reader<'_, '_>, name: u32) -> bool {
    reader
        .recording
        .buffers
        .mirrors
        .get(&(reader.group.id, name))
        .is_some_and(|mirror| mirror.is_written_by_step)
}

pub fn mark_stale(reader: &mut Reader<'_, '_>, name: u32, range: Range<usize>) {
    if let Some(mirror) = reader
        .recording
        .buffers
        .mirrors
        .get_mut(&(reader.group.id, name))
    {
        mirror.stale = hull(&mirror.stale, &range);
    }
}

pub fn forget(reader: &mut Reader<'_, '_>, name: u32) {
    reader.recording.stores.forget_buffer(name);
    reader
        .recording
        .buffers
        .mirrors
        .remove(&(reader.group.id, name));
}

/// Returns the buffer that a call names in one parameter, or that is bound to the target in another.
fn named_or_bound(gl: &mut Gl<'_>, call: &Observed, buffer: &str, target: &str) -> u32 {
    let binding = TARGETS.iter().find(|(own, _)| *own == call.uint(target));
    call.try_uint(buffer)
        .or_else(|| Some(gl.uint(binding?.1)))
        .unwrap_or(0)
}

pub fn after_write(reader: &mut Reader<'_, '_>, call: &Observed) {
    let name = named_or_bound(reader.gl, call, "buffer", "target");
    match (call.try_wide("offset"), call.try_wide("size|length")) {
        (Some(offset), Some(size)) => mark_stale(
            reader,
            name,
            offset as usize..offset.saturating_add(size) as usize,
        ),
        // It has a new data store.
        (None, Some(_)) => forget(reader, name),
        (_, None) => mark_stale(reader, name, 0..usize::MAX),
    }
}

pub fn after_write_to_bound(reader: &mut Reader<'_, '_>, binding: u32) {
    let name = reader.gl.uint(binding);
    mark_stale(reader, name, 0..usize::MAX);
}

/// Reads `glCopyBufferSubData`. It is a step only if its source was computed in this frame.
pub fn copy(reader: &mut Reader<'_, '_>, call: &Observed) -> Result<Pending> {
    let source = named_or_bound(reader.gl, call, "readBuffer", "readTarget");
    let destination = named_or_bound(reader.gl, call, "writeBuffer", "writeTarget");
    let [read_offset, write_offset, size] =
        ["readOffset", "writeOffset", "size"].map(|name| call.uint(name) as usize);
    if !is_written_by_step(reader, source) || size == 0 {
        mark_stale(reader, destination, write_offset..write_offset + size);
        return Ok(Pending::Nothing);
    }
    let from = mirror(reader, source, read_offset..read_offset + size, "source")?;
    let to = mirror(
        reader,
        destination,
        write_offset..write_offset + size,
        "copy",
    )?;
    mark_written(reader, destination);
    Ok(Pending::Step(Step::CopyBuffer {
        from,
        read_offset,
        to,
        write_offset,
        size,
    }))
}
