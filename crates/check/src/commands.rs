//! The commands that show a finding to the user.

use diagnostics::Reproduction;
use inspect::probe::DrawProbe;

/// `tesslab trace`, of one draw.
pub fn trace(draw: &DrawProbe<'_>) -> Reproduction {
    on_scene_of(draw, "trace").with("--draw", draw.span().line())
}

/// `tesslab render`, of the scene that has this draw.
pub fn render(draw: &DrawProbe<'_>) -> Reproduction {
    on_scene_of(draw, "render")
}

fn on_scene_of(draw: &DrawProbe<'_>, subcommand: &'static str) -> Reproduction {
    let scene = draw.probe.scene();
    let path = &scene.source.path;
    let name = if scene.is_guessed {
        "FILES…".into()
    } else if files::gallery::holds(path) {
        files::stem(path)
    } else {
        path.display().to_string()
    };
    Reproduction {
        subcommand,
        scene: name,
        arguments: Vec::new(),
    }
}
