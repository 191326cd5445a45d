// Colours a surface by what the tessellator knew. The modes are those of `Paint`, and the domains those of `Domain`.
uniform int $Mode, $Domain, $Draw;
uniform vec4 $Ink;

in vec3 $Coord;
in vec4 $InEye;
flat in ivec2 $Patch;
flat in vec4 $Outer;
flat in vec2 $Inner;
out vec4 color;

// Near an edge, the outer level of that edge; in the middle, the greater inner level.
float level()
{
    if ($Domain == 2)
        return $Outer[1];
    vec4 gaps = $Domain == 0 ? vec4(1.5 * $Coord, 1.0) : vec4($Coord.xy, 1.0 - $Coord.xy);
    float least = 0.12, found = $Domain == 0 ? $Inner[0] : max($Inner[0], $Inner[1]);
    for (int side = 0; side < 4; ++side) {
        if (gaps[side] < least) {
            least = gaps[side];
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

vec3 patchColor()
{
    uint bits = uint($Patch.y) * 0x9e3779b9u + uint($Patch.x) * 0x6c8e9cf5u + uint($Draw) * 0x3c6ef372u;
    float hue = float(bits >> 16) / 65536.0;
    return 0.6 + 0.38 * cos(6.2831853 * (hue + vec3(0.0, 1.0, 2.0) / 3.0));
}

void main()
{
    vec3 point = $InEye.xyz / $InEye.w, normal = cross(dFdx(point), dFdy(point));
    float shade = length(normal) > 0.0 && $Domain != 2 ? 0.62 + 0.38 * abs(normalize(normal).z) : 1.0;
    switch ($Mode) {
    case 0: color = vec4(shade * heat(level()), 1.0); break;
    case 1: color = vec4($Coord, 1.0); break;
    case 2: color = vec4(shade * patchColor(), 1.0); break;
    case 3: color = $Ink; break;
    default: color = vec4($Draw, $Patch, -1.0);
    }
}
