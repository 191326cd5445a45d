//! Which panes are open, and which of those that share a dock is in front.

/// A place for panes beside the picture. The panes in one dock are its tabs.
#[derive(Clone, Copy, PartialEq)]
pub enum Dock {
    /// Under the controls.
    Left,
    Right,
    Bottom,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pane {
    Draws,
    Findings,
    Patch,
    Pixel,
    State,
    Textures,
    Figures,
    Source,
    Buffers,
}

impl Pane {
    /// Every pane, in the order of the tabs.
    const ALL: [Self; 9] = [
        Self::Draws,
        Self::Findings,
        Self::Patch,
        Self::Pixel,
        Self::State,
        Self::Textures,
        Self::Figures,
        Self::Source,
        Self::Buffers,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Draws => "Draws",
            Self::Findings => "Findings",
            Self::Patch => "Patch",
            Self::Pixel => "Pixel",
            Self::State => "State",
            Self::Textures => "Textures",
            Self::Figures => "Measure",
            Self::Source => "Source",
            Self::Buffers => "Buffers",
        }
    }

    fn dock(self) -> Dock {
        match self {
            Self::Draws => Dock::Left,
            Self::Source | Self::Buffers => Dock::Bottom,
            _ => Dock::Right,
        }
    }
}

/// The open panes. Of those in one dock, the last is in front.
#[derive(Clone, Default)]
pub struct OpenPanes(Vec<Pane>);

impl OpenPanes {
    pub fn is_open(&self, pane: Pane) -> bool {
        self.0.contains(&pane)
    }

    /// Whether a pane is open and in front.
    pub fn is_in_view(&self, pane: Pane) -> bool {
        self.front(pane.dock()) == Some(pane)
    }

    pub fn front(&self, dock: Dock) -> Option<Pane> {
        self.0.iter().copied().rfind(|pane| pane.dock() == dock)
    }

    pub fn tabs(&self, dock: Dock) -> Vec<Pane> {
        Pane::ALL
            .into_iter()
            .filter(|&pane| pane.dock() == dock && self.is_open(pane))
            .collect()
    }

    /// Opens a pane, or brings it to the front.
    pub fn open(&mut self, pane: Pane) {
        self.close(pane);
        self.0.push(pane);
    }

    /// Opens a pane without covering the one that the user is reading.
    pub fn open_behind(&mut self, pane: Pane) {
        if !self.is_open(pane) {
            self.0.insert(0, pane);
        }
    }

    pub fn close(&mut self, pane: Pane) {
        self.0.retain(|other| *other != pane);
    }

    /// Returns the panes that stay open for another scene, since they are about no part of this one.
    pub fn for_next_scene(&self) -> Self {
        let is_general = |pane: &Pane| {
            matches!(
                pane,
                Pane::Draws | Pane::Findings | Pane::State | Pane::Textures | Pane::Figures
            )
        };
        Self(self.0.iter().copied().filter(is_general).collect())
    }
}
