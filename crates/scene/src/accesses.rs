//! What each step of a frame reads and writes.

use gl_types::{AttachmentPoint, BindingKind};
use rustc_hash::FxHashSet;

use crate::Scene;
use crate::buffer::BufferId;
use crate::draw::{Draw, DrawState, Geometry};
use crate::step::{Operation, Step, is_unmasked};
use crate::target::{Attachment, TargetId};
use crate::texture::{TextureContents, TextureId};

/// Something whose contents a step can read or write.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Resource {
    Frame,
    /// A texture that owns its texels, so neither a view nor a buffer texture.
    Texture(TextureId),
    Buffer(BufferId),
}

/// What one step may read and write. Whatever is bound counts as read, whether or not a shader uses it.
#[derive(Default)]
pub struct Accesses {
    pub reads: Vec<Resource>,
    pub writes: Vec<Resource>,
    /// Those of `writes` that keep nothing of their earlier contents.
    pub replaces: Vec<Resource>,
}

impl Scene {
    /// Returns what holds a texture's texels: the texture itself, the one that it is a view of, or its buffer.
    pub fn storage_of(&self, mut texture: TextureId) -> Resource {
        loop {
            match self.textures[texture].contents {
                TextureContents::View { original, .. } => texture = original,
                TextureContents::Buffer { buffer, .. } => return Resource::Buffer(buffer),
                _ => return Resource::Texture(texture),
            }
        }
    }

    /// Returns the images of a target, or of the frame, at the attachment points that `is_wanted` accepts.
    pub fn images_of(
        &self,
        target: Option<TargetId>,
        is_wanted: impl Fn(AttachmentPoint) -> bool,
    ) -> Vec<Resource> {
        let Some(target) = target else {
            return vec![Resource::Frame];
        };
        let wanted = self.targets[target]
            .attachments
            .iter()
            .filter(|attachment| is_wanted(attachment.point));
        wanted
            .map(|attachment| self.storage_of(attachment.texture))
            .collect()
    }

    pub fn accesses(&self, step: Step) -> Accesses {
        match step {
            Step::Draw(draw) => self.accesses_of_draw(&self.draws[draw]),
            Step::Dispatch(dispatch) => self.accesses_of_bindings(&self.dispatches[dispatch].state),
            Step::Transfer(transfer) => {
                self.accesses_of_transfer(&self.transfers[transfer].operation)
            }
            Step::BeginFeedback(_) | Step::BeginQuery(_) => Accesses::default(),
        }
    }

    fn accesses_of_bindings(&self, state: &DrawState) -> Accesses {
        let mut accesses = Accesses::default();
        accesses.reads.extend(
            state
                .textures
                .iter()
                .map(|bound| self.storage_of(bound.texture)),
        );
        for bound in state.buffers.iter() {
            accesses.reads.push(Resource::Buffer(bound.buffer));
            if bound.kind != BindingKind::Uniform {
                accesses.writes.push(Resource::Buffer(bound.buffer));
            }
        }
        accesses
    }

    fn accesses_of_draw(&self, draw: &Draw) -> Accesses {
        let mut accesses = self.accesses_of_bindings(&draw.state);
        let sources = &self.vertex_sources[draw.sources];
        let mut buffers: Vec<BufferId> = sources
            .attributes
            .iter()
            .map(|attribute| attribute.buffer)
            .collect();
        buffers.extend(sources.indices.as_ref().map(|indices| indices.buffer));
        if let Geometry::Indirect(_, buffer, _) | Geometry::FedBack(_, buffer) = draw.geometry {
            buffers.push(buffer);
        }
        accesses
            .reads
            .extend(buffers.into_iter().map(Resource::Buffer));

        if let Some(feedback) = draw.feedback {
            accesses
                .writes
                .push(Resource::Buffer(self.feedbacks[feedback].buffer));
            return accesses;
        }
        let state = &draw.state.pipeline;
        let is_tested = |point: AttachmentPoint| {
            (point.has_depth() && state.depth_test) || (point.has_stencil() && state.stencil_test)
        };
        if draw.target.is_some() {
            accesses
                .reads
                .extend(self.images_of(draw.target, is_tested));
        }
        accesses
            .writes
            .extend(self.images_of(draw.target, |point| point.is_color() || is_tested(point)));
        accesses
    }

