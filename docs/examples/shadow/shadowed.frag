#version 400 core
// Lights the ground by a distant sun, wherever the shadow map says that the sun reaches it.

uniform vec3 uSun;  // the direction towards the sun
uniform mat4 uSunViewProjection;
uniform sampler2DShadow uShadowMap;

in vec3 tePosition;

out vec4 fColor;

void main()
{
    vec3 mapCoord = 0.5 + 0.5 * (uSunViewProjection * vec4(tePosition, 1.0)).xyz;
    float lit = texture(uShadowMap, mapCoord);

    vec3 normal = normalize(cross(dFdx(tePosition), dFdy(tePosition)));
    float diffuse = max(dot(normal, normalize(uSun)), 0.0);
    fColor = vec4(vec3(0.95, 0.8, 0.6) * (0.3 + 0.9 * lit * diffuse), 1.0);
}
