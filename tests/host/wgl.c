// The window on Windows. With LOADS_OPENGL the program does not link opengl32.dll, and loads it instead.
//
// functions.inc has a line `FUNCTION(name)` for each OpenGL function that the linker cannot supply.
#include <windows.h>
#include <stdlib.h>

#include "window.h"

#include <GL/wglext.h>

#define FUNCTION(name)                                                                                                 \
    extern PROC address_of_##name;                                                                                     \
    __asm__(".data; address_of_" #name ": .quad 0; .text;"                                                                  \
            ".globl " #name "; " #name ": jmp *address_of_" #name "(%rip)");
#include "functions.inc"
#undef FUNCTION

#ifdef LOADS_OPENGL
#define EXPORTED(name) ((__typeof__(&name))(void *)GetProcAddress(LoadLibraryA("opengl32.dll"), #name))
#else
#define EXPORTED(name) name
#endif

static HDC device;
static BOOL is_double_buffered;

static PROC look_up(const char *name) {
    PROC exported = GetProcAddress(GetModuleHandleA("opengl32.dll"), name);
    return exported != NULL ? exported : EXPORTED(wglGetProcAddress)(name);
}

void open_window(Profile profile) {
    is_double_buffered = profile != SINGLE_BUFFERED;
    RegisterClassA(&(WNDCLASSA){.style = CS_OWNDC, .lpfnWndProc = DefWindowProcA, .lpszClassName = "host"});
    device = GetDC(CreateWindowA("host", "host", WS_POPUP | WS_VISIBLE, 0, 0, WIDTH, HEIGHT, NULL, NULL, NULL, NULL));
    PIXELFORMATDESCRIPTOR format = {
        .nSize = sizeof format,
        .nVersion = 1,
        .dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | (is_double_buffered ? PFD_DOUBLEBUFFER : 0),
        .cColorBits = 24,
        .cDepthBits = 24,
    };
    SetPixelFormat(device, ChoosePixelFormat(device, &format), &format);

    // Only an old context can give the function that makes a new one.
    HGLRC old = EXPORTED(wglCreateContext)(device);
    if (profile == ES || !EXPORTED(wglMakeCurrent)(device, old)) exit(3);
    if (profile == CORE) {
        PFNWGLCREATECONTEXTATTRIBSARBPROC create = (void *)look_up("wglCreateContextAttribsARB");
        const int version[] = {WGL_CONTEXT_MAJOR_VERSION_ARB, 4, WGL_CONTEXT_MINOR_VERSION_ARB, 3, 0};
        if (!EXPORTED(wglMakeCurrent)(device, create(device, NULL, version))) exit(3);
        EXPORTED(wglDeleteContext)(old);
    }
#define FUNCTION(name) address_of_##name = look_up(#name);
#include "functions.inc"
}

void end_frame(void) {
    if (is_double_buffered) {
        SwapBuffers(device);
    } else {
        glFlush();
    }
    for (MSG message; PeekMessageA(&message, NULL, 0, 0, PM_REMOVE);) DispatchMessageA(&message);
}

void pause_for(int milliseconds) { Sleep((DWORD)milliseconds); }