    fn accesses_of_transfer(&self, operation: &Operation) -> Accesses {
        let copy = |from: Resource, to: Resource| Accesses {
            reads: vec![from],
            writes: vec![to],
            replaces: Vec::new(),
        };
        match *operation {
            Operation::Clear {
                target,
                values,
                ref state,
            } => {
                let touches = |point: AttachmentPoint| {
                    values.clears(point)
                        || (point == AttachmentPoint::DepthStencil
                            && (values.depth.is_some() || values.stencil.is_some()))
                };
                let replaces =
                    self.whole_textures(target, |point| is_unmasked(state) && values.clears(point));
                Accesses {
                    reads: Vec::new(),
                    writes: self.images_of(target, touches),
                    replaces,
                }
            }
            Operation::Blit {
                from,
                to,
                blit,
                ref state,
            } => {
                let is_depth_stencil = |point: AttachmentPoint| {
                    (blit.depth && point.has_depth()) || (blit.stencil && point.has_stencil())
                };
                let is_color = |point: AttachmentPoint| blit.color.is_some() && point.is_color();
                let is_whole = blit.rectangles.is_none() && is_unmasked(state);
                Accesses {
                    reads: self.images_of(from, |point| {
                        is_depth_stencil(point)
                            || Some(point) == blit.color.map(AttachmentPoint::Color)
                    }),
                    writes: self.images_of(to, |point| is_depth_stencil(point) || is_color(point)),
                    replaces: self.whole_textures(to, |point| is_whole && is_color(point)),
                }
            }
            Operation::GenerateMipmap(texture) => {
                copy(self.storage_of(texture), self.storage_of(texture))
            }
            // The other levels only follow the draws into level 0, which are counted already.
            Operation::RefreshMipmaps(target) => Accesses {
                writes: self.images_of(Some(target), AttachmentPoint::is_color),
                ..Accesses::default()
            },
            Operation::CopyImage { from, to, .. } => {
                copy(self.storage_of(from), self.storage_of(to))
            }
            Operation::TexSubImage {
                texture, buffer, ..
            } => copy(Resource::Buffer(buffer), self.storage_of(texture)),
            Operation::BufferSubData { buffer, .. } => Accesses {
                writes: vec![Resource::Buffer(buffer)],
                ..Accesses::default()
            },
            Operation::CopyBuffer { from, to, .. } => {
                copy(Resource::Buffer(from), Resource::Buffer(to))
            }
        }
    }

    /// Returns the textures that are attached whole to a target, at the points that `is_wanted` accepts.
    fn whole_textures(
        &self,
        target: Option<TargetId>,
        is_wanted: impl Fn(AttachmentPoint) -> bool,
    ) -> Vec<Resource> {
        let is_whole = |attachment: &&Attachment| {
            let has_other_images = match self.textures[attachment.texture].contents {
                TextureContents::Storage { storage, .. } => storage.levels > 1,
                TextureContents::View { .. } => true,
                _ => false,
            };
            is_wanted(attachment.point) && attachment.layer.is_none() && !has_other_images
        };
        let attachments = target
            .into_iter()
            .flat_map(|target| &self.targets[target].attachments);
        attachments
            .filter(is_whole)
            .map(|attachment| Resource::Texture(attachment.texture))
            .collect()
    }

    /// Returns every buffer and texture that some step may write.
    pub(crate) fn find_written(&self) -> FxHashSet<Resource> {
        let mut written: FxHashSet<Resource> = self
            .steps
            .iter()
            .flat_map(|&step| self.accesses(step).writes)
            .collect();
        written.remove(&Resource::Frame);
        // A shader can write to a buffer texture by declaring it as an image.
        let storages = self
            .textures
            .iter()
            .map(|(texture, _)| self.storage_of(texture));
        written.extend(storages.filter(|storage| matches!(storage, Resource::Buffer(_))));
        written
    }

    /// Returns whether rendering a frame could modify `buffer`.
    pub fn may_write(&self, buffer: BufferId) -> bool {
        self.written.contains(&Resource::Buffer(buffer))
    }

    /// Returns whether a draw or a transfer writes to `texture`, or to a view of it.
    pub fn writes_texture(&self, texture: TextureId) -> bool {
        self.written.contains(&Resource::Texture(texture))
    }

    /// Returns whether a step may read what an earlier frame's draws or transfers wrote.
    pub fn reads_previous_frame(&self) -> bool {
        // Drawing into a texture does not make it fresh, since the draw may cover only part of it. What shaders write to
        // buffers is known only once they are linked.
        let mut stale: FxHashSet<Resource> = self
            .written
            .iter()
            .copied()
            .filter(|resource| matches!(resource, Resource::Texture(_)))
            .collect();
        for transfer in self.transfers.values() {
            stale.extend(self.accesses_of_transfer(&transfer.operation).writes);
        }
        stale.remove(&Resource::Frame);

        for &step in &self.steps {
            let Accesses {
                reads, replaces, ..
            } = self.accesses(step);
            if reads.iter().any(|resource| stale.contains(resource)) {
                return true;
            }
            for resource in &replaces {
                stale.remove(resource);
            }
        }
        false
    }

    /// Returns the index and the colour of the last step before `end` that clears all the colours of a target.
    pub fn last_color_clear(
        &self,
        target: Option<TargetId>,
        end: usize,
    ) -> Option<(usize, [f64; 4])> {
        self.steps[..end]
            .iter()
            .enumerate()
            .rev()
            .find_map(|(index, &step)| {
                let Step::Transfer(transfer) = step else {
                    return None;
                };
                let Operation::Clear {
                    target: cleared,
                    values,
                    state,
                } = &self.transfers[transfer].operation
                else {
                    return None;
                };
                let is_whole = state.scissors[0].is_none()
                    && state.color_masks[0] == [true; 4]
                    && !state.rasterizer_discard;
                (*cleared == target && is_whole && values.clears(AttachmentPoint::Color(0)))
                    .then_some((index, values.color?))
            })
    }

    /// Returns whether a blit reads or writes the frame, whose size and samples then matter.
    pub fn blits_frame(&self) -> bool {
        self.transfers.values().any(|transfer| {
            matches!(
                transfer.operation,
                Operation::Blit { from: None, .. } | Operation::Blit { to: None, .. }
            )
        })
    }
}
