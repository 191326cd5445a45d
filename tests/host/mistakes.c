// Cases that each make one mistake. The call at fault ends in a comment with the case's name.
#include <stddef.h>

#include "sheet.h"

#define FRAGMENT(declarations, expression)                                                                             \
    "#version 430 core\nin vec2 place;\nout vec4 color;\n" declarations "\nvoid main() { color = " expression "; }\n"
#define VERTEX(declarations, height)                                                                                   \
    "#version 430 core\nlayout(location = 0) in vec2 corner;\n" declarations                                           \
    "\nvoid main() { gl_Position = vec4(corner.x + " height ", 0.0, corner.y, 1.0); }\n"

static GLuint program;

static void begin_with(int frame, const char *vertex, const char *fragment) {
    if (frame == 0) {
        program = make_program(vertex, SHEET_CONTROL, SHEET_EVALUATION, fragment);
        make_sheet_points();
        glEnable(GL_DEPTH_TEST);
    }
    clear();
    use_sheet(program, frame, 0.0f);
}

static void begin(int frame) { begin_with(frame, SHEET_VERTEX, SHEET_FRAGMENT); }

static void not_patches(int frame) {
    begin(frame);
    glDrawArrays(GL_TRIANGLES, 0, 15); // not-patches
}

static void no_evaluation_shader(int frame) {
    begin(frame);
    static GLuint plain;
    if (frame == 0) plain = make_program(SHEET_VERTEX, NULL, NULL, "#version 430\nout vec4 c;\nvoid main() { c = vec4(1); }");
    glUseProgram(plain);
    glDrawArrays(GL_PATCHES, 0, 16); // no-evaluation-shader
}

static void stage_not_linked(int frame) {
    if (frame == 0) {
        GLuint shader = glCreateShader(GL_TESS_CONTROL_SHADER);
        glShaderSource(shader, 1, (const char *[]){"#version 430\nlayout(vertices = 3) out;\nvoid main() {}"}, NULL);
        glCompileShader(shader); // stage-not-linked
        program = make_program(SHEET_VERTEX, NULL, SHEET_EVALUATION, SHEET_FRAGMENT);
        make_sheet_points();
    }
    clear();
    glUseProgram(program);
    glUniformMatrix4fv(glGetUniformLocation(program, "transform"), 1, GL_FALSE, (const float[16]){1, [9] = 1, [15] = 1});
    glUniform1f(glGetUniformLocation(program, "time"), 1.0f);
    glDrawArrays(GL_PATCHES, 0, 16);
}

static void wrong_program(int frame) {
    begin(frame);
    glUseProgram(0);
    glUniform1f(glGetUniformLocation(program, "level"), 9.0f); // wrong-program
    glUseProgram(program);
    glDrawArrays(GL_PATCHES, 0, 16);
}

static void unknown_uniform(int frame) {
    begin(frame);
    glUniform1f(glGetUniformLocation(program, "levle"), 9.0f); // unknown-uniform
    glDrawArrays(GL_PATCHES, 0, 16);
}

static void unset_uniform(int frame) {
    begin_with(frame, SHEET_VERTEX, FRAGMENT("uniform float gain;", "vec4(gain * place, 0.5, 1.0)"));
    glDrawArrays(GL_PATCHES, 0, 16); // unset-uniform
}

static void incomplete_texture(int frame) {
    begin_with(frame, SHEET_VERTEX, FRAGMENT("uniform sampler2D picture;", "texture(picture, place)"));
    if (frame == 0) make_texture(GL_RGBA8, GL_RGBA);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glDrawArrays(GL_PATCHES, 0, 16); // incomplete-texture
}

static void empty_unit(int frame) {
    begin_with(frame, SHEET_VERTEX, FRAGMENT("layout(binding = 3) uniform sampler2D picture;", "texture(picture, place)"));
    if (frame == 0) make_texture(GL_RGBA8, GL_RGBA);
    glDrawArrays(GL_PATCHES, 0, 16); // empty-unit
}

static void unset_attribute(int frame) {
    begin_with(frame, VERTEX("layout(location = 1) in float shift;", "shift"), SHEET_FRAGMENT);
    glDrawArrays(GL_PATCHES, 0, 16); // unset-attribute
}

