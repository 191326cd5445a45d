//! Whole commands at a usual size and at ten times it. Neither ratio should pass 10.

use std::path::Path;

use crate::inputs::{self, Attributes, write};
use crate::measure::{self, peak_of, race, tesslab};

/// Writes the files for one size, and gives the arguments.
type Work = fn(&Path, usize) -> String;

fn render(folder: &Path, size: usize, scene: String) -> String {
    write(folder, &format!("{size}.glib"), scene);
    format!("render {size}.glib -o a.png")
}

/// The parts of a fragment shader that grows, and the settings that go with it.
#[derive(Default)]
struct Fragment {
    declarations: String,
    statements: String,
    settings: String,
}

impl Fragment {
    fn render(&self, folder: &Path, size: usize) -> String {
        let Self {
            declarations,
            statements,
            settings,
        } = self;
        let shader = format!(
            "\
#version 400 core
{declarations}
out vec4 color;
void main() {{
    color = vec4(0.5);
    {statements}
}}"
        );
        write(folder, &format!("{size}.frag"), shader);

        let scene = format!("Ortho\nFragment {size}.frag\nProgram P {settings}\nQuadXY");
        render(folder, size, scene)
    }
}

fn triangles(folder: &Path, size: usize) -> String {
    let mesh = inputs::obj(size, Attributes::WithNormalsAndTexCoords);
    write(folder, &format!("{size}.obj"), mesh);
    render(folder, size, format!("Obj {size}.obj"))
}

fn draws(folder: &Path, size: usize) -> String {
    render(folder, size, inputs::many_draws(folder, size))
}

fn uniforms(folder: &Path, size: usize) -> String {
    let mut fragment = Fragment::default();
    for index in 0..size {
        fragment.declarations += &format!("uniform float u{index};\n");
        fragment.statements += &format!("color += u{index};\n");
        fragment.settings += &format!("u{index} <0 0 1> ");
    }

    fragment.render(folder, size)
}

fn includes(folder: &Path, size: usize) -> String {
    let mut fragment = Fragment::default();
    for index in 0..size {
        let function = format!("float f{index}(float x) {{ return x * {index}.0; }}");
        write(folder, &format!("{index}.glsl"), function);
        fragment.declarations += &format!("#include \"{index}.glsl\"\n");
    }

    fragment.render(folder, size)
}

fn cases(folder: &Path, size: usize) -> String {
    write(
        folder,
        &format!("{size}.glib"),
        inputs::with_cases(folder, size),
    );
    format!("test {size}.glib --bless")
}

fn pixels(_: &Path, size: usize) -> String {
    format!("render teapot -o a.png --size {0}x{0}", size.isqrt())
}

/// What grows, its usual size, and the work.
const WORKS: [(&str, usize, Work); 6] = [
    ("triangles", 200_000, triangles),
    ("draws", 1000, draws),
    ("uniforms", 100, uniforms),
    ("includes", 100, includes),
    ("cases", 200, cases),
    ("pixels", 2_000_000, pixels),
];

pub fn run(folder: &Path) {
    for (name, usual, work) in WORKS {
        let [small, large] = [usual, 10 * usual].map(|size| work(folder, size));
        let go = |arguments: &str| measure::run(&mut tesslab(folder, arguments), 0);
        let [short, long] = race(3, || go(&small), || go(&large));
        let [low, high] =
            [&small, &large].map(|arguments| peak_of(folder, "command", arguments) / 1e6);
        println!(
            "{usual:8} {name:10} and ten times that: {short:5.0} to {long:5.0} ms (x{:.1}), \
             {low:4.0} to {high:4.0} MB (x{:.1})",
            long / short,
            high / low
        );
    }
}

/// Each command on a frame of three passes, with 200 draws and with 2,000.
pub fn passes(folder: &Path) {
    let drawn_pixel = |draws: usize| {
        write(
            folder,
            &format!("{draws}.glib"),
            inputs::draws_in_three_passes(folder, draws),
        );
        measure::run(
            &mut tesslab(folder, &format!("render {draws}.glib -o a.png")),
            0,
        );
        let picture = image::open(folder.join("a.png"))
            .expect("a picture")
            .into_rgb8();
        let (x, y, _) = picture
            .enumerate_pixels()
            .find(|(.., pixel)| *pixel != picture.get_pixel(0, 0))
            .expect("a drawn pixel");
        (draws, format!("{x},{y}"))
    };
    let [few, many] = [200, 2000].map(drawn_pixel);
    for command in [
        "render -o a.png",
        "render -o a.png --overlay wireframe",
        "stats",
        "export -o a.obj",
        "check",
        "trace --pixel PIXEL",
    ] {
        let go = |(draws, pixel): &(usize, String)| {
            measure::run(
                &mut tesslab(
                    folder,
                    &format!("{} {draws}.glib", command.replace("PIXEL", pixel)),
                ),
                0,
            )
        };
        let [short, long] = race(3, || go(&few), || go(&many));
        println!(
            "{command:36} on 200 draws and on 2,000: {short:5.0} to {long:5.0} ms (x{:.1})",
            long / short
        );
    }
}
