//! What tesslab says about mistakes in mesh files, word for word.

testing::message_tests! { check:
    bad_obj_index "bad-file";
    obj_decimal_comma "bad-file";
    short_patch_file "bad-file";
}
