//! From saving a shader to the new frame being in a real window, under Xvfb.

use std::{
    io::{BufRead, BufReader},
    path::Path,
    thread::sleep,
    time::Duration,
};

use crate::{
    desktop::Desktop,
    inputs::{self, Attributes},
    measure::{median, milliseconds},
};

/// The milliseconds of compiling and of drawing in `reloaded a.frag: 30 ms to compile, 5 ms to
/// draw`.
fn driver_time(line: &str) -> f64 {
    assert!(line.starts_with("reloaded"), "{line}");

    line.split(' ')
        .filter_map(|word| word.parse::<f64>().ok())
        .sum()
}

pub fn run(folder: &Path) {
    let desktop = Desktop::start(folder);
    let save = |round: u32| {
        let shade = f64::from(std::process::id() % 1000 + round) / 2000.0;
        inputs::write(
            folder,
            "a.frag",
            format!("void main() {{ gl_FragColor = vec4(1, {shade}, 0, 1); }}"),
        );
    };

    inputs::write(folder, "a.glib", "Fragment a.frag\nProgram P\nObj a.obj");
    for triangles in [1000, 1_000_000] {
        inputs::write(
            folder,
            "a.obj",
            inputs::obj(triangles, Attributes::WithNormalsAndTexCoords),
        );
        save(0);
        let mut window = desktop.open(folder, "a.glib");
        let mut lines = BufReader::new(window.0.stderr.take().expect("a pipe")).lines();
        sleep(Duration::from_secs(4));
        let round = |round: u32| {
            sleep(Duration::from_millis(500));
            let mut driver = 0.0;
            let total = milliseconds(|| {
                save(round);
                driver = driver_time(&lines.next().expect("a line").expect("text"));
            });
            (driver, total - driver)
        };
        let (driver, rest): (Vec<f64>, Vec<f64>) = (1..=15).map(round).unzip();
        println!(
            "save to frame, {triangles:7} triangles: the driver {:.1} ms, all else {:.1} ms, \
             goal 30",
            median(driver),
            median(rest)
        );
    }
}
