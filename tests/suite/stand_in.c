// A libEGL that passes everything on to Mesa's, but for the quirks of other drivers that STAND_IN names.
// It exports one function, through which glutin finds all the others.

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EGL_NONE = 0x3038,
    EGL_CONTEXT_MINOR_VERSION = 0x30fb,
    GL_VERSION = 0x1f02,
    GL_CLIP_DISTANCE0 = 0x3000,
    GL_GEOMETRY_VERTICES_OUT = 0x8916,
    GL_SHADER_TYPE = 0x8b4f,
    GL_LINK_STATUS = 0x8b82,
    GL_INFO_LOG_LENGTH = 0x8b84,
    GL_SHADING_LANGUAGE_VERSION = 0x8b8c,
    GL_GEOMETRY_SHADER = 0x8dd9,
};

// The newest OpenGL 4.x that `exact-version` has.
static const int NEWEST_MINOR = 3;

static const char LINK_LOG[] = "Too many components between the stages.\nLink error: the program is not usable.\n";

static int asked_minor;

static int acts(const char *quirk)
{
    const char *chosen = getenv("STAND_IN");
    return chosen && strcmp(chosen, quirk) == 0;
}

static void *mesa(const char *name)
{
    static void *(*find)(const char *);
    if (!find) {
        find = dlsym(dlopen(REAL_EGL, RTLD_NOW), "eglGetProcAddress");
    }
    return find(name);
}

// Calls Mesa's function of that name, which has the given result and parameters.
#define MESA(result, name, ...) ((result(*)(__VA_ARGS__))mesa(#name))

static void *create_context(void *display, void *config, void *shared, const int *attributes)
{
    for (const int *pair = attributes; pair[0] != EGL_NONE; pair += 2) {
        if (pair[0] == EGL_CONTEXT_MINOR_VERSION) {
            asked_minor = pair[1];
        }
    }

    // A null display makes Mesa refuse, and set an error as a driver would.
    if (acts("no-context") || (acts("exact-version") && asked_minor > NEWEST_MINOR)) {
        display = NULL;
    }
    return MESA(void *, eglCreateContext, void *, void *, void *, const int *)(display, config, shared, attributes);
}

static const char *get_string(unsigned name)
{
    static char text[16];
    int is_version = name == GL_VERSION || name == GL_SHADING_LANGUAGE_VERSION;

    if (is_version && acts("opengl-1.1")) {
        return name == GL_VERSION ? "1.1.0" : NULL;
    }
    if (is_version && acts("exact-version")) {
        snprintf(text, sizeof text, name == GL_VERSION ? "4.%d.0" : "4.%d0", asked_minor);
        return text;
    }
    return MESA(const char *, glGetString, unsigned)(name);
}

// Left to itself, this linker puts an input called `second` before one called `first`.
static unsigned create_program(void)
{
    unsigned program = MESA(unsigned, glCreateProgram, void)();
    if (acts("other-locations")) {
        MESA(void, glBindAttribLocation, unsigned, unsigned, const char *)(program, 0, "second");
        MESA(void, glBindAttribLocation, unsigned, unsigned, const char *)(program, 1, "first");
    }
    return program;
}

static void get_program(unsigned program, unsigned name, int *value)
{
    MESA(void, glGetProgramiv, unsigned, unsigned, int *)(program, name, value);
    if (acts("link-log") && name == GL_LINK_STATUS) {
        *value = 0;
    }
    if (acts("link-log") && name == GL_INFO_LOG_LENGTH) {
        *value = sizeof LINK_LOG;
    }
}

static void get_program_log(unsigned program, int room, int *length, char *text)
{
    if (acts("link-log")) {
        *length = snprintf(text, room, "%s", LINK_LOG);
        return;
    }
    MESA(void, glGetProgramInfoLog, unsigned, int, int *, char *)(program, room, length, text);
}

static int has_geometry_shader(unsigned program)
{
    unsigned shaders[8];
    int count = 0;
    MESA(void, glGetAttachedShaders, unsigned, int, int *, unsigned *)(program, 8, &count, shaders);

    for (int i = 0; i < count; ++i) {
        int type = 0;
        MESA(void, glGetShaderiv, unsigned, unsigned, int *)(shaders[i], GL_SHADER_TYPE, &type);
        if (type == GL_GEOMETRY_SHADER) {
            return 1;
        }
    }
    return 0;
}

static void link_program(unsigned program)
{
    MESA(void, glLinkProgram, unsigned)(program);

    int is_linked = 0;
    get_program(program, GL_LINK_STATUS, &is_linked);
    if (acts("tell") && is_linked && has_geometry_shader(program)) {
        int vertices = 0;
        get_program(program, GL_GEOMETRY_VERTICES_OUT, &vertices);
        fprintf(stderr, "max_vertices: %d\n", vertices);
    }
}

static void draw_arrays(unsigned mode, int first, int count, int instances)
{
    if (acts("tell")) {
        fputs("clip distances:", stderr);
        for (int i = 0; i < 8; ++i) {
            if (MESA(unsigned char, glIsEnabled, unsigned)(GL_CLIP_DISTANCE0 + i)) {
                fprintf(stderr, " %d", i);
            }
        }
        fputs("\n", stderr);
    }
    MESA(void, glDrawArraysInstanced, unsigned, int, int, int)(mode, first, count, instances);
}

void *eglGetProcAddress(const char *name)
{
    static const struct {
        const char *name;
        void *function;
    } REPLACED[] = {
        {"eglCreateContext", create_context},
        {"glCreateProgram", create_program},
        {"glDrawArraysInstanced", draw_arrays},
        {"glGetProgramInfoLog", get_program_log},
        {"glGetProgramiv", get_program},
        {"glGetString", get_string},
        {"glLinkProgram", link_program},
    };

    // Mesa answers for any name. macOS has neither OpenGL 4.5's query buffers nor OpenGL ES's extensions.
    if (acts("fewer-functions") && (strstr(name, "QueryBuffer") || strcmp(name, "glGetQueryObjectuivEXT") == 0)) {
        return NULL;
    }

    for (size_t i = 0; i < sizeof REPLACED / sizeof *REPLACED; ++i) {
        if (strcmp(name, REPLACED[i].name) == 0) {
            return REPLACED[i].function;
        }
    }
    return mesa(name);
}
