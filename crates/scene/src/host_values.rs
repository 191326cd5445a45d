//! The values that tesslab computes for shaders, and their names on a `Program` line.

/// A value that tesslab, the host application, computes for a uniform.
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
    /// The matrix from normalised device coordinates to pixels.
    ViewportMatrix,
    Identity,
    /// The eye position in world coordinates.
    Eye,
    /// The viewport in pixels: `(width, height)` or `(0, 0, width, height)`, depending on the uniform's type.
    Viewport,
    ViewportWidth,
    ViewportHeight,
    /// The distance to the near clip plane.
    Near,
    /// The distance to the far clip plane.
    Far,
    /// The six frustum planes in world coordinates, with unit normals that point inwards.
    FrustumPlanes,
    /// The elapsed time in seconds.
    Time,
    /// Seconds since the last frame.
    DeltaTime,
    Frame,
    /// A sawtooth that rises from 0 to 1 once per timer period.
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

/// A value that tesslab computes and, for a matrix, whether to invert or transpose it.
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
    /// Returns every name, without the `Inverse` and `Transpose` suffixes that a matrix may have.
    pub fn names() -> impl Iterator<Item = &'static str> {
        MATRICES.iter().chain(&OTHERS).map(|&(name, _)| name)
    }

    /// Parses a name such as `@Eye` or `@ViewInverseTranspose`, ignoring case.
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

    /// Returns the name as written on a `Program` line.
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
