//! Uploads a loaded scene to the GPU, and validates its draws and dispatches.

use std::sync::Arc;

use diagnostics::{Locate, Report, Reported};
use files::Files;
use la_arena::ArenaMap;
use scene::Values;

use super::renderer::{find_repeats, has_state, macro_choices};
use super::resources::Resources;
use super::timeline::Snapshot;
use super::{
    HomeCamera, LoadedScene, Renderer, ResourceCache, buffer_checks, checks, input_checks,
};
use crate::schedule::Schedule;

impl Renderer {
    /// Builds a scene's GPU resources and checks each draw and dispatch against its linked program. The shaders are
    /// compiled with the `Define` choices in `values`.
    pub fn new(
        gpu: &mut ResourceCache,
        loaded: &Arc<LoadedScene>,
        values: &Values,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Self, Reported> {
        checks::check_driver(&gpu.device, loaded, report);
        report.stop_on_errors()?;
        let mut resources = Resources::new(gpu, loaded, values, files, report)?;
        resources.schedule = Schedule::new(&resources);
        // A stateful scene's frames depend on what earlier steps wrote on the GPU, so save its state for rewinding.
        let has_state = has_state(&resources);
        if has_state {
            resources.timeline.first = Snapshot::take(&resources);
        }
        let renderer = Self {
            home: HomeCamera::of(&loaded.scene),
            choices: macro_choices(&loaded.scene, values),
            // A repeat is a draw that differs from the one before only in its model matrix. Only the stateless path
            // uses them.
            repeats: if has_state {
                ArenaMap::new()
            } else {
                find_repeats(&resources)
            },
            has_state,
            resources,
        };

        for call in renderer.calls() {
            let earlier = report.mark();
            let checked = checks::check_draw(call, values, report);
            let checked = report.record(checked.at(&call.draw.span));
            report.claim_since(earlier, || loaded.scene.origin_of(call.id));
            checked?;
        }
        for call in renderer.dispatches() {
            report.record(buffer_checks::check_work_groups(call.program, call.groups))?;
            let checked = checks::check_program(call.program, values, report);
            report.record(checked.at(call.program.span))?;
        }
        buffer_checks::check_unused_bindings(&renderer, report);
        checks::check_block_values(&renderer.resources, report);
        input_checks::check_sources(&renderer, report);
        checks::check_magnitudes(&renderer.resources, values, report);
        report.stop_on_errors()?;

        report.record(renderer.device().check("loading the scene"))?;
        Ok(renderer)
    }
}
