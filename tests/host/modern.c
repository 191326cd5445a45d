// Cases in the core profile and in OpenGL ES.
#include <stddef.h>

#include "sheet.h"

static GLuint program;

static const char TEXTURED[] = "#version 430 core\n"
                               "in vec2 place;\n"
                               "uniform sampler2D picture;\n"
                               "out vec4 color;\n"
                               "void main() { color = texture(picture, place); }\n";

static void draw_sheet(int frame, const char *fragment) {
    if (frame == 0) {
        program = make_program(SHEET_VERTEX, SHEET_CONTROL, SHEET_EVALUATION, fragment);
        make_sheet_points();
        glEnable(GL_DEPTH_TEST);
    }
    clear();
    use_sheet(program, frame, 0.0f);
    glDrawArrays(GL_PATCHES, 0, 16);
}

static void sheet(int frame) { draw_sheet(frame, SHEET_FRAGMENT); }

static void late_patches(int frame) {
    if (frame < 3) {
        glEnable(GL_RASTERIZER_DISCARD);
        glBegin(GL_POINTS);
        glEnd();
        glDisable(GL_RASTERIZER_DISCARD);
    } else {
        sheet(frame - 3);
    }
}

static void unread_error(int frame) {
    if (frame % 2 == 0) glEnable(0);
    sheet(frame);
}

static void labels(int frame) {
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "Main\nWindowSize 9 9");
    if (frame == 0) glObjectLabel(GL_TEXTURE, make_texture(GL_RGBA8, GL_RGBA), -1, "../../escaped");
    draw_sheet(frame, TEXTURED);
    glObjectLabel(GL_PROGRAM, program, -1, "Ground \\\nClear");
    glPopDebugGroup();
}

// The second sheet shows a copy of the window, which has the first.
static void copy_of_window(int frame) {
    static GLuint pattern, copy;
    if (frame == 0) {
        copy = make_texture(GL_RGB8, GL_RGB);
        pattern = make_texture(GL_RGBA8, GL_RGBA);
    }
    glBindTexture(GL_TEXTURE_2D, pattern);
    draw_sheet(frame, TEXTURED);
    glBindTexture(GL_TEXTURE_2D, copy);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 40, 30, 64, 64, 0);
    glGenerateMipmap(GL_TEXTURE_2D);
    use_sheet(program, frame + 2, 0.7f);
    glDrawArrays(GL_PATCHES, 0, 16);
}

// The texture is cleared through a view of it, between two draws.
static void texture_view(int frame) {
    static GLuint textures[2], framebuffer;
    if (frame == 0) {
        glGenTextures(2, textures);
        glBindTexture(GL_TEXTURE_2D, textures[0]);
        glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 4, 4);
        glTextureView(textures[1], GL_TEXTURE_2D, textures[0], GL_RGBA8, 0, 1, 0, 1);
        glCreateFramebuffers(1, &framebuffer);
        glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, textures[1], 0);
    }
    draw_sheet(frame, TEXTURED);
    glClearNamedFramebufferfv(framebuffer, GL_COLOR, 0, (const float[]){0.3f * (float)frame, 1, 0, 1});
    use_sheet(program, frame + 2, 0.7f);
    glDrawArrays(GL_PATCHES, 0, 16);
}

static void program_binary(int frame) {
    if (frame == 1) {
        static char binary[1 << 20];
        GLsizei length = 0;
        GLenum format = 0;
        glGetProgramBinary(program, sizeof binary, &length, &format, binary);
        if (length > 0) glProgramBinary(program = glCreateProgram(), format, binary, length);
    }
    sheet(frame);
}

// Frame 0 records the tessellated sheet, and every frame draws that record.
static void fed_back(int frame) {
    static GLuint feedback, plain;
    if (frame == 0) {
        program = make_program(SHEET_VERTEX, SHEET_CONTROL, SHEET_EVALUATION, NULL);
        glTransformFeedbackVaryings(program, 1, (const char *[]){"gl_Position"}, GL_INTERLEAVED_ATTRIBS);
        glLinkProgram(program);
        plain = make_program("#version 430 core\nin vec4 at; out vec2 place;\n"
                             "void main() { gl_Position = at; place = at.xy; }",
                             NULL, NULL, SHEET_FRAGMENT);
        make_sheet_points();
        glGenTransformFeedbacks(1, &feedback);
        glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedback);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, make_buffer(GL_ARRAY_BUFFER, 1 << 16, NULL));
        use_sheet(program, 0, 0.0f);
        glBeginTransformFeedback(GL_TRIANGLES);
        glDrawArrays(GL_PATCHES, 0, 16);
        glEndTransformFeedback();
        glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);
    }
    clear();
    glUseProgram(plain);
    glDrawTransformFeedback(GL_TRIANGLES, feedback);
}

