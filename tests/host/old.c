// Cases in old OpenGL: glBegin, display lists and the fixed functions.
#include <math.h>
#include <stddef.h>

#include "cases.h"

// The eye is at (0, 0, 4), and the view is 45 degrees high.
static void begin_frame(int frame) {
    const double top = tan(3.14159265358979 / 8.0), right = top * WIDTH / HEIGHT;
    glEnable(GL_DEPTH_TEST);
    clear();
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glFrustum(-right, right, -top, top, 1.0, 10.0);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glTranslatef(0.0f, 0.0f, -4.0f);
    glRotatef(35.0f + 5.0f * (float)frame, 1.0f, 0.0f, 0.0f);
}

// An open tube about the y axis, whose inside can be seen.
static void tube(void) {
    for (int ring = 0; ring < 3; ++ring) {
        glBegin(GL_QUAD_STRIP);
        for (int step = 0; step <= 12; ++step) {
            float angle = (float)step * 3.14159265f / 6.0f;
            for (int end = 1; end >= 0; --end) {
                float height = (float)(ring + end) / 3.0f;
                glColor4f(height, 1.0f - height, (float)step / 12.0f, 1.0f - 0.5f * height);
                glTexCoord2f((float)step / 6.0f, height);
                glNormal3f(sinf(angle), 0.0f, cosf(angle));
                glVertex3f(0.6f * sinf(angle), 1.6f * height - 0.8f, 0.6f * cosf(angle));
            }
        }
        glEnd();
    }
}

static void tube_at(float x, float scale) {
    glPushMatrix();
    glTranslatef(x, 0.0f, 0.0f);
    glScalef(scale, scale, scale);
    tube();
    glPopMatrix();
}

static void lighting(int frame) {
    begin_frame(frame);
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glEnable(GL_LIGHT2);
    glLightfv(GL_LIGHT2, GL_POSITION, (const float[]){0.0f, 0.5f, 2.0f, 1.0f});
    glLightfv(GL_LIGHT2, GL_DIFFUSE, (const float[]){1.0f, 0.5f, 0.0f, 1.0f});
    glLightfv(GL_LIGHT2, GL_SPOT_DIRECTION, (const float[]){0.0f, 0.0f, -1.0f});
    glLightf(GL_LIGHT2, GL_SPOT_CUTOFF, 50.0f);
    glLightf(GL_LIGHT2, GL_LINEAR_ATTENUATION, 0.3f);
    glMaterialfv(GL_FRONT, GL_SPECULAR, (const float[]){0.6f, 0.6f, 0.6f, 1.0f});
    glMaterialf(GL_FRONT, GL_SHININESS, 6.0f);

    glPushAttrib(GL_ALL_ATTRIB_BITS);
    glEnable(GL_RESCALE_NORMAL);
    tube_at(-1.3f, 0.8f);
    glEnable(GL_COLOR_MATERIAL);
    glEnable(GL_NORMALIZE);
    glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, 1);
    glLightModeli(GL_LIGHT_MODEL_LOCAL_VIEWER, 1);
    tube_at(0.0f, 1.1f);
    glShadeModel(GL_FLAT);
    glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, GL_SEPARATE_SPECULAR_COLOR);
    tube_at(1.3f, 0.8f);
    glPopAttrib();
    // This has the first tube's shaders, and a material that is back at its initial value.
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    glEnable(GL_RESCALE_NORMAL);
    glMaterialfv(GL_FRONT, GL_SPECULAR, (const float[]){0.0f, 0.0f, 0.0f, 1.0f});
    glTranslatef(0.0f, -1.0f, 1.0f);
    tube_at(0.0f, 0.4f);
    glPopAttrib();
}

static void texturing(int frame) {
    static GLuint textures[3];
    if (frame == 0) {
        textures[0] = make_texture(GL_RGBA, GL_RGBA);
        textures[1] = make_texture(GL_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA);
        textures[2] = make_texture(GL_ALPHA, GL_ALPHA);
    }
    begin_frame(frame);
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    const GLint modes[] = {GL_DECAL, GL_BLEND, GL_MODULATE};
    for (int index = 0; index < 3; ++index) {
        glBindTexture(GL_TEXTURE_2D, textures[index]);
        glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, modes[index]);
        glTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, (const float[]){1.0f, 0.0f, 0.5f, 1.0f});
        tube_at(0.9f * (float)index - 1.4f, 0.7f);
    }
    glActiveTexture(GL_TEXTURE1);
    glEnable(GL_TEXTURE_2D);
    glBindTexture(GL_TEXTURE_2D, textures[0]);
    glTexGeni(GL_S, GL_TEXTURE_GEN_MODE, GL_SPHERE_MAP);
    glEnable(GL_TEXTURE_GEN_S);
    glEnable(GL_TEXTURE_GEN_T);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, GL_ADD_SIGNED);
    glMatrixMode(GL_TEXTURE);
    glRotatef(10.0f, 0.0f, 0.0f, 1.0f);
    glMatrixMode(GL_MODELVIEW);
    tube_at(1.3f, 0.7f);
    glPopAttrib();
}

