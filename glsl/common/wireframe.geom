#version 400 core
// Shows the tessellator's triangles: marks their corners, so that wireframe.frag can draw the edges,
// and shrinks each towards its centroid. Follows any evaluation shader that includes <surface.glsl>.

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

uniform float uShrink = 1.0;  // 1 leaves a triangle whole

in vec3 tePosition[];
in vec3 teNormal[];
in vec3 teColor[];

out vec3 gPosition;
out vec3 gNormal;
out vec3 gColor;
out vec3 gCorner;

void main()
{
    // Clip coordinates are linear in the model's, so shrinking there is shrinking in space.
    vec4 middle = (gl_in[0].gl_Position + gl_in[1].gl_Position + gl_in[2].gl_Position) / 3.0;

    for (int i = 0; i < 3; ++i) {
        gPosition = tePosition[i];
        gNormal = teNormal[i];
        gColor = teColor[i];
        gCorner = vec3(i == 0, i == 1, i == 2);
        gl_Position = gl_in[i].gl_Position + (1.0 - uShrink) * (middle - gl_in[i].gl_Position);
        EmitVertex();
    }
}
