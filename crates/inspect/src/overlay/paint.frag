// Colours a surface by its tessellation levels, coordinates or patch, in place of the user's fragment shader. paint.rs
// sets the uniforms, and prepends HEAT: seven colours from 0 to 255, for the levels 1, 2, 4 and so on up to 64. The
// dollar sign expands to a prefix that cannot clash with the user's names.

// The values of `$Mode`. They must match `Paint::mode`.
const int LEVELS = 0, TESS_COORD = 1, PATCHES = 2, SOLID = 3, IDENTITY = 4;
// The values of `$Domain`. They must match the order of `Domain`.
const int TRIANGLES = 0, QUADS = 1, ISOLINES = 2;

// The width of the band along each edge that shows the edge's outer level, as a fraction of the domain.
const float BORDER = 0.12;

uniform int $Mode;
uniform int $Domain;
// The index of the draw in the scene.
uniform int $Draw;
uniform vec4 $Color;

// Code added to the end of the user's evaluation shader writes these. In order, they are gl_TessCoord, the position in
// eye coordinates, the instance and patch indices, and the patch's outer and inner levels.
in vec3 $Coord;
in vec4 $InEye;
flat in ivec2 $Patch;
flat in vec4 $Outer;
flat in vec2 $Inner;

out vec4 color;

// Returns the level to show: an edge's outer level near that edge, and the greater inner level elsewhere.
float level()
{
    if ($Domain == ISOLINES)
        return $Outer[1];

    bool isTriangle = $Domain == TRIANGLES;
    // The distance to the edge of each outer level. A triangle's are scaled so that its centre is at 0.5, like a
    // quad's.
    vec4 toEdges = isTriangle ? vec4(1.5 * $Coord, 1.0) : vec4($Coord.xy, 1.0 - $Coord.xy);
    float found = isTriangle ? $Inner[0] : max($Inner[0], $Inner[1]);

    float nearest = BORDER;
    for (int side = 0; side < 4; ++side) {
        if (toEdges[side] < nearest) {
            nearest = toEdges[side];
            found = $Outer[side];
        }
    }
    return found;
}

vec3 heat(float level)
{
    float doublings = log2(clamp(level, 1.0, 64.0));
    int below = min(int(doublings), 5);
    return mix(HEAT[below], HEAT[below + 1], doublings - float(below)) / 255.0;
}

// A hue from a hash of the patch, its instance and its draw.
vec3 patchColor()
{
    uint bits = uint($Patch.y) * 0x9e3779b9u
              + uint($Patch.x) * 0x6c8e9cf5u
              + uint($Draw) * 0x3c6ef372u;
    float hue = float(bits >> 16) / 65536.0;
    return 0.6 + 0.38 * cos(6.2831853 * (hue + vec3(0.0, 1.0, 2.0) / 3.0));
}

// Returns a brightness that falls as the surface turns away from the eye, so that its shape stays visible.
float shade()
{
    vec3 point = $InEye.xyz / $InEye.w;
    vec3 normal = cross(dFdx(point), dFdy(point));
    bool hasNormal = length(normal) > 0.0 && $Domain != ISOLINES;
    return hasNormal ? 0.62 + 0.38 * abs(normalize(normal).z) : 1.0;
}

void main()
{
    float light = shade();
    switch ($Mode) {
    case LEVELS:
        color = vec4(light * heat(level()), 1.0);
        break;
    case TESS_COORD:
        color = vec4($Coord, 1.0);
        break;
    case PATCHES:
        color = vec4(light * patchColor(), 1.0);
        break;
    case SOLID:
        color = $Color;
        break;
    case IDENTITY:
        // Picking reads this back from a floating-point framebuffer. The negative alpha tells it from the background.
        color = vec4($Draw, $Patch, -1.0);
        break;
    }
}
