// Reads what waves.comp wrote. A sampler filters between the texels, which imageLoad does not; and
// OpenGL promises images only to compute and fragment shaders.

uniform sampler2D uWaves;

struct Water {
    float height;
    vec3 normal;
    float curvature;  // below 0 on a crest
};

// The water at a place on the pool, given as x and z.
Water waterAt(vec2 place)
{
    vec4 texel = textureLod(uWaves, 0.5 + 0.5 * place, 0.0);
    return Water(texel.x, normalize(vec3(-texel.y, 1.0, -texel.z)), texel.w);
}
