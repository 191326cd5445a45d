//! Textures of every kind, format and container.

use crate::support::*;

/// A square that is green where `condition` holds. `uniform` declares `t`, which reads unit 5.
fn testing(lines: &str, uniform: &str, condition: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "s.vert",
        "#version 400 core\nin vec4 position;\nvoid main() { gl_Position = position; }",
    );
    folder.write(
        "s.frag",
        format!(
            "#version 400 core
            uniform {uniform} t;
            out vec4 color;
            void main() {{ color = {condition} ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); }}"
        ),
    );
    folder.write(
        "s.glib",
        format!("{lines}\nShaders s.vert s.frag\nProgram P t 5\nQuadXY"),
    );
    folder
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|number| number.to_le_bytes())
        .collect()
}

#[test]
fn bare_texels_are_read_through_every_target() {
    let shorts = "Buffer b i16 [1 2 3 -4 5 6]";
    let cases = [
        (
            "TextureData 5 b r16i 3 2",
            "isampler2D",
            "texelFetch(t, ivec2(0, 1), 0).r == -4",
        ),
        (
            "TextureData 5 b r16i 3 2",
            "isampler2DRect",
            "texture(t, vec2(2.5, 1.5)).r == 6",
        ),
        (
            "TextureData 5 b rg16ui 3 1",
            "usampler1D",
            "texelFetch(t, 1, 0).rg == uvec2(3, 65532)",
        ),
        (
            "TextureData 5 b r16 2 3",
            "sampler1DArray",
            "abs(texelFetch(t, ivec2(0, 2), 0).r * 65535.0 - 5.0) < 0.01",
        ),
        (
            "TextureBuffer 5 b rg16i",
            "isamplerBuffer",
            "textureSize(t) == 3 && texelFetch(t, 2).g == 6",
        ),
    ];
    for (line, uniform, condition) in cases {
        testing(&format!("{shorts}\n{line}"), uniform, condition).assert_green("s.glib");
    }

    let folder = testing(
        &format!("{shorts}\nTextureData 5 b r16i 3 2"),
        "sampler2D",
        "texture(t, vec2(0)).r == 1.0",
    );
    folder
        .check("s.glib")
        .says("reads floats, but unit 5 holds `r16i`");
    folder
        .edit("s.glib", "3 2", "4 2")
        .check("s.glib")
        .exits(1)
        .says("are 16 bytes, but the buffer `b` has 12");
}

#[test]
fn a_depth_texture_takes_a_pass_and_is_compared_or_read() {
    // Under this projection a z of 1 has the depth 0.25.
    let pass = "Ortho -1 1 -1 1 -2 2\nTexture2D 5 4 4 depth32f\nRenderToTexture 5\nQuadXY 1\nRenderToTexture";
    let compared =
        "texture(t, vec3(0.5, 0.5, 0.24)) == 1.0 && texture(t, vec3(0.5, 0.5, 0.26)) == 0.0";
    testing(pass, "sampler2DShadow", compared).assert_green("s.glib");
    testing(pass, "sampler2DRect", "texelFetch(t, ivec2(1)).r == 0.25").assert_green("s.glib");
}

#[test]
fn pictures_make_an_array_and_either_row_may_come_first() {
    let condition = "texelFetch(t, ivec3(0, 0, 1), 0).rgb == vec3(0, 0, 1)";
    for (order, blue_row) in [("", 1), ("TopFirst", 0)] {
        let folder = testing(
            &format!("TextureArray 5 a.png b.exr\n{order}"),
            "sampler2DArray",
            condition,
        );
        image::RgbImage::new(1, 2)
            .save(folder.path("a.png"))
            .unwrap();
        let blue =
            image::Rgb32FImage::from_fn(1, 2, |_, y| [0.0, 0.0, f32::from(y == blue_row)].into());
        blue.save(folder.path("b.exr")).unwrap();
        folder.assert_green("s.glib");
    }
}

/// One block of BC1 that is red all over.
const RED_BLOCK: [u32; 2] = [0xf800, 0];

#[test]
fn a_ktx_file_keeps_its_padded_rows_apart_and_its_own_mipmaps() {
    const RGB: u32 = 0x1907;
    let mut file = b"\xabKTX 11\xbb\r\n\x1a\n".to_vec();
    file.extend(words(&[
        0x0403_0201,
        0x1401,
        1,
        RGB,
        0x8051,
        RGB,
        1,
        2,
        0,
        0,
        1,
        2,
        0,
    ]));
    file.extend(words(&[8, 0x0000_00ff, 0x0000_ff00, 4, 0x00ff_0000]));

    let condition = "texelFetch(t, ivec2(0, 1), 0).rgb == vec3(0, 1, 0) && textureLod(t, vec2(0.5), 1.0).rgb == vec3(0, 0, 1)";
    let folder = testing("Texture2D 5 a.ktx", "sampler2D", condition);
    folder.write("a.ktx", &file).assert_green("s.glib");
    folder
        .write("a.ktx", &file[..file.len() - 2])
        .check("s.glib")
        .exits(1)
        .says("shorter than its header says");
}

#[test]
fn a_ktx2_file_gives_its_layers_of_floats() {
    const R32_SFLOAT: u32 = 100;
    let mut file = b"\xabKTX 20\xbb\r\n\x1a\n".to_vec();
    file.extend(words(&[R32_SFLOAT, 4, 1, 1, 0, 2, 1, 1, 0]));
    // Where the format's description and the one level are.
    file.extend(words(&[104, 4, 0, 0, 0, 0, 0, 0, 108, 0, 8, 0, 8, 0, 4]));
    file.extend(words(&[1.5f32.to_bits(), (-7.25f32).to_bits()]));

    let folder = testing(
        "TextureArray 5 a.ktx2",
        "sampler2DArray",
        "texture(t, vec3(0.5, 0.5, 1)).r == -7.25",
    );
    folder.write("a.ktx2", &file).assert_green("s.glib");
    folder
        .edit("s.glib", "TextureArray", "Texture2D")
        .check("s.glib")
        .exits(1)
        .says("holds 2 pictures");
}

#[test]
fn a_dds_file_gives_a_cube_of_compressed_faces() {
    let mut file = b"DDS ".to_vec();
    file.extend(words(&[124, 0x1007, 4, 4, 0, 0, 0]));
    file.extend(words(&[0; 11]));
    file.extend(words(&[32, 4, u32::from_le_bytes(*b"DXT1"), 0, 0, 0, 0, 0]));
    file.extend(words(&[0x1008, 0xfe00, 0, 0, 0]));
    for face in 0..6 {
        file.extend(words(&if face == 3 { RED_BLOCK } else { [0; 2] }));
    }

    let condition = "texture(t, vec3(0, -1, 0)).rgb == vec3(1, 0, 0) && texture(t, vec3(0, 1, 0)).rgb == vec3(0)";
    testing("CubeMap 5 a.dds", "samplerCube", condition)
        .write("a.dds", file)
        .assert_green("s.glib");
}

#[test]
fn the_stand_in_normals_are_of_unit_length_and_lean_downhill() {
    let condition = "abs(length(texture(t, vec2(0.3)).xyz * 2.0 - 1.0) - 1.0) < 0.01
        && (texture(t, vec2(0.3)).x - 0.5) * (texture(t, vec2(0.304, 0.3)).a - texture(t, vec2(0.296, 0.3)).a) < 0.0";
    testing("Texture2D 5 @Normals", "sampler2D", condition).assert_green("s.glib");
}
