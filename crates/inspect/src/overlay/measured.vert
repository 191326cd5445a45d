// Places a captured vertex, which has its primitive's colour on a heat map.
layout(location = 0) in vec4 position;
layout(location = 1) in vec3 heat;

uniform mat4 $ToClip;

out vec3 shade;

void main()
{
    gl_Position = $ToClip * position;
    shade = heat;
}
