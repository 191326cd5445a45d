//! Checks that a scene's buffers suit the blocks, indirect draws and transform feedback that use them.

use std::ops::Range;

use diagnostics::finding::{Binding, UnusedData};
use diagnostics::limits::Limit;
use diagnostics::{Code, Diagnostic, Locate, Report, Result};
use gl_types::BindingKind;
use glsl::queries::descriptors::{self, Descriptor};
use glsl::user_names;
use rustc_hash::FxHashSet;
use scene::{BufferBinding, BufferId, Geometry, TextureContents};

use super::{DrawCall, ProgramCall, Renderer, live_counts};
use crate::counts::Counts;
use crate::loaded::LoadedScene;

/// Reports storage blocks and atomic counters that have no buffer, and fails if a bound buffer is too small
/// for its block.
pub fn check_bindings(call: ProgramCall<'_>, report: &mut Report) -> Result<()> {
    let program = &call.bindings.program;

    for (storage, &binding) in program.storage.iter().zip(&call.bindings.storage_bindings) {
        if let Some(bound) = call.state.bound(storage.kind, binding) {
            check_size(call, bound, &storage.name, storage.min_bytes())?;
            continue;
        }

        let finding = Binding::UnsetBuffer {
            name: user_names(&storage.name),
            kind: storage.kind,
            binding,
        };
        let place = call.scene().programs[call.line]
            .span
            .as_ref()
            .unwrap_or(call.span);
        report.push(Diagnostic::new(finding, place));
    }

    for (index, (block, binding)) in program
        .blocks
        .iter()
        .zip(&call.bindings.block_bindings)
        .enumerate()
    {
        if let Some(bound) =
            binding.and_then(|binding| call.state.bound(BindingKind::Uniform, binding))
        {
            let members = program
                .uniforms
                .iter()
                .filter_map(|uniform| uniform.end_in_block(index));
            check_size(
                call,
                bound,
                &block.name,
                members.max().unwrap_or(block.padded_bytes()),
            )?;
        }
    }
    Ok(())
}

/// Reports the blocks that a bound buffer may feed wrongly: those that Vulkan keeps apart but that share a binding here,
/// and those whose layout OpenGL lacks or leaves to the driver.
pub fn check_descriptors(call: ProgramCall<'_>, report: &mut Report) {
    let mut blocks = descriptors::of_blocks(&call.pipeline.translation);
    blocks.retain(|block| call.state.bound(block.kind, block.bindings.start).is_some());

    for (index, block) in blocks.iter().enumerate() {
        let name = block.name.clone();
        let shares_a_binding = |other: &&Descriptor| {
            let are_apart_in_vulkan = block.is_vulkan
                && (other.set, other.bindings.start) != (block.set, block.bindings.start);
            let overlap = other.bindings.contains(&block.bindings.start)
                || block.bindings.contains(&other.bindings.start);
            other.kind == block.kind && are_apart_in_vulkan && overlap
        };
        if let Some(other) = blocks[..index].iter().find(shares_a_binding) {
            let finding = Binding::SharedBinding {
                first: other.name.clone(),
                name: name.clone(),
                binding: block.bindings.start.max(other.bindings.start),
            };
            report.push(Diagnostic::new(finding, call.span));
        }
        if block.has_unstated_layout {
            report.push(Diagnostic::new(
                Binding::UnstatedLayout { name: name.clone() },
                call.span,
            ));
        }
        if let Some(layout) = block.lost_layout {
            report.push(Diagnostic::new(
                Binding::BlockLayout { name, layout },
                call.span,
            ));
        }
    }
}

fn check_size(
    call: ProgramCall<'_>,
    bound: &BufferBinding,
    block: &str,
    needed: usize,
) -> Result<()> {
    let bytes = call.resources.loaded.range_of(bound).len();
    if bytes >= needed {
        return Ok(());
    }

    let name = &call.scene().buffers[bound.buffer].name;
    let part = if bound.range.is_some() {
        "this range of "
    } else {
        ""
    };
    let message = format!(
        "{part}the buffer `{name}` has {bytes} bytes, but `{}` needs {needed}",
        user_names(block)
    );
    Err(Diagnostic::error(Code::BadArgument, message)
        .at(&bound.span)
        .help(format!("give it at least {needed}")))
}

