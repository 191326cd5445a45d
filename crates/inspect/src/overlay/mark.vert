// Transforms the points and lines that tesslab draws over a scene. The dollar sign expands to the prefix of tesslab's
// own names, and marks.rs sets the uniform as "ToClip".
layout(location = 0) in vec3 point;

uniform mat4 $ToClip;

void main()
{
    gl_Position = $ToClip * vec4(point, 1.0);
}
