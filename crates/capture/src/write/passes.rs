//! Chooses the name of each draw's pass: one of its debug groups, or else that of what it draws into.

use crate::frame::{Frame, Setup};
use crate::names;

pub struct Passes {
    /// The level of debug groups that tells the passes apart. Those outside it hold the whole frame.
    depth: usize,
    pub has_several_targets: bool,
}

impl Passes {
    pub fn of(frame: &Frame) -> Self {
        let setups = || frame.draws().map(|draw| &draw.setup);
        let first = setups().next();
        let is_shared = |depth: &usize| {
            setups().all(|setup| {
                setup.groups.len() > depth + 1
                    && Some(&setup.groups[*depth])
                        == first.and_then(|first| first.groups.get(*depth))
            })
        };
        Self {
            depth: (0..first.map_or(0, |first| first.groups.len()))
                .take_while(is_shared)
                .count(),
            has_several_targets: setups()
                .any(|setup| Some(setup.target) != first.map(|first| first.target)),
        }
    }

    pub fn group_of(&self, setup: &Setup) -> Option<String> {
        names::word(setup.groups.get(self.depth)?)
            .filter(|name| !["true", "false"].contains(&name.to_lowercase().as_str()))
    }
}
