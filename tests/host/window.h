// A window and its OpenGL context.
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>

enum { WIDTH = 160, HEIGHT = 120 };

typedef enum { CORE, COMPATIBILITY, ES, SINGLE_BUFFERED } Profile;

// Ends the program if there is no such context.
void open_window(Profile profile);
void end_frame(void);
void pause_for(int milliseconds);
