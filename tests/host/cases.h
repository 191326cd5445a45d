// What the cases share. A case draws one frame, and makes its objects in frame 0.
#pragma once

#include <stdbool.h>

#include "window.h"

typedef struct {
    const char *name;
    Profile profile;
    void (*draw)(int frame);
} Case;

// Each list ends with a case that has no name.
extern const Case MODERN_CASES[], OLD_CASES[], MISTAKE_CASES[], OWN_FILE_CASES[];

// Returns a program from the sources of its stages, of which any may be NULL.
GLuint make_program(const char *vertex, const char *control, const char *evaluation, const char *fragment);
// Makes and binds a 2D texture with a pattern of 8 by 8 texels.
GLuint make_texture(GLenum internal_format, GLenum format);
GLuint make_buffer(GLenum target, GLsizeiptr size, const void *data);
void clear(void);
