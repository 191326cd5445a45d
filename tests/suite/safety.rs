//! No file of the user's is taken for a scene when it is not one, and no output replaces an input.

use crate::support::Folder;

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
    for name in ["sound.frag", "old.glsl", "notes.txt", "square.obj", "empty.txt"] {
        folder.run(name).exits(2).says("not a scene");
        folder.run(&format!("render {name} -o out.png")).exits(2).says("not a scene");
        folder.run(&format!("test {name} --bless")).exits(1).says("not a scene");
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
