// A case that builds its fragment shader from files, as an engine does.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sheet.h"

// Appends a file from the folder `shaders`, with its includes pasted in.
static void paste(char *text, const char *name) {
    char line[256], included[64];
    snprintf(line, sizeof line, "shaders/%s", name);
    FILE *file = fopen(line, "r");
    if (file == NULL) exit(66);
    while (fgets(line, sizeof line, file) != NULL) {
        if (sscanf(line, "#include \"%63[^\"]\"", included) == 1) {
            paste(text, included);
        } else {
            strcat(text, line);
        }
    }
    fclose(file);
}

static void own_files(int frame) {
    static GLuint program;
    if (frame == 0) {
        static char text[1 << 14] = "#version 430 core\n#define BLUE 1.0\n";
        paste(text, "sheet.frag");
        program = make_program(SHEET_VERTEX, SHEET_CONTROL, SHEET_EVALUATION, text);
        make_sheet_points();
    }
    clear();
    use_sheet(program, frame, 0.0f);
    glDrawArrays(GL_PATCHES, 0, 16);
}

const Case OWN_FILE_CASES[] = {
    {"own-files", CORE, own_files},
    {NULL, CORE, NULL},
};
