#version 400 core

uniform Mixed {
    bool flag;
    vec3 point;
    float weights[2];
    layout(row_major) mat2x3 turn;
    uint count;
} u;

out vec4 color;

void main() {
    bool arrived = u.flag && u.point == vec3(1, 2, 3) && u.weights[1] == 5.0 && u.count == 7u
        && u.turn == mat2x3(1, 2, 3, 4, 5, 6);
    color = arrived ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1);
}
