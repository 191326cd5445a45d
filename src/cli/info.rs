//! `tesslab info`.

use serde_json::{Map, Value, json};

use super::Answer;
use crate::{console, gpu};

/// Name the driver, its limits, and how the context was made
#[derive(clap::Args)]
pub struct Info {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

impl Info {
    pub fn run(self) -> Answer {
        let device = gpu::headless()?;
        let limits = &device.limits;
        let facts = json!({
            "tesslab": env!("CARGO_PKG_VERSION"),
            "renderer": device.renderer,
            "vendor": device.vendor,
            "version": device.version,
            "glsl": device.compiler.version,
            "context": format!("core profile; {}", device.origin),
            "max_tess_level": limits.level,
            "max_patch_vertices": limits.patch_vertices.most,
            "max_samples": limits.samples.most,
            "max_texture_unit": limits.texture_unit.most,
            "max_texture_size": limits.texture_side.most,
            "max_3d_texture_size": limits.volume_side.most,
            "max_frame_size": limits.frame_side.most,
            "max_targets": limits.targets.most,
            "max_line_width": limits.line_width,
        });
        let mut facts: Map<String, Value> = facts.as_object().cloned().unwrap_or_default();
        let workarounds = device.quirks.list();
        if self.json {
            facts.insert(
                "workarounds".into(),
                workarounds
                    .map(|workaround| json!({"name": workaround.name, "on": workaround.is_on, "why": workaround.why}))
                    .into(),
            );
            return Ok(console::out(Value::from(facts)).map(|()| true)?);
        }
        for (name, value) in facts {
            console::out(format_args!(
                "{:20} {}",
                name.replace('_', " "),
                value.as_str().map_or_else(|| value.to_string(), String::from)
            ))?;
        }
        console::out("workarounds")?;
        for crate::shader::Workaround { name, is_on: on, why } in workarounds {
            console::out(format_args!("  {name:18} {}", if on { format!("on: {why}") } else { "off".into() }))?;
        }
        Ok(true)
    }
}
