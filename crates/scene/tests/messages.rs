//! What tesslab says about mistakes in a scene file, word for word.

testing::message_tests! { check:
    missing_file "missing-file";
    curly_quotes "missing-file";
    bad_argument "bad-argument";
    too_large "too-large";
    unknown_command "unknown-command";
    bad_number "bad-number";
    decimal_comma "bad-number";
    ignored_text "ignored-text";
    bad_camera "bad-camera";
    unknown_host_value "bad-argument";
    no_field_of_view "bad-argument";
    five_cube_faces "bad-argument";
    no_texture_to_draw_into "bad-argument";
    case_twice "bad-argument";
    lost_continuation "unknown-command";
    setting_with_no_value "ignored-text";
    stage_with_no_program "ignored-text";
}
