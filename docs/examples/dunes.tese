#version 400 core
layout(quads, equal_spacing) in;

uniform mat4 uModelViewProjectionMatrix;

out vec3 place;

void main()
{
    vec2 t = gl_TessCoord.xy;
    place = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, t.x), mix(gl_in[3].gl_Position, gl_in[2].gl_Position, t.x), t.y).xyz;
    place.y = 0.1 * sin(5.0 * place.z + 1.5 * sin(2.0 * place.x));
    gl_Position = uModelViewProjectionMatrix * vec4(place, 1.0);
}