/// Reports each `BindBuffer uniform` line whose binding point no program's uniform block uses.
pub fn check_unused_bindings(renderer: &Renderer, report: &mut Report) {
    let lines = renderer.scene().buffer_bindings.iter();
    let used: FxHashSet<u32> = renderer
        .programs()
        .flat_map(|call| call.bindings.block_bindings.iter().flatten().copied())
        .collect();
    for bound in lines.filter(|bound| bound.kind == BindingKind::Uniform) {
        if !used.contains(&bound.binding) {
            report.push(Diagnostic::new(
                UnusedData::UniformBuffer {
                    binding: bound.binding,
                },
                &bound.span,
            ));
        }
    }
}

pub fn check_work_groups(call: ProgramCall<'_>, groups: [u32; 3]) -> Result<()> {
    let units = [
        "work groups along x on this driver",
        "work groups along y on this driver",
        "work groups along z on this driver",
    ];
    let most = call.device().max_work_groups();
    for axis in 0..3 {
        Limit::of_driver(most[axis].into(), units[axis])
            .check(groups[axis].into())
            .at(call.span)?;
    }
    Ok(())
}

/// Fails if a draw's range or indirect command extends past its buffer, or if it reads the buffer that it writes
/// with transform feedback.
pub fn check_draw(call: DrawCall<'_>) -> Result<()> {
    let scene = call.scene();
    if call.draws_buffer_range() && !call.reads_counts_back() {
        Counts::read(call)?;
    }
    if let Geometry::Indirect(_, buffer, offset) = call.draw.geometry {
        let bytes = call.resources.loaded.buffers[buffer].len();
        let needed = offset + live_counts::command_bytes(call);
        if bytes < needed {
            let message = format!(
                "the buffer `{}` has {bytes} bytes, but the indirect command ends at byte {needed}",
                scene.buffers[buffer].name
            );
            let help = "give it count, instances, first and base instance as `u32`; with `Indices`, the base vertex comes before the last";
            return Err(Diagnostic::error(Code::BadArgument, message).help(help));
        }
    }

    if let Some(feedback) = call.draw.feedback
        && reads(call, scene.feedbacks[feedback].buffer)
    {
        let message = format!(
            "this draw reads the buffer `{}` while writing to it with transform feedback",
            scene.buffers[scene.feedbacks[feedback].buffer].name
        );
        return Err(Diagnostic::error(Code::BadArgument, message)
            .help("use two buffers, and swap them from one pass to the next"));
    }
    Ok(())
}

/// Returns whether a draw reads `buffer` in any way: for its counts or indices, in a block, as a buffer texture, or as
/// a vertex attribute.
fn reads(call: DrawCall<'_>, buffer: BufferId) -> bool {
    let scene = call.scene();
    let program = &call.bindings.program;
    let state = &call.draw.state;

    let holds_counts =
        matches!(call.draw.geometry, Geometry::Indirect(_, read, _) if read == buffer);
    let holds_indices = call
        .resources
        .loaded
        .buffer_indices(call.draw)
        .is_some_and(|indices| indices.buffer == buffer);
    let storage = program
        .storage
        .iter()
        .zip(&call.bindings.storage_bindings)
        .map(|(storage, &binding)| (storage.kind, binding));
    let blocks = call
        .bindings
        .block_bindings
        .iter()
        .flatten()
        .map(|&binding| (BindingKind::Uniform, binding));
    let is_bound = storage
        .chain(blocks)
        .filter_map(|(kind, binding)| state.bound(kind, binding))
        .any(|bound| bound.buffer == buffer);
    let is_sampled = call.program().textures_at_start().any(|(_, texture)| matches!(scene.textures[texture].contents, TextureContents::Buffer { buffer: read, .. } if read == buffer));

    holds_counts || holds_indices || is_bound || is_sampled || call.vertices.reads(buffer)
}

/// Fails if `range` extends past the end of a buffer, or does not start at a multiple of `alignment` bytes.
pub fn check_range(
    loaded: &LoadedScene,
    buffer: BufferId,
    range: &Range<usize>,
    alignment: usize,
) -> Result<()> {
    let (name, bytes) = (
        &loaded.scene.buffers[buffer].name,
        loaded.buffers[buffer].len(),
    );
    if range.end > bytes {
        return Err(Diagnostic::error(
            Code::BadArgument,
            format!(
                "the buffer `{name}` has {bytes} bytes, but this line needs those up to {}",
                range.end
            ),
        )
        .help("correct the offset or the size, or make the buffer larger"));
    }
    if !range.start.is_multiple_of(alignment) {
        return Err(Diagnostic::error(
            Code::BadArgument,
            format!("this driver cannot start a range at byte {}", range.start),
        )
        .help(format!(
            "give a multiple of {alignment}; 256 suits every driver"
        )));
    }
    Ok(())
}
