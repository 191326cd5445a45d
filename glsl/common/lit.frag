#version 400 core
// Lights a surface straight from an evaluation shader that includes <surface.glsl>.

#include <fragment.glsl>

uniform bool uFlat = false;  // shade each triangle with its own normal

in vec3 tePosition;
in vec3 teNormal;
in vec3 teColor;

out vec4 fragColor;

void main()
{
    fragColor = vec4(shadeFragment(teColor, tePosition, teNormal, uFlat), 1.0);
}