static void cut_and_fade(int frame) {
    begin_frame(frame);
    glEnable(GL_CLIP_PLANE1);
    glClipPlane(GL_CLIP_PLANE1, (const double[]){1.0, 1.0, 0.0, 0.9});
    glEnable(GL_ALPHA_TEST);
    glAlphaFunc(GL_GREATER, 0.6f);
    glEnable(GL_FOG);
    glFogf(GL_FOG_DENSITY, 0.15f);
    glFogfv(GL_FOG_COLOR, (const float[]){1.0f, 1.0f, 1.0f, 1.0f});
    tube_at(-0.8f, 1.0f);
    tube_at(0.8f, 1.0f);
}

// The same state, under the program's own shaders.
static void old_shaders(int frame) {
    if (frame == 0) {
        glUseProgram(make_program("void main() {\n"
                                  "    gl_ClipVertex = gl_ModelViewMatrix * gl_Vertex;\n"
                                  "    gl_Position = ftransform();\n"
                                  "    gl_FrontColor = gl_Color;\n"
                                  "}",
                                  NULL, NULL, "void main() { gl_FragColor = gl_Color.bgra; }"));
    }
    cut_and_fade(frame);
}

// Each call of the outer list leaves the matrix moved, and the inner one has arrays that are gone by then.
static void lists(int frame) {
    if (frame == 0) {
        float points[] = {-0.4f, 0.9f, 0.4f, 0.9f, 0.0f, 1.4f};
        glEnableClientState(GL_VERTEX_ARRAY);
        glVertexPointer(2, GL_FLOAT, 0, points);
        glNewList(1, GL_COMPILE);
        glColor3ub(255, 200, 0);
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, (const GLubyte[]){2, 0, 1});
        glEndList();
        glDisableClientState(GL_VERTEX_ARRAY);

        glNewList(2, GL_COMPILE);
        tube_at(0.0f, 0.6f);
        glCallList(1);
        glTranslatef(0.9f, 0.0f, 0.0f);
        glEndList();
    }
    begin_frame(frame);
    glTranslatef(-1.4f, 0.0f, 0.0f);
    glListBase(1);
    glCallLists(2, GL_UNSIGNED_BYTE, (const GLubyte[]){1, 1});
    glNewList(3, GL_COMPILE_AND_EXECUTE);
    glCallList(2);
    glRectf(-0.3f, -0.5f, 0.3f, 0.1f * (float)frame);
    glEndList();
}

static void outlines_and_text(int frame) {
    const float points[] = {-1.5f, -0.8f, -0.9f, -0.9f, -0.7f, 0.0f, -1.1f, 0.8f, -1.6f, 0.2f};
    const GLubyte glyph[32] = {0xff, 0, 0, 0, 0x81, 0, 0, 0, 0x99, 0, 0, 0, 0xf0, 0, 0, 0, 0x3c, 0, 0, 0, 0x0f};
    begin_frame(frame);
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    tube();
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, points);
    glBegin(GL_POLYGON);
    for (int index = 0; index < 5; ++index) glArrayElement(index);
    glEnd();
    glDisableClientState(GL_VERTEX_ARRAY);

    glRasterPos2f(0.8f, 0.3f);
    for (int letter = 0; letter < 5; ++letter) glBitmap(8, 8, 0.0f, 0.0f, 10.0f, 1.0f, glyph);
}

static void pixel_rectangle(int frame) {
    static const GLubyte black[40 * 40 * 4];
    cut_and_fade(frame);
    glDisable(GL_ALPHA_TEST);
    glWindowPos2i(10, 10);
    glDrawPixels(40, 40, GL_RGBA, GL_UNSIGNED_BYTE, black);
}

// The window is cleared only once, so each frame adds to the last.
static void trail(int frame) {
    if (frame == 0) clear();
    glColor3f(1.0f, 0.2f * (float)frame, 0.0f);
    glRectf(0.3f * (float)frame - 0.9f, -0.5f, 0.3f * (float)frame - 0.7f, 0.5f);
}

const Case OLD_CASES[] = {
    {"lighting", COMPATIBILITY, lighting},
    {"texturing", COMPATIBILITY, texturing},
    {"cut-and-fade", COMPATIBILITY, cut_and_fade},
    {"old-shaders", COMPATIBILITY, old_shaders},
    {"lists", COMPATIBILITY, lists},
    {"outlines-and-text", COMPATIBILITY, outlines_and_text},
    {"pixel-rectangle", COMPATIBILITY, pixel_rectangle},
    {"trail", SINGLE_BUFFERED, trail},
    {NULL, CORE, NULL},
};
