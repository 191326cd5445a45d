#version 400 core
// Moves a flat net of 16 control points in a travelling wave. This is all the animation there is:
// the surface is made afresh from them in each frame, however many triangles it has.

uniform float uTime;
uniform float uAmplitude;

void main()
{
    vec2 place = vec2(gl_VertexID % 4, gl_VertexID / 4);
    float wave = sin(2.1 * place.x + 0.6 * place.y - 2.0 * uTime - 2.6);
    gl_Position = vec4(place.x - 1.5, uAmplitude * wave, 1.5 - place.y, 1.0);
}