static void attribute_type(int frame) {
    begin_with(frame, VERTEX("layout(location = 1) in int shift;", "float(shift)"), SHEET_FRAGMENT);
    glVertexAttribPointer(1, 1, GL_INT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(1);
    glDrawArrays(GL_PATCHES, 0, 16); // attribute-type
}

static void buffer_overrun(int frame) {
    begin(frame);
    glDrawArrays(GL_PATCHES, 0, 32); // buffer-overrun
}

static void block_layout(int frame) {
    begin_with(frame, SHEET_VERTEX, FRAGMENT("layout(std140) uniform Tint { float tint[3]; };", "vec4(tint[0], tint[1], tint[2], 1.0)"));
    const float tint[3] = {1.0f, 0.5f, 0.25f};
    if (frame == 0) glBindBufferBase(GL_UNIFORM_BUFFER, 0, make_buffer(GL_UNIFORM_BUFFER, sizeof tint, tint));
    glDrawArrays(GL_PATCHES, 0, 16); // block-layout
}

static void stale_depth(int frame) {
    if (frame == 0) begin(frame);
    glClear(GL_COLOR_BUFFER_BIT);
    use_sheet(program, frame, 0.0f);
    glDrawArrays(GL_PATCHES, 0, 16); // stale-depth
}

static void store_points(int frame) {
    static GLuint kernel;
    if (frame == 0) {
        GLint points;
        glGetIntegerv(GL_ARRAY_BUFFER_BINDING, &points);
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, (GLuint)points);
        kernel = glCreateShaderProgramv(GL_COMPUTE_SHADER, 1,
                                        (const char *[]){"#version 430\nlayout(local_size_x = 16) in;\n"
                                                         "layout(std430, binding = 0) buffer Points { vec2 points[]; };\n"
                                                         "void main() { points[gl_LocalInvocationIndex] *= 0.9; }"});
    }
    glUseProgram(kernel);
    glDispatchCompute(1, 1, 1);
    glUseProgram(program);
}

static void missing_memory_barrier(int frame) {
    begin(frame);
    store_points(frame);
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
    glDrawArrays(GL_PATCHES, 0, 16); // missing-memory-barrier
}

static void gl_error(int frame) {
    begin(frame);
    glPatchParameteri(GL_PATCH_VERTICES, 0); // gl-error
    glDrawArrays(GL_PATCHES, 0, 16);
}

// No mistake: a uniform that the compiler removes, a constant attribute, an unused empty unit, and the right barrier.
static void odd_but_sound(int frame) {
    begin_with(frame, VERTEX("layout(location = 1) in float shift;", "shift"),
               FRAGMENT("uniform float unused; uniform bool is_textured; uniform sampler2D picture;",
                        "is_textured ? texture(picture, place) : vec4(place, 0.5, 1.0)"));
    glUniform1f(glGetUniformLocation(program, "unused"), 1.0f);
    glUniform1i(glGetUniformLocation(program, "is_textured"), 0);
    glVertexAttrib1f(1, 0.0f);
    store_points(frame);
    glMemoryBarrier(GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT | GL_SHADER_STORAGE_BARRIER_BIT);
    glDrawArrays(GL_PATCHES, 0, 16);
}

const Case MISTAKE_CASES[] = {
    {"not-patches", CORE, not_patches},
    {"no-evaluation-shader", CORE, no_evaluation_shader},
    {"stage-not-linked", CORE, stage_not_linked},
    {"wrong-program", CORE, wrong_program},
    {"unknown-uniform", CORE, unknown_uniform},
    {"unset-uniform", CORE, unset_uniform},
    {"incomplete-texture", CORE, incomplete_texture},
    {"empty-unit", CORE, empty_unit},
    {"unset-attribute", CORE, unset_attribute},
    {"attribute-type", CORE, attribute_type},
    {"buffer-overrun", CORE, buffer_overrun},
    {"block-layout", CORE, block_layout},
    {"stale-depth", CORE, stale_depth},
    {"missing-memory-barrier", CORE, missing_memory_barrier},
    {"gl-error", CORE, gl_error},
    {"odd-but-sound", CORE, odd_but_sound},
    {NULL, CORE, NULL},
};
