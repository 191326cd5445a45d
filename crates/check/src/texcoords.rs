//! Finds a texture that is read with texture coordinates which the mesh does not have.

use diagnostics::finding::Surface;
use diagnostics::{Diagnostic, Report, Result};
use glsl::Use;
use glsl::queries::usage::ProgramFlow;
use inspect::probe::DrawProbe;

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    for input in draw.call.inputs_without_texcoords() {
        if ProgramFlow::new(draw.translation())
            .of_input(input)
            .has(Use::TextureCoordinate)
        {
            report.push(Diagnostic::new(
                Surface::NoTexCoords {
                    input: input.to_owned(),
                },
                draw.span(),
            ));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use testing::Folder;

    #[test]
    fn missing_coordinates_matter_only_if_a_texture_is_read_with_them() {
        let folder = Folder::with(
            "\
--- s.glib
Texture2D 4 @Colors
Shaders s.vert s.frag
Program P image 4
Obj m.obj
--- m.obj
v 0 0 0
v 1 0 0
v 0 1 0
f 1 2 3
--- s.vert
#version 400 core
in vec4 position;
in vec2 texCoord;
out vec2 uv;
void main() { uv = texCoord; gl_Position = position; }
--- s.frag
#version 400 core
uniform sampler2D image;
in vec2 uv;
out vec4 color;
void main() { color = texture(image, 2.0 * uv); }",
        );
        assert_eq!(folder.findings("s.glib"), ["no-texcoords"]);

        folder.edit("s.frag", "2.0 * uv)", "vec2(0.5)) + uv.x");
        assert_eq!(folder.findings("s.glib"), [""; 0]);

        folder.edit("s.frag", "vec2(0.5)", "uv").edit(
            "m.obj",
            "f 1 2 3",
            "vt 0 0\nvt 1 1\nf 1/1 2/2 3/1",
        );
        assert_eq!(folder.findings("s.glib"), [""; 0]);
    }
}
