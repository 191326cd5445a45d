//! A uniform that is never set does no harm while no run reads it.

use diagnostics::finding::Binding;
use diagnostics::{Code, Diagnostic, Finding, Report};
use glsl::Storage;
use inspect::probe::{DrawProbe, Probe};
use inspect::trace::faults;

/// The variable that the name of a uniform starts with.
fn root(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

/// Takes back each warning of an unset uniform that this frame is seen not to read.
pub fn drop_unread_uniform_warnings(probe: &Probe<'_>, report: &mut Report) {
    let is_harmless = |warning: &Diagnostic| {
        let Finding::Binding(Binding::UnsetUniform { name, .. }) = &*warning.finding else {
            return false;
        };
        let name = root(name);
        let lacks_it = |unset: &Vec<String>| unset.iter().any(|part| root(part) == name);
        let mut lacking = probe
            .renderer
            .calls()
            .filter(|call| lacks_it(&call.bindings.unset))
            .peekable();

        let is_in_dispatch = probe
            .renderer
            .dispatches()
            .any(|call| lacks_it(&call.program.bindings.unset));
        !is_in_dispatch
            && lacking.peek().is_some()
            && lacking.all(|call| is_unread(&probe.draw(call.id), name))
    };
    if report.has(Code::UnsetUniform) {
        report.retain(|found| !is_harmless(found));
    }
}

fn is_unread(draw: &DrawProbe<'_>, name: &str) -> bool {
    let parts: Vec<&str> = draw
        .call
        .bindings
        .unset
        .iter()
        .map(String::as_str)
        .filter(|part| root(part) == name)
        .collect();

    draw.translation().shaders.iter().all(|shader| {
        let mut declared = shader.declared(Storage::Uniform);
        let Some(uniform) = declared.find(|uniform| uniform.name == name && uniform.is_used) else {
            return true;
        };
        let watch = glsl::watch::reads_of_uniform(shader, uniform.symbol, &parts);
        watch.is_some_and(|watch| faults::never_holds(draw, shader.stage, &watch).unwrap_or(false))
    })
}
