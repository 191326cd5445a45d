//! Repairs for code that some compilers accept but the specification forbids. Each is applied only where the shader
//! needs it, and most are reported as `not-portable`.

mod copies;
mod declarations;
mod es;
mod expressions;
mod globals;
mod renames;
mod vulkan;

use super::shader::TranslatedShader;
use crate::options::Options;

pub use vulkan::apply_defaults as apply_vulkan_defaults;

/// Makes the repairs that depend on no other stage.
pub fn repair_code(shader: &mut TranslatedShader, options: &Options) {
    // Renaming comes first, since later repairs copy and move the tokens that it changes.
    renames::rename_reserved_words(shader);
    expressions::repair(shader);
    vulkan::translate(shader, options);
    es::translate(shader);
    declarations::repair(shader);
    shader.leniencies.sort_by_key(|&(token, _)| token);
}

/// Makes the repairs to global variables, once the stages' interfaces are settled.
/// `geometry_vertices` is the size of the geometry shader's input primitive.
pub fn repair_globals(shader: &mut TranslatedShader, geometry_vertices: Option<u32>) {
    if shader.stage.tessellates() {
        globals::unsize_inputs(shader);
    }
    copies::copy_written_inputs(shader, geometry_vertices);
    globals::defer_initializers(shader);
    if !shader.has_420_syntax() {
        globals::lift_bindings(shader);
    }
    globals::drop_stale_requalifications(shader);
}
