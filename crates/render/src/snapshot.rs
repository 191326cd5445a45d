//! Saves and restores everything that a frame can change.

use scene::BufferId;

use super::resources::Resources;
use super::timeline::{BufferContents, Snapshot};
use crate::textures::fill_with_zeros;

impl BufferContents {
    pub fn take(resources: &Resources, buffers: impl Iterator<Item = BufferId>) -> Self {
        let read = |id| {
            let buffer = &resources.buffers[id];
            (id, buffer.read(0..buffer.bytes()))
        };
        Self(buffers.map(read).collect())
    }

    pub fn restore(&self, resources: &Resources) {
        for (id, bytes) in &self.0 {
            resources.buffers[*id].write_at(0, bytes);
        }
    }
}

impl Snapshot {
    pub fn take(resources: &Resources) -> Self {
        let scene = &resources.loaded.scene;
        let written = resources
            .buffers
            .iter()
            .map(|(id, _)| id)
            .filter(|&id| scene.may_write(id));
        let textures = scene
            .textures
            .iter()
            .map(|(id, _)| id)
            .filter(|&id| resources.textures.can_change(scene, id));
        let read = |id| {
            let texture = resources.textures.get(id);
            (
                id,
                if texture.storage.samples == 0 {
                    texture.read_levels()
                } else {
                    Vec::new()
                },
            )
        };

        Self {
            buffers: BufferContents::take(resources, written),
            textures: textures.map(read).collect(),
            feedback_counts: resources.timeline.feedback_counts.borrow().clone(),
        }
    }

    pub fn restore(&self, resources: &Resources) {
        self.buffers.restore(resources);
        for (id, bytes) in &self.textures {
            let texture = resources.textures.get(*id);
            // A texture that follows the frame's size starts again from zeros when that changes.
            if bytes.len() == texture.storage.bytes() {
                texture.upload_levels(Some(bytes));
            } else {
                resources
                    .timeline
                    .record(fill_with_zeros(&resources.device, &texture));
            }
        }
        resources
            .timeline
            .feedback_counts
            .replace(self.feedback_counts.clone());
    }

    /// Returns whether two snapshots of one scene hold the same bytes and the same feedback counts.
    pub fn has_same_contents_as(&self, other: &Self) -> bool {
        self.buffers == other.buffers
            && self.feedback_counts == other.feedback_counts
            && self.textures == other.textures
    }
}
