#include "sheet.h"

#include <math.h>
#include <stddef.h>

const char SHEET_VERTEX[] = "#version 430 core\n"
                            "layout(location = 0) in vec2 corner;\n"
                            "void main() { gl_Position = vec4(corner.x, 0.0, corner.y, 1.0); }\n";
const char SHEET_CONTROL[] = "#version 430 core\n"
                             "layout(vertices = 4) out;\n"
                             "uniform float level;\n"
                             "void main() {\n"
                             "    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;\n"
                             "    gl_TessLevelOuter = float[](level, level, level, level);\n"
                             "    gl_TessLevelInner = float[](level, level);\n"
                             "}\n";
const char SHEET_EVALUATION[] = "#version 430 core\n"
                                "layout(quads) in;\n"
                                "uniform mat4 transform;\n"
                                "uniform float time;\n"
                                "out vec2 place;\n"
                                "void main() {\n"
                                "    vec2 t = gl_TessCoord.xy;\n"
                                "    vec4 point = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, t.x),\n"
                                "                     mix(gl_in[3].gl_Position, gl_in[2].gl_Position, t.x), t.y);\n"
                                "    point.y = 0.15 * sin(4.0 * point.x + time);\n"
                                "    place = 0.5 + 0.5 * point.xz;\n"
                                "    gl_Position = transform * point;\n"
                                "}\n";
const char SHEET_FRAGMENT[] = "#version 430 core\n"
                              "in vec2 place;\n"
                              "out vec4 color;\n"
                              "void main() { color = vec4(place, 0.5, 1.0); }\n";

void make_sheet_points(void) {
    const float corners[4][2] = {{0, 1}, {1, 1}, {1, 0}, {0, 0}};
    float points[16][2];
    for (int index = 0; index < 16; ++index) {
        points[index][0] = (float)(index / 4 % 2 - 1) + corners[index % 4][0];
        points[index][1] = (float)(index / 8 - 1) + corners[index % 4][1];
    }
    GLuint array;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    make_buffer(GL_ARRAY_BUFFER, sizeof points, points);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glPatchParameteri(GL_PATCH_VERTICES, 4);
}

void use_sheet(GLuint program, int frame, float shift) {
    // The eye is at (0, 2.4, 3.2) and looks at the origin. The view is 40 degrees high, and reaches from 1 to 9.
    const float sine = 0.6f, cosine = 0.8f, away = 4.0f;
    const float y = 1.0f / tanf(20.0f * 3.14159265f / 180.0f), x = y * HEIGHT / WIDTH, z = -1.25f, depth = -2.25f;
    const float transform[4][4] = {{x, 0, 0, 0},
                                   {0, y * cosine, z * sine, -sine},
                                   {0, -y * sine, z * cosine, -cosine},
                                   {x * shift, 0, depth - z * away, away}};
    glUseProgram(program);
    glUniformMatrix4fv(glGetUniformLocation(program, "transform"), 1, GL_FALSE, transform[0]);
    glUniform1f(glGetUniformLocation(program, "level"), 6.0f);
    glUniform1f(glGetUniformLocation(program, "time"), 0.5f + (float)frame);
}
