//! The values that tesslab works out for a shader, and their names on a `Program` line.

/// A value that tesslab works out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Host {
    Model,
    View,
    Projection,
    ModelView,
    ViewProjection,
    ModelViewProjection,
    NormalMatrix,
    TextureMatrix,
    /// From normalised device coordinates to pixels.
    ViewportMatrix,
    Identity,
    /// In world coordinates.
    Eye,
    /// In pixels.
    Viewport,
    ViewportWidth,
    ViewportHeight,
    /// The distances of the clip planes.
    Near,
    Far,
    /// Six planes in world coordinates, normalised and facing in.
    FrustumPlanes,
    /// In seconds.
    Time,
    /// Seconds since the last frame.
    DeltaTime,
    Frame,
    /// Climbs from 0 to 1, again and again.
    Timer,
    Color,
}

const MATRICES: [(&str, Host); 10] = [
    ("@Model", Host::Model),
    ("@View", Host::View),
    ("@Projection", Host::Projection),
    ("@ModelView", Host::ModelView),
    ("@ViewProjection", Host::ViewProjection),
    ("@ModelViewProjection", Host::ModelViewProjection),
    ("@NormalMatrix", Host::NormalMatrix),
    ("@TextureMatrix", Host::TextureMatrix),
    ("@ViewportMatrix", Host::ViewportMatrix),
    ("@Identity", Host::Identity),
];

const OTHERS: [(&str, Host); 11] = [
    ("@Eye", Host::Eye),
    ("@Viewport", Host::Viewport),
    ("@ViewportWidth", Host::ViewportWidth),
    ("@ViewportHeight", Host::ViewportHeight),
    ("@Near", Host::Near),
    ("@Far", Host::Far),
    ("@FrustumPlanes", Host::FrustumPlanes),
    ("@Time", Host::Time),
    ("@DeltaTime", Host::DeltaTime),
    ("@Frame", Host::Frame),
    ("@Timer", Host::Timer),
];

/// A value from the host, and for a matrix what is done to it first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HostValue {
    pub host: Host,
    pub inverse: bool,
    pub transpose: bool,
}

impl From<Host> for HostValue {
    fn from(host: Host) -> Self {
        Self {
            host,
            inverse: false,
            transpose: false,
        }
    }
}

impl HostValue {
    /// Every name, without the `Inverse` and `Transpose` that may follow a matrix's.
    pub fn names() -> impl Iterator<Item = &'static str> {
        MATRICES.iter().chain(&OTHERS).map(|&(name, _)| name)
    }

    /// What a word such as `@Eye` or `@ViewInverseTranspose` names, in any letter case.
    pub fn named(word: &str) -> Option<Self> {
        let word = word.to_ascii_lowercase();
        if let Some(&(_, host)) = OTHERS
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&word))
        {
            return Some(host.into());
        }

        MATRICES.iter().find_map(|&(name, host)| {
            let ending = word.strip_prefix(&name.to_ascii_lowercase())?;
            let is_known = matches!(
                ending,
                "" | "inverse" | "transpose" | "inversetranspose" | "transposeinverse"
            );
            is_known.then(|| Self {
                host,
                inverse: ending.contains("inverse"),
                transpose: ending.contains("transpose"),
            })
        })
    }

    /// As a `Program` line writes it.
    pub fn name(self) -> String {
        let row = MATRICES
            .iter()
            .chain(&OTHERS)
            .find(|(_, host)| *host == self.host);
        let mut name = row.map_or("@Color", |(name, _)| name).to_owned();
        if self.inverse {
            name += "Inverse";
        }
        if self.transpose {
            name += "Transpose";
        }
        name
    }
}
