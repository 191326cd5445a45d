// An OpenGL program for the tests to capture: `host CASE FRAMES [MILLISECONDS]`.
//
// It prints a checksum of its last frame and the errors that glGetError gave it. With a pause, it also prints each frame's
// number.
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cases.h"

GLuint make_program(const char *vertex, const char *control, const char *evaluation, const char *fragment) {
    const char *sources[] = {vertex, control, evaluation, fragment};
    const GLenum types[] = {GL_VERTEX_SHADER, GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER, GL_FRAGMENT_SHADER};
    GLuint program = glCreateProgram();
    for (int stage = 0; stage < 4; ++stage) {
        if (sources[stage] == NULL) continue;
        GLuint shader = glCreateShader(types[stage]);
        glShaderSource(shader, 1, &sources[stage], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    glLinkProgram(program);
    return program;
}

GLuint make_texture(GLenum internal_format, GLenum format) {
    GLubyte texels[8 * 8 * 4];
    for (unsigned index = 0; index < sizeof texels; ++index) texels[index] = (GLubyte)(index * index * 7 + index * 29);
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, (GLint)internal_format, 8, 8, 0, format, GL_UNSIGNED_BYTE, texels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    return texture;
}

GLuint make_buffer(GLenum target, GLsizeiptr size, const void *data) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, size, data, GL_STATIC_DRAW);
    return buffer;
}

void clear(void) {
    glClearColor(0.1f, 0.1f, 0.2f, 1.0f);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
}

static unsigned checksum(void) {
    static GLubyte pixels[WIDTH * HEIGHT * 4];
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    unsigned sum = 0;
    for (unsigned index = 0; index < sizeof pixels; ++index) sum = sum * 31 + pixels[index];
    return sum;
}

static const Case *find_case(const char *name) {
    const Case *lists[] = {MODERN_CASES, OLD_CASES, MISTAKE_CASES, OWN_FILE_CASES};
    for (unsigned list = 0; list < sizeof lists / sizeof *lists; ++list)
        for (const Case *each = lists[list]; each->name != NULL; ++each)
            if (strcmp(each->name, name) == 0) return each;
    return NULL;
}

int main(int count, char **arguments) {
    const Case *chosen = count > 2 ? find_case(arguments[1]) : NULL;
    if (chosen == NULL) return 64;
    int frames = atoi(arguments[2]);
    open_window(chosen->profile);

    unsigned errors = 0;
    for (int frame = 0; frame < frames; ++frame) {
        chosen->draw(frame);
        if (frame == frames - 1) printf("checksum %u\n", checksum());
        end_frame();
        errors = errors * 31 + glGetError();
        if (count > 3) {
            printf("frame %d\n", frame);
            fflush(stdout);
            pause_for(atoi(arguments[3]));
        }
    }
    printf("errors %u\n", errors);
    if (getenv("HOST_CRASHES") != NULL) raise(SIGSEGV);
    return 0;
}
