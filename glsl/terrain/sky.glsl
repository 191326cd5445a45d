// An evening sky, for the backdrop, the haze and the water.

const vec3 SUN = normalize(vec3(-0.85, 0.42, -0.1));

vec3 sky(vec3 direction)
{
    vec3 d = normalize(direction);
    vec3 horizon = mix(vec3(0.56, 0.60, 0.68), vec3(1.0, 0.78, 0.56), smoothstep(-0.6, 0.7, dot(d, SUN)));
    return mix(d.y > 0.0 ? vec3(0.14, 0.27, 0.42) : vec3(0.20, 0.29, 0.37), horizon, exp(-5.0 * abs(d.y)));
}
