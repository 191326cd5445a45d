//! No file of the user's is taken for a scene when it is not one, and no output replaces an input.

use crate::support::*;

const NOT_SCENES: &str = "\
--- sound.frag
#version 400 core
out vec4 color;
void main()
{
    color = vec4(1.0);
}
--- old.glsl
void main()
{
    Color = vec4(1.0);
    Scale = 2.0;
}
--- notes.txt
Things to do:
buy milk
Clear the desk
ring the plumber
--- square.obj
v 0 0 0
v 1 0 0
v 1 1 0
f 1 2 3
--- empty.txt";

#[test]
fn only_a_scene_is_loaded_as_one() {
    let folder = Folder::with(NOT_SCENES);
    for name in ["notes.txt", "square.obj", "empty.txt"] {
        folder.run(name).exits(2).says("not a scene");
        folder
            .run(&format!("render {name} -o out.png"))
            .exits(2)
            .says("not a scene");
    }
    for name in [
        "sound.frag",
        "old.glsl",
        "notes.txt",
        "square.obj",
        "empty.txt",
    ] {
        folder
            .run(&format!("test {name} --bless"))
            .exits(1)
            .says("not a scene");
    }

    assert!(!folder.path("out.png").exists());
    assert!(!folder.path("goldens").exists());
}

#[test]
fn a_scene_may_have_any_name() {
    let folder = Folder::with(
        "--- ball.txt
        # version 2, with no void main() of its own;
        Color 1 0 0
        Sphere 1 4 4",
    );

    assert!(folder.primitives("ball.txt") > 0);
}

const TEXTURED: &str = "\
--- a.glib
Texture2D 0 wall.png
Texture2D 1 frame-0001.png
Texture2D 2 goldens/a.png
Fragment a.frag
Program P wall 0
Obj square.obj
--- a.frag
#include \"tint.h\"
uniform sampler2D wall;
void main()
{
    gl_FragColor = TINT * texture2D(wall, vec2(0.5));
}
--- tint.h
#define TINT 0.5
--- square.obj
v 0 0 0
v 1 0 0
v 1 1 0
f 1 2 3";

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::with(TEXTURED);
    for picture in ["wall.png", "frame-0001.png", "goldens/a.png"] {
        folder
            .run(&format!("render quads --size 8x8 -o {picture}"))
            .exits(0);
    }

    let attempts = [
        ("render a.glib -o wall.png", "wall.png"),
        ("render a.glib -o goldens/../wall.png", "wall.png"),
        ("render a.glib -o frame.png --frames 2", "frame-0001.png"),
        ("export a.glib -o square.obj", "square.obj"),
        ("diff wall.png frame-0001.png -o wall.png", "wall.png"),
        (
            "diff wall.png frame-0001.png -o frame-0001.png",
            "frame-0001.png",
        ),
        ("test a.glib --bless", "goldens/a.png"),
        ("test a.glib --junit a.glib", "a.glib"),
        ("test a.glib --junit tint.h", "tint.h"),
        ("test a.glib --filter nothing --junit a.frag", "a.frag"),
    ];

    for (arguments, input) in attempts {
        let before = std::fs::read(folder.path(input)).unwrap();
        let run = folder.run(arguments).says("would replace the input");
        assert_ne!(run.code, 0, "{arguments}");
        assert_eq!(
            std::fs::read(folder.path(input)).unwrap(),
            before,
            "{arguments}"
        );
    }

    assert!(
        !folder.path("frame-0000.png").exists(),
        "a sequence is refused before its first frame"
    );
}

#[test]
fn the_library_does_not_save_over_an_input() {
    let folder = Folder::with(
        "\
--- a.glib
Texture2D 0 wall.png
Sphere",
    );

    folder.run("render quads --size 8x8 -o wall.png").exits(0);
    let frame = tesslab::Scene::load(folder.path("a.glib"))
        .unwrap()
        .render()
        .unwrap();

    assert_eq!(
        frame.save(folder.path("wall.png")).unwrap_err().code(),
        "cannot-write"
    );
    assert_eq!(
        frame.bless(folder.path("wall.png")).unwrap_err().code(),
        "cannot-write"
    );
    assert_eq!(folder.picture("wall.png").dimensions(), (8, 8));
}
