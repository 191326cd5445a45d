//! Scenes that do not give their shaders what they need.

use testing::Folder;
use testing::samples::HILLS;

testing::message_tests! { check:
    unknown_uniform "unknown-uniform";
    unset_uniform "unset-uniform";
    uniform_type "uniform-type";
    unset_attribute "unset-attribute";
    empty_unit "empty-unit";
    patch_leftover "patch-leftover";
    no_evaluation_shader "no-evaluation-shader";
}

#[test]
fn a_buffer_at_another_binding_leaves_the_block_unset() {
    let folder = Folder::with(HILLS);
    folder.edit(
        "s.tese",
        "#version 410 core",
        "#version 430 core
layout(std430, binding = 2) readonly buffer Tide { float depth[]; } tide;",
    );
    folder.edit(
        "s.tese",
        "p.y += height(p.xz);",
        "p.y += height(p.xz) - tide.depth[0];",
    );
    folder.edit(
        "s.glib",
        "QuadXZ",
        "Buffer tide f32 [0.1]\nBindBuffer storage 2 tide\nQuadXZ",
    );
    folder.assert_sound();

    folder.edit(
        "s.glib",
        "BindBuffer storage 2 tide",
        "BindBuffer storage 0 tide",
    );
    folder.assert_leads_with("unset-buffer");
}
