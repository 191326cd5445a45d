// Transforms the points and lines that tesslab draws over a scene.
layout(location = 0) in vec3 point;

uniform mat4 $ToClip;

void main()
{
    gl_Position = $ToClip * vec4(point, 1.0);
}
