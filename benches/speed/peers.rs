//! tesslab beside other programs that do the same work.

use std::{env, hint::black_box, path::Path, process::Command};

use crate::{
    inputs::{self, Attributes},
    measure::{peak_of, race, report, run, tesslab},
};

fn peer(variable: &str, usual: &str, install: &str) -> Option<String> {
    let program = env::var(variable).unwrap_or(usual.into());
    let found = Command::new(&program).arg("--version").output().is_ok();
    if !found {
        println!("not measured: no {program}; {install}, or set {variable}");
    }

    found.then_some(program)
}

pub fn render(folder: &Path) {
    let usual = format!(
        "/usr/lib/{}-linux-gnu/piglit/bin/shader_runner",
        env::consts::ARCH
    );
    let Some(runner) = peer("SHADER_RUNNER", &usual, "apt install piglit") else {
        return;
    };
    let shaders: String = inputs::STAGES
        .iter()
        .map(|stage| format!("[{}]\n{}\n", stage.section, stage.code))
        .collect();
    let test = "\
[vertex data]
position/float/3
-1 0 1
1 0 1
1 0 -1
-1 0 -1

[test]
clear
uniform float uLevel 8
uniform mat4 mvp 0.833 0 0 0 0 0.833 0 0 0 0 1 0 0 0 0 1
patch parameter vertices 4
draw arrays GL_PATCHES 0 4
probe rgb 125 125 0.5 0.5 0.5
";
    inputs::write(
        folder,
        "a.shader_test",
        format!("[require]\nGLSL >= 4.00\n\n{shaders}{test}"),
    );
    inputs::write(folder, "a.glib", inputs::small_scene(folder));
    let mut piglit = Command::new(runner);
    piglit
        .current_dir(folder)
        .env("PIGLIT_PLATFORM", "surfaceless_egl")
        .args(["a.shader_test", "-auto", "-fbo"]);
    let times = race(
        61,
        || run(&mut tesslab(folder, "render a.glib -o a.png"), 0),
        || run(&mut piglit, 0),
    );
    report("render, from start to PNG", "shader_runner", times, 1.0);
}

pub fn test(folder: &Path) {
    inputs::write(folder, "a.glib", inputs::with_cases(folder, 200));
    run(&mut tesslab(folder, "test a.glib --bless"), 0);
    let each = || {
        for case in 0..200 {
            let arguments = format!("render a.glib -o a.png --case c{}", case.max(1));
            run(&mut tesslab(folder, &arguments), 0);
        }
    };

    report(
        "test, 200 cases",
        "200 renders",
        race(3, || run(&mut tesslab(folder, "test a.glib"), 0), each),
        0.1,
    );
}

pub fn diff(folder: &Path) {
    let Some(odiff) = peer(
        "ODIFF",
        "odiff",
        "npm install odiff-bin and name its native binary",
    ) else {
        return;
    };

    for (name, level) in [("a", 10), ("b", 11)] {
        run(
            &mut tesslab(
                folder,
                &format!("render teapot --size 3840x2160 --set uLevel={level} -o {name}.png"),
            ),
            0,
        );
        // As most programs would save it, with a full deflate.
        let picture = image::open(folder.join(format!("{name}.png"))).expect("a picture");
        let file = std::fs::File::create(folder.join(format!("{name}.png"))).expect("a file");
        let compression = image::codecs::png::CompressionType::Default;
        let filter = image::codecs::png::FilterType::Adaptive;
        picture
            .write_with_encoder(image::codecs::png::PngEncoder::new_with_quality(
                file,
                compression,
                filter,
            ))
            .expect("a PNG");
    }

    for (work, other, codes) in [
        ("diff, two 4K pictures that differ", "b.png", [1, 22]),
        ("diff, two that are the same", "a.png", [0, 0]),
    ] {
        let own = || {
            run(
                &mut tesslab(folder, &format!("diff a.png {other}")),
                codes[0],
            )
        };
        let peer = || {
            run(
                Command::new(&odiff)
                    .current_dir(folder)
                    .args(["a.png", other]),
                codes[1],
            )
        };
        report(work, "odiff", race(15, own, peer), 0.8);
    }
}

pub fn obj(folder: &Path) {
    let kinds = [
        ("with vt and vn", Attributes::WithNormalsAndTexCoords),
        ("positions alone", Attributes::PositionsAlone),
    ];
    for (kind, attributes) in kinds {
        let path = inputs::write(folder, "a.obj", inputs::obj(1_000_000, attributes));
        let mut bytes = 0;
        let peer = || {
            drop(black_box(
                tobj::load_obj(&path, &tobj::LoadOptions::default()).expect("a mesh"),
            ))
        };
        report(
            &format!("a million triangles of OBJ, {kind}"),
            "tobj",
            race(7, || bytes = tesslab::bench::load_obj(&path), peer),
            1.25,
        );
        let peak = peak_of(folder, "obj", "a.obj");
        println!(
            "  peak {:.0} MB for {:.0} MB of vertex data: ratio {:.2}, goal 3",
            peak / 1e6,
            bytes as f64 / 1e6,
            peak / bytes as f64
        );
    }
}
