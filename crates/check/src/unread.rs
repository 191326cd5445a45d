//! Removes the warnings about unset uniforms that are harmless because no invocation reads them.

use diagnostics::finding::Binding;
use diagnostics::{Code, Diagnostic, Finding, Report};
use glsl::Storage;
use inspect::probe::{DrawProbe, Probe};
use inspect::trace::faults;

/// Returns the variable at the start of a uniform's name: `lights` for `lights[0].color`.
fn root(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

/// Removes each `unset-uniform` warning whose uniform is shown not to be read in this frame.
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

        // Only draws are watched, so a uniform that is unset in a compute shader keeps its warning.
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

/// Whether no invocation reads an unset part of the uniform `name`. Each stage that uses it is run again with its reads
/// watched. If that cannot be done, the uniform counts as read.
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

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::{HILLS, LAMPS};

    #[test]
    fn an_unset_lamp_warns_only_once_the_loop_reaches_it() {
        let folder = Folder::with(HILLS);
        folder.edit(
            "s.frag",
            "out vec4 color;",
            "\
out vec4 color;
struct Lamp { vec3 glow; float power; };
uniform Lamp lamps[3];
uniform int lit;",
        );
        folder.edit(
            "s.frag",
            "    color = vec4(vec3(0.2",
            "    for (int i = 0; i < lit; i++) light += lamps[i].power * lamps[i].glow.r;
    color = vec4(vec3(0.2",
        );
        folder.edit(
            "s.glib",
            "rise 0.2",
            "rise 0.2 lit 1 lamps[0].glow [1 1 1] lamps[0].power 0.1",
        );
        folder.assert_sound();

        folder.edit("s.glib", "lit 1", "lit 2");
        folder.assert_leads_with("unset-uniform");
    }

    #[test]
    fn an_unset_uniform_warns_only_once_its_switch_is_on() {
        let folder = Folder::with(HILLS);
        folder.edit(
            "s.tese",
            "uniform float rise;",
            "uniform float rise;\nuniform bool isFlooded;\nuniform float seaLevel;",
        );
        folder.edit(
            "s.tese",
            "surface.snow = abs(p.y);",
            "surface.snow = isFlooded ? seaLevel : 0.0;",
        );
        folder.edit("s.glib", "rise 0.2", "rise 0.2 isFlooded 0");
        folder.assert_sound();

        folder.edit("s.glib", "isFlooded 0", "isFlooded 1");
        folder.assert_leads_with("unset-uniform");
    }

    #[test]
    fn a_struct_that_is_passed_whole_is_unset_only_once_it_is_read() {
        let folder = Folder::with(LAMPS);
        folder.check("s.glib --strict").exits(0);

        folder.edit("s.glib", "count 0", "count 1");
        folder
            .check("s.glib --strict")
            .exits(1)
            .says("unset-uniform");
    }
}
