//! Checks that a scene's buffers suit the blocks, indirect draws and transform feedback that use them.

use diagnostics::finding::{Binding, UnusedData};
use diagnostics::limits::Limit;
use diagnostics::{Code, Diagnostic, Locate, Report, Result};
use gl_types::BindingKind;
use glsl::queries::descriptors::{self, Descriptor};
use glsl::user_names;
use scene::{BufferBinding, BufferId, Geometry, TextureContents};

use super::{DrawCall, ProgramCall, Renderer, live_counts};

/// Reports storage blocks and atomic counters that have no buffer, and fails if a bound buffer is too small
/// for its block.
pub fn check_bindings(call: ProgramCall<'_>, report: &mut Report) -> Result<()> {
    let program = &call.bindings.program;

    for storage in &program.storage {
        if let Some(bound) = call.state.bound(storage.kind, storage.binding) {
            check_size(call, bound, &storage.name, storage.min_bytes())?;
            continue;
        }

        let finding = Binding::UnsetBuffer {
            name: user_names(&storage.name),
            kind: storage.kind,
            binding: storage.binding,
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
    let bytes = call.resources.loaded.buffers[bound.buffer].len();
    if bytes >= needed {
        return Ok(());
    }

    let name = &call.scene().buffers[bound.buffer].name;
    let message = format!(
        "the buffer `{name}` has {bytes} bytes, but `{}` needs {needed}",
        user_names(block)
    );
    Err(Diagnostic::error(Code::BadArgument, message)
        .at(&bound.span)
        .help(format!("give it at least {needed}")))
}

/// Reports each `BindBuffer uniform` line whose binding point no program's uniform block uses.
pub fn check_unused_bindings(renderer: &Renderer, report: &mut Report) {
    let lines = renderer.scene().buffer_bindings.iter();
    for bound in lines.filter(|bound| bound.kind == BindingKind::Uniform) {
        if !renderer
            .programs()
            .any(|call| call.bindings.block_bindings.contains(&Some(bound.binding)))
        {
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

/// Fails if an indirect draw's command extends past its buffer, or if a draw reads the buffer that it writes
/// with transform feedback.
pub fn check_draw(call: DrawCall<'_>) -> Result<()> {
    let scene = call.scene();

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
        .live_indices(call.draw)
        .is_some_and(|indices| indices.buffer == buffer);
    let storage = program
        .storage
        .iter()
        .map(|storage| (storage.kind, storage.binding));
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
