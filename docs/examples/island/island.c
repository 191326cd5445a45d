// A small OpenGL program to practise `tesslab capture` on. It knows nothing about tesslab.
// Its control shader has a bug, which docs/guides/find-a-crack.md finds and fixes.
//
//     cc -g island.c -o island -lglfw -lGL -lm
//
// Run it from this folder, because it reads its shaders from shaders/.

#define GL_GLEXT_PROTOTYPES
#define GLFW_INCLUDE_GLCOREARB
#include <GLFW/glfw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 640, HEIGHT = 400, PATCHES_PER_SIDE = 6, VERTEX_COUNT = 4 * PATCHES_PER_SIDE * PATCHES_PER_SIDE };

static void fail(const char *subject, const char *reason)
{
    fprintf(stderr, "%s: %s\n", subject, reason);
    exit(1);
}

static void attach_shader(GLuint program, GLenum stage, const char *path)
{
    static char text[65536];
    FILE *file = fopen(path, "rb");
    if (!file)
        fail(path, "cannot be opened");
    GLint length = (GLint)fread(text, 1, sizeof text, file);
    fclose(file);

    const char *source = text;
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, &length);
    glCompileShader(shader);

    GLint compiled;
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    if (!compiled) {
        glGetShaderInfoLog(shader, sizeof text, NULL, text);
        fail(path, text);
    }
    glAttachShader(program, shader);
}

static GLuint load_program(void)
{
    GLuint program = glCreateProgram();
    attach_shader(program, GL_VERTEX_SHADER, "shaders/island.vert");
    attach_shader(program, GL_TESS_CONTROL_SHADER, "shaders/island.tesc");
    attach_shader(program, GL_TESS_EVALUATION_SHADER, "shaders/island.tese");
    attach_shader(program, GL_FRAGMENT_SHADER, "shaders/island.frag");
    glLinkProgram(program);

    GLint linked;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) {
        char log[4096];
        glGetProgramInfoLog(program, sizeof log, NULL, log);
        fail("shaders/", log);
    }
    return program;
}

// Binds a grid of quad patches that covers -3 to 3 in x and z.
static void bind_patches(void)
{
    static const int corners[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    float positions[VERTEX_COUNT][3];
    for (int vertex = 0; vertex < VERTEX_COUNT; vertex++) {
        int patch = vertex / 4;
        int column = patch % PATCHES_PER_SIDE + corners[vertex % 4][0];
        int row = patch / PATCHES_PER_SIDE + corners[vertex % 4][1];
        positions[vertex][0] = 6.0f * column / PATCHES_PER_SIDE - 3.0f;
        positions[vertex][1] = 0.0f;
        positions[vertex][2] = 3.0f - 6.0f * row / PATCHES_PER_SIDE;
    }

    GLuint vertex_array, buffer;
    glGenVertexArrays(1, &vertex_array);
    glBindVertexArray(vertex_array);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, sizeof positions, positions, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glPatchParameteri(GL_PATCH_VERTICES, 4);
}

// The camera looks down at the origin. Both matrices are written column by column.
static void set_camera(GLuint program)
{
    const float distance = 6.0f, pitch = 0.55f, z_near = 0.1f, z_far = 100.0f;
    const float c = cosf(pitch), s = sinf(pitch), focal = 1.0f / tanf(0.3f);
    const float model_view[16] = {
        1, 0, 0, 0,
        0, c, s, 0,
        0, -s, c, 0,
        0, 0, -distance, 1,
    };
    const float projection[16] = {
        focal * HEIGHT / WIDTH, 0, 0, 0,
        0, focal, 0, 0,
        0, 0, (z_far + z_near) / (z_near - z_far), -1,
        0, 0, 2 * z_far * z_near / (z_near - z_far), 0,
    };
    glUniformMatrix4fv(glGetUniformLocation(program, "uModelView"), 1, GL_FALSE, model_view);
    glUniformMatrix4fv(glGetUniformLocation(program, "uProjection"), 1, GL_FALSE, projection);
}

int main(void)
{
    if (!glfwInit())
        fail("GLFW", "no display");
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 4);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 0);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_RESIZABLE, GLFW_FALSE);
    GLFWwindow *window = glfwCreateWindow(WIDTH, HEIGHT, "Island", NULL, NULL);
    if (!window)
        fail("GLFW", "no OpenGL 4.0 context");
    glfwMakeContextCurrent(window);

    GLuint program = load_program();
    glUseProgram(program);
    bind_patches();
    glEnable(GL_DEPTH_TEST);
    glClearColor(0.9f, 0.95f, 1.0f, 1.0f);

    while (!glfwWindowShouldClose(window)) {
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        set_camera(program);
        glUniform1f(glGetUniformLocation(program, "uDetail"), 32.0f);
        glUniform1f(glGetUniformLocation(program, "uHeight"), 1.0f);
        glDrawArrays(GL_PATCHES, 0, VERTEX_COUNT);
        glfwSwapBuffers(window);
        glfwPollEvents();
    }
    glfwTerminate();
    return 0;
}
