// Sandstone buttes on a floor of dunes: the ground that both passes draw. A place is (x, z).

uniform float uHeight;  // of the tallest butte

// The place of each butte, its radius, and its height as a share of uHeight.
const vec4 BUTTES[7] = vec4[7](
    vec4(-4.2,  3.6, 1.7, 0.95),
    vec4(-0.6,  7.2, 1.0, 0.55),
    vec4( 1.2, -1.2, 1.3, 1.00),
    vec4( 5.2,  3.4, 1.5, 0.55),
    vec4(-5.6, -4.0, 2.6, 0.75),
    vec4( 5.6, -5.6, 2.2, 0.80),
    vec4(-0.8, -7.5, 1.2, 0.70));

const float DUNE_HEIGHT = 0.16;

// From 0 to DUNE_HEIGHT + uHeight.
float height(vec2 place)
{
    // Bending the plane turns round buttes into lobed ones, and straight dunes into winding ones.
    vec2 bent = place + 0.28 * sin(1.3 * place.yx + 1.0) + 0.07 * sin(4.7 * place.yx + 2.9 * place);
    float wave = sin(1.1 * bent.x + 0.5 * bent.y);
    float dunes = 1.0 - sqrt(0.98 * wave * wave + 0.02);  // 1 - |wave|, with its crest rounded

    float rock = 0.0;
    for (int i = 0; i < BUTTES.length(); ++i) {
        float fromRim = distance(bent, BUTTES[i].xy) - BUTTES[i].z;
        float cliff = 1.0 - smoothstep(-0.8, 0.15, fromRim);
        float scree = 1.0 - smoothstep(-1.5, 1.3, fromRim);
        rock = max(rock, BUTTES[i].w * mix(cliff, scree, 0.45));
    }
    return DUNE_HEIGHT * dunes * (1.0 - smoothstep(0.0, 0.2, rock)) + uHeight * rock;
}

vec3 groundPoint(vec2 place)
{
    return vec3(place.x, height(place), place.y);
}

// The unit normal, from central differences.
vec3 groundNormal(vec2 place)
{
    const vec2 STEP = vec2(0.04, 0.0);
    float riseX = height(place + STEP.xy) - height(place - STEP.xy);
    float riseZ = height(place + STEP.yx) - height(place - STEP.yx);
    return normalize(vec3(-riseX, 2.0 * STEP.x, -riseZ));
}
