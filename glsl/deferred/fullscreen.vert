#version 400 core
// One triangle that covers the frame, with no vertex buffer.

out vec2 vScreen;  // from -1 to 1 across the frame

void main()
{
    vScreen = vec2(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0);
    gl_Position = vec4(vScreen, 0.0, 1.0);
}
