//! Tests of the exact messages that tesslab prints for mistakes in shaders.

testing::message_tests! { check:
    missing_include "missing-file";
    include_cycle "include-cycle";
    syntax_error "glsl-compile";
    error_in_include "glsl-compile";
    error_in_old_glsl "glsl-compile";
    pasted_dash "glsl-compile";
    link_error "glsl-link";
    no_domain "no-domain";
    geometry_input "geometry-input";
    unmatched_input "unmatched-input";
    patch_index "patch-index";
    patch_index_through_a_call "patch-index";
    tesscoord_z_through_a_copy "tesscoord-z";
    position_not_passed_on "unmatched-input";
    texcoord_skips_a_stage "unmatched-input";
    block_member_unwritten "unmatched-input";
    tesscoord_z "tesscoord-z";
    unclosed_if "glsl-compile";
    no_main "glsl-compile";
    no_patch_size "glsl-link";
    not_portable "not-portable";
}
