#include "window.h"

#include <GL/glx.h>
#include <stdlib.h>
#include <unistd.h>

static Display *display;
static Window window;
static Bool is_double_buffered;

void open_window(Profile profile) {
    is_double_buffered = profile != SINGLE_BUFFERED;
    display = XOpenDisplay(NULL);
    const int needs[] = {GLX_DOUBLEBUFFER, is_double_buffered, GLX_RED_SIZE, 8, GLX_DEPTH_SIZE, 24, None};
    int count = 0;
    GLXFBConfig *configs = glXChooseFBConfig(display, 0, needs, &count);
    if (count == 0) exit(3);

    XVisualInfo *visual = glXGetVisualFromFBConfig(display, configs[0]);
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    window = XCreateWindow(display, root, 0, 0, WIDTH, HEIGHT, 0, visual->depth, InputOutput, visual->visual,
                           CWColormap | CWBorderPixel, &attributes);
    XMapWindow(display, window);

    int mask = profile == CORE ? GLX_CONTEXT_CORE_PROFILE_BIT_ARB
               : profile == ES ? GLX_CONTEXT_ES2_PROFILE_BIT_EXT
                               : GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB;
    const int version[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_MINOR_VERSION_ARB, 2,
                           GLX_CONTEXT_PROFILE_MASK_ARB, mask, None};
    PFNGLXCREATECONTEXTATTRIBSARBPROC create =
        (PFNGLXCREATECONTEXTATTRIBSARBPROC)glXGetProcAddress((const GLubyte *)"glXCreateContextAttribsARB");
    if (!glXMakeCurrent(display, window, create(display, configs[0], NULL, True, version))) exit(3);
}

void end_frame(void) {
    if (is_double_buffered) {
        glXSwapBuffers(display, window);
    } else {
        glFlush();
    }
}

void pause_for(int milliseconds) { usleep(1000u * (unsigned)milliseconds); }
