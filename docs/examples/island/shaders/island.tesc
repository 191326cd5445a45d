#version 400 core
// Chooses tessellation levels by the distance from the eye. It has a bug: see docs/guides/find-a-crack.md.

layout(vertices = 4) out;

uniform mat4 uModelView;
uniform float uDetail;  // the level at a distance of 1

// The level at the point halfway between two of the patch's corners.
float levelBetween(int a, int b)
{
    vec4 midpoint = 0.5 * (gl_in[a].gl_Position + gl_in[b].gl_Position);
    return clamp(uDetail / length((uModelView * midpoint).xyz), 1.0, 64.0);
}

void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;

    if (gl_InvocationID == 0) {
        float centerLevel = levelBetween(0, 2);
        gl_TessLevelOuter[0] = centerLevel;
        gl_TessLevelOuter[1] = centerLevel;
        gl_TessLevelOuter[2] = centerLevel;
        gl_TessLevelOuter[3] = centerLevel;
        gl_TessLevelInner[0] = centerLevel;
        gl_TessLevelInner[1] = centerLevel;
    }
}
