//! The scene has the program's camera, its own files and its values.

use super::*;

/// Returns the numbers of the scene's first line with this command.
fn numbers(scene: &str, command: &str) -> Vec<f64> {
    let line = scene
        .lines()
        .find_map(|line| line.strip_prefix(command))
        .unwrap_or_else(|| panic!("no {command} in:\n{scene}"));
    line.split_whitespace()
        .map_while(|word| word.parse().ok())
        .collect()
}

#[test]
fn the_camera_is_found_in_a_product_of_view_and_projection() {
    let host = Host::new();
    assert_eq!(host.report("sheet")["matches"], true);
    let scene = host.folder.read("sheet/frame.glib");
    let found = [
        numbers(&scene, "Perspective "),
        numbers(&scene, "LookAt ")[..3].to_vec(),
    ]
    .concat();
    let expected = [40.0, 1.0, 9.0, 0.0, 2.4, 3.2];
    assert!(
        found.len() == 6
            && found
                .iter()
                .zip(expected)
                .all(|(found, expected)| (found - expected).abs() < 1e-3),
        "{scene}"
    );
    assert!(scene.lines().count() <= 35, "{scene}");

    // From straight above, the sheet is a square, and its rows are of one length.
    let above = host
        .folder
        .render("sheet --set '@LookAt=[0 6 0 0 0 0 0 0 -1]'");
    let background = above.get_pixel(0, 0);
    let width = |row: u32| {
        (0..160)
            .filter(|&x| above.get_pixel(x, row) != background)
            .count()
    };
    // It is 2 units wide, at a distance of 6.
    let expected = 120.0 / (6.0 * 20f64.to_radians().tan());
    assert!(
        [40, 80]
            .map(width)
            .iter()
            .all(|&width| (width as f64 - expected).abs() < 3.0)
    );
}

#[test]
fn no_camera_is_invented_for_a_frame_that_has_none() {
    let host = Host::new();
    host.report("300-draws");
    assert!(!host.folder.read("300-draws/frame.glib").contains("LookAt"));
}

#[test]
fn saving_the_programs_own_shader_changes_the_scene() {
    let host = Host::new();
    let shader = "// The sheet's colour.\r\n#include \"lib/red.glsl\"\r\nout vec4 color;\r\nvoid main() {\r\n    color = vec4(red(), 0.0, BLUE, 1.0);\r\n}\r\n";
    host.folder.write("shaders/sheet.frag", shader);
    host.folder
        .write("shaders/lib/red.glsl", "float red() { return 1.0; }\n");
    assert_eq!(host.report("own-files")["matches"], true);
    assert_eq!(host.folder.read("shaders/sheet.frag"), shader);
    let centre = || host.folder.render("own-files").get_pixel(80, 60).0;
    assert_eq!(centre(), [255, 0, 255]);

    host.folder.write(
        "shaders/sheet.frag",
        shader.replace("0.0, BLUE", "BLUE, 0.0"),
    );
    assert_eq!(centre(), [255, 255, 0]);
    host.folder
        .write("shaders/lib/red.glsl", "float red() { return 0.0; }\n");
    assert_eq!(centre(), [0, 255, 0]);

    host.folder
        .write("shaders/sheet.frag", shader.replace("BLUE", "GREEN"));
    host.folder
        .run("check own-files")
        .exits(1)
        .says("sheet.frag:5");
}
