vec3 ambient, diffuse, specular;

void addLight(gl_LightSourceParameters light, vec3 position, vec3 normal, vec3 toEye, float shininess)
{
    vec3 toLight = normalize(light.position.xyz);
    float strength = 1.0;
    if (light.position.w != 0.0) {
        vec3 offset = light.position.xyz / light.position.w - position;
        float away = length(offset);
        toLight = offset / away;
        strength /= light.constantAttenuation + away * (light.linearAttenuation + away * light.quadraticAttenuation);
    }
    if (light.spotCutoff != 180.0) {
        float cosine = dot(-toLight, normalize(light.spotDirection));
        strength *= cosine > light.spotCosCutoff ? pow(cosine, light.spotExponent) : 0.0;
    }

    ambient += strength * light.ambient.rgb;
    if (dot(normal, toLight) > 0.0) {
        float highlight = max(dot(normal, normalize(toLight + toEye)), 1e-30);
        diffuse += strength * dot(normal, toLight) * light.diffuse.rgb;
        specular += strength * pow(highlight, shininess) * light.specular.rgb;
    }
}