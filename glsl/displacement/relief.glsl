// A height map over the square from -1 to 1 in x and z.

uniform sampler2D uHeightMap;
uniform float uHeight;

float heightAt(vec2 place)
{
    return uHeight * (textureLod(uHeightMap, 0.5 + vec2(0.5, -0.5) * place, 0.0).r - 0.6);
}

// The map's own normal, from the texels either side.
vec3 normalAt(vec2 place)
{
    vec2 d = vec2(2.0 / float(textureSize(uHeightMap, 0).x), 0.0);
    return vec3(heightAt(place - d.xy) - heightAt(place + d.xy), 2.0 * d.x,
                heightAt(place - d.yx) - heightAt(place + d.yx));
}
