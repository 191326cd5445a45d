pub struct Launch {
    pub scene: Option<std::path::PathBuf>,
    pub request: crate::session::Request,
    pub overlays: Vec<crate::inspect::overlay::Overlay>,
    pub samples: Option<u32>,
    pub poll: bool,
}
pub fn run(_l: Launch) -> Result<(), crate::diagnostic::Report> {
    Ok(())
}
