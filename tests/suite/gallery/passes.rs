//! The scenes with several passes, with a crack put into each pass in turn.

use crate::passes_with_tools::traced_color;
use crate::support::*;

const SIZE: &str = "--size 360x270";

/// A copy of a gallery scene in which one program gives each patch three more segments along its first edge.
fn cracked(scene: &str, program: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&format!("new copy --from {scene}")).exits(0);
    let path = format!("copy/{scene}.glib");
    let text = folder.read(&path);

    let before_program = text.split(&format!("\nProgram {program} ")).next().unwrap();
    let control = before_program
        .lines()
        .rev()
        .find_map(|line| line.strip_prefix("TessControl"))
        .unwrap()
        .trim();
    let sound = folder.read(&format!("copy/{control}"));
    let (before_end_of_main, _) = sound.rsplit_once('}').unwrap();
    folder.write(
        "copy/cracked.tcs",
        format!(
            "{before_end_of_main}
    barrier();
    if (gl_InvocationID == 0 && gl_TessLevelOuter[0] > 0.0) gl_TessLevelOuter[0] += 3.0;
}}"
        ),
    );
    folder.edit(
        &path,
        &format!("\nProgram {program} "),
        &format!("\nTessControl cracked.tcs\nProgram {program} "),
    );
    folder
}

#[track_caller]
fn assert_crack_is_found(scene: &str, program: &str, pass: &str) {
    let folder = cracked(scene, program);
    let arguments = format!("copy/{scene}.glib {SIZE}");

    let report = folder.report(&arguments);
    let cracks: Vec<_> = report
        .iter()
        .filter(|finding| finding.code().name() == "crack-levels")
        .collect();
    assert!(!cracks.is_empty());
    for crack in cracks {
        assert_eq!(crack.draw.as_ref().unwrap().pass.as_deref(), Some(pass));
    }

    let red = |arguments: &str| {
        count(
            &folder.render_with_binary(&format!("{arguments} --overlay cracks")),
            [255, 0, 0],
        )
    };
    assert_eq!(red(&format!("{scene} {SIZE}")), 0);
    assert!(red(&arguments) > 100);
    assert!(red(&format!("{arguments} --draw {pass}")) > 100);

    let drawn = folder.render(&arguments).get_pixel(180, 200).0;
    let traced = traced_color(&folder, &format!("{arguments} --pixel 180,200"));
    assert_near(
        std::array::from_fn(|channel| (traced[channel] * 255.0).round() as u8),
        drawn,
    );
}

#[test]
fn a_crack_in_the_shadow_pass_is_found_there() {
    assert_crack_is_found("shadows", "Caster", "Shadow");
}

#[test]
fn a_crack_in_the_lit_pass_is_found_there() {
    assert_crack_is_found("shadows", "Receiver", "Lit");
}

#[test]
fn a_crack_in_the_g_buffer_is_found_there() {
    assert_crack_is_found("deferred", "Surface", "Geometry");
}
