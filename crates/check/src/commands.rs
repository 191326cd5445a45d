//! Builds the command lines with which the user can reproduce a finding.

use diagnostics::Reproduction;
use inspect::probe::DrawProbe;

/// Returns a `tesslab trace` command that selects `draw`.
pub fn trace(draw: &DrawProbe<'_>) -> Reproduction {
    on_scene_of(draw, "trace").with("--draw", draw.probe.scene().name_of(draw.call.id))
}

/// Returns a `tesslab render` command for the scene that contains `draw`.
pub fn render(draw: &DrawProbe<'_>) -> Reproduction {
    on_scene_of(draw, "render")
}

fn on_scene_of(draw: &DrawProbe<'_>, subcommand: &'static str) -> Reproduction {
    let scene = draw.probe.scene();
    let path = &scene.source.path;
    // A guessed scene has no file, so the user must repeat the shader files. A gallery scene goes by its name.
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
