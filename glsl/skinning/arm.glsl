// A cage of square rings round a chain of bones, and its pose. The cage is made from its vertices' numbers so that
// the example stands alone; a real one would bring its positions and weights as attributes.

uniform float uTime;
uniform float uCurl;  // how far the joints bend towards the tip
uniform float uSway;  // the size of the wave that runs up the chain

const int ARMS = 5, SIDES = 4, RINGS = 12, BONES = 11;
const float BONE_LENGTH = 0.36;

// The cage at rest, upright on y. Rings past either end have no width, which closes the surface there.
vec3 restPosition(int ring, int side)
{
    float t = clamp(float(ring) / float(RINGS - 1), 0.0, 1.0);
    float radius = ring < 0 || ring >= RINGS ? 0.0 : mix(0.46, 0.07, pow(t, 0.8));
    float angle = radians(360.0) * float(side % SIDES) / float(SIDES);
    return vec3(radius * cos(angle), t * float(BONES) * BONE_LENGTH, -radius * sin(angle));
}

// Where a point at rest goes if it follows one bone alone: it turns about each joint from there down to the root.
vec3 followBone(vec3 p, int bone, int arm)
{
    for (int joint = bone; joint > 0; --joint) {
        float wave = sin(1.6 * uTime - 0.7 * float(joint) + 2.4 * float(arm));
        float angle = uCurl * 0.011 * float(joint * joint) + uSway * 0.3 * wave;
        vec2 pivot = vec2(0.0, float(joint) * BONE_LENGTH);
        p.xy = pivot + mat2(cos(angle), -sin(angle), sin(angle), cos(angle)) * (p.xy - pivot);
    }
    return p;
}

// Linear blend skinning: a vertex follows the two bones whose middles it lies between.
vec3 cageVertex(int ring, int side, int arm)
{
    vec3 rest = restPosition(ring, side);
    float along = clamp(rest.y / BONE_LENGTH - 0.5, 0.0, float(BONES - 1));
    int bone = min(int(along), BONES - 2);
    vec3 p = mix(followBone(rest, bone, arm), followBone(rest, bone + 1, arm), along - float(bone));

    // The arms stand in a circle, and curl outwards.
    float turn = radians(360.0) * float(arm) / float(ARMS);
    p.xz = mat2(cos(turn), sin(turn), -sin(turn), cos(turn)) * (p.xz + vec2(0.75, 0.0));
    return p;
}