// No sample passes in the query, so the second sheet is discarded and the third is drawn.
static void conditional(int frame) {
    static GLuint query;
    if (frame == 0) glGenQueries(1, &query);
    sheet(frame);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    glDrawArrays(GL_PATCHES, 0, 16);
    glEndQuery(GL_SAMPLES_PASSED);
    for (int inverted = 0; inverted < 2; ++inverted) {
        glBeginConditionalRender(query, inverted ? GL_QUERY_WAIT_INVERTED : GL_QUERY_WAIT);
        use_sheet(program, frame, inverted ? 1.0f : -1.0f);
        glDrawArrays(GL_PATCHES, 0, 16);
        glEndConditionalRender();
    }
}

// Neither texture can be attached to a framebuffer, and the vertices are fixed-point numbers in the program's memory.
static void es_formats(int frame) {
    if (frame == 0) {
        program = make_program("attribute vec2 at; varying vec2 place;\n"
                               "void main() { place = at; gl_Position = vec4(at * 1.8 - 0.9, 0.0, 1.0); }",
                               NULL, NULL,
                               "precision mediump float; varying vec2 place; uniform sampler2D grey, blocks;\n"
                               "void main() { gl_FragColor = texture2D(grey, place) * texture2D(blocks, place); }");
        make_texture(GL_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA);
        glActiveTexture(GL_TEXTURE1);
        make_texture(GL_RGB, GL_RGB);
        const GLubyte block[8] = {0xc3, 0x5a, 0x96, 0x68, 0x12, 0x34, 0x9a, 0xf0};
        glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 0, sizeof block, block);
    }
    const GLint corners[] = {0, 0, 1 << 16, 0, 0, 1 << 16, 1 << 16, (frame + 1) << 14};
    clear();
    glUseProgram(program);
    glUniform1i(glGetUniformLocation(program, "blocks"), 1);
    glVertexAttribPointer(0, 2, GL_FIXED, GL_FALSE, 0, corners);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

// Many small draws with a few calls each, for the benchmarks.
static void small_draws(int frame, int count) {
    static GLint place;
    if (frame == 0) {
        program = make_program("#version 430 core\nuniform vec2 at; out vec2 place;\n"
                               "void main() {\n"
                               "    place = at + 0.04 * vec2(gl_VertexID == 1, gl_VertexID == 2);\n"
                               "    gl_Position = vec4(2.0 * place - 1.0, 0.0, 1.0);\n"
                               "}",
                               NULL, NULL, SHEET_FRAGMENT);
        place = glGetUniformLocation(program, "at");
        make_sheet_points();
    }
    clear();
    for (int index = 0; index < count; ++index) {
        glUseProgram(program);
        glDepthMask(GL_TRUE);
        glDisable(GL_CULL_FACE);
        glUniform2f(place, (float)(index % 31) / 31.0f, (float)index / (float)count);
        glDrawArrays(GL_TRIANGLES, 0, 3);
    }
}

static void hundreds_of_draws(int frame) { small_draws(frame, 300); }
static void thousands_of_draws(int frame) { small_draws(frame, 3000); }

const Case MODERN_CASES[] = {
    {"sheet", CORE, sheet},
    {"late-patches", COMPATIBILITY, late_patches},
    {"unread-error", CORE, unread_error},
    {"labels", CORE, labels},
    {"copy-of-window", CORE, copy_of_window},
    {"texture-view", CORE, texture_view},
    {"program-binary", CORE, program_binary},
    {"fed-back", CORE, fed_back},
    {"conditional", CORE, conditional},
    {"es-formats", ES, es_formats},
    {"300-draws", CORE, hundreds_of_draws},
    {"3000-draws", CORE, thousands_of_draws},
    {NULL, CORE, NULL},
};
