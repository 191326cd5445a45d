//! Whole commands at a usual size and at ten times it. Neither ratio should pass 10.

use std::path::Path;

use crate::{
    inputs::{self, write},
    measure::{self, peak_of, race, tesslab},
};

/// Writes the files for one size, and gives the arguments.
type Work = fn(&Path, usize) -> String;

fn render(folder: &Path, size: usize, scene: String) -> String {
    write(folder, &format!("{size}.glib"), scene);
    format!("render {size}.glib -o a.png")
}

fn with_fragment(folder: &Path, size: usize, [head, sum, settings]: [String; 3]) -> String {
    write(
        folder,
        &format!("{size}.frag"),
        format!("#version 400 core\n{head}out vec4 c;\nvoid main() {{ c = vec4(0.5);\n{sum}}}"),
    );
    render(
        folder,
        size,
        format!("Ortho\nFragment {size}.frag\nProgram P {settings}\nQuadXY"),
    )
}

const WORKS: [(&str, usize, Work); 6] = [
    ("triangles", 200_000, |folder, size| {
        write(folder, &format!("{size}.obj"), inputs::obj(size, true));
        render(folder, size, format!("Obj {size}.obj"))
    }),
    ("draws", 1000, |folder, size| {
        render(folder, size, inputs::many_draws(folder, size))
    }),
    ("uniforms", 100, |folder, size| {
        let each = |text: &str| {
            (0..size)
                .map(|index| text.replace('@', &index.to_string()))
                .collect()
        };
        with_fragment(
            folder,
            size,
            ["uniform float u@;\n", "c += u@;\n", "u@ <0 0 1> "].map(each),
        )
    }),
    ("includes", 100, |folder, size| {
        let include = |index: usize| {
            write(
                folder,
                &format!("{index}.glsl"),
                format!("float f{index}(float x) {{ return x * {index}.0; }}"),
            );
            format!("#include \"{index}.glsl\"\n")
        };
        with_fragment(
            folder,
            size,
            [
                (0..size).map(include).collect(),
                String::new(),
                String::new(),
            ],
        )
    }),
    ("cases", 200, |folder, size| {
        write(
            folder,
            &format!("{size}.glib"),
            inputs::with_cases(folder, size),
        );
        format!("test {size}.glib --bless")
    }),
    ("pixels", 2_000_000, |_, size| {
        format!("render teapot -o a.png --size {0}x{0}", size.isqrt())
    }),
];

pub fn run(folder: &Path) {
    for (name, usual, work) in WORKS {
        let [small, large] = [usual, 10 * usual].map(|size| work(folder, size));
        let go = |arguments: &str| measure::run(&mut tesslab(folder, arguments), 0);
        let ([short, long], [low, high]) = (
            race(3, || go(&small), || go(&large)),
            [&small, &large].map(|arguments| peak_of(folder, "command", arguments) / 1e6),
        );
        println!(
            "{usual:8} {name:10} and ten times that: {short:5.0} to {long:5.0} ms (x{:.1}), \
             {low:4.0} to {high:4.0} MB (x{:.1})",
            long / short,
            high / low
        );
    }
}
