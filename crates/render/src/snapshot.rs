//! Saves and restores everything that a frame can change.

use super::resources::Resources;
use super::timeline::Snapshot;
use crate::textures::fill_with_zeros;

impl Snapshot {
    pub fn take(resources: &Resources) -> Self {
        let scene = &resources.loaded.scene;
        let written = resources
            .buffers
            .iter()
            .filter(|&(id, _)| scene.may_write(id));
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
            buffers: written
                .map(|(id, buffer)| (id, buffer.read(0..buffer.bytes())))
                .collect(),
            textures: textures.map(read).collect(),
            feedback_counts: resources.timeline.feedback_counts.borrow().clone(),
        }
    }

    pub fn restore(&self, resources: &Resources) {
        for (id, bytes) in &self.buffers {
            resources.buffers[*id].write_at(0, bytes);
        }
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
