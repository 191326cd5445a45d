//! Saves and restores everything that a frame can change.

use super::resources::Resources;
use super::timeline::Snapshot;

impl Snapshot {
    pub fn take(resources: &Resources) -> Self {
        let scene = &resources.loaded.scene;
        let written = resources
            .buffers
            .iter()
            .filter(|&(id, _)| scene.may_write(id));
        let textures = resources.textures.changeable(scene);

        Self {
            buffers: written
                .map(|(id, buffer)| (id, buffer.read(0..buffer.bytes())))
                .collect(),
            textures: textures.map(|(id, texture)| (id, texture.read())).collect(),
            feedback_counts: resources.timeline.feedback_counts.borrow().clone(),
        }
    }

    pub fn restore(&self, resources: &Resources) {
        for (id, bytes) in &self.buffers {
            resources.buffers[*id].write(bytes);
        }
        for (id, texels) in &self.textures {
            resources.textures.loaded[*id].write(texels);
        }
        resources
            .timeline
            .feedback_counts
            .replace(self.feedback_counts.clone());
    }

    /// Returns whether two snapshots of one scene hold the same bytes and the same feedback counts.
    pub fn has_same_contents_as(&self, other: &Self) -> bool {
        let mut textures = self.textures.iter().zip(&other.textures);
        self.buffers == other.buffers
            && self.feedback_counts == other.feedback_counts
            && textures.all(|((_, one), (_, other))| one.levels == other.levels)
    }
}
