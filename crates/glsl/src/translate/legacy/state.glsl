// Lights, materials and fog, with the values that OpenGL starts them at.

struct $LightSourceParameters {
    vec4 ambient, diffuse, specular, position, halfVector;
    vec3 spotDirection;
    float spotExponent, spotCutoff, spotCosCutoff;
    float constantAttenuation, linearAttenuation, quadraticAttenuation;
};
struct $MaterialParameters { vec4 emission, ambient, diffuse, specular; float shininess; };
struct $LightProducts { vec4 ambient, diffuse, specular; };
struct $LightModelParameters { vec4 ambient; };
struct $LightModelProducts { vec4 sceneColor; };
struct $FogParameters { vec4 color; float density, start, end, scale; };
struct $PointParameters {
    float size, sizeMin, sizeMax, fadeThresholdSize;
    float distanceConstantAttenuation, distanceLinearAttenuation, distanceQuadraticAttenuation;
};

const int $MaxLights = 8, $MaxTextureCoords = 8, $MaxTextureUnits = 8, $MaxClipPlanes = 8;

const vec4 $black = vec4(0, 0, 0, 1);
const vec4 $dim = vec4(.2, .2, .2, 1);
const vec4 $matte = vec4(.8, .8, .8, 1);
const vec4 $ahead = vec4(0, 0, 1, 0);

// Light 0 is white, and shines along the line of sight. The others are off.
const $LightSourceParameters $on =
    $LightSourceParameters($black, vec4(1), vec4(1), $ahead, $ahead, -$ahead.xyz, 0., 180., -1., 1., 0., 0.);
const $LightSourceParameters $off =
    $LightSourceParameters($black, $black, $black, $ahead, $ahead, -$ahead.xyz, 0., 180., -1., 1., 0., 0.);
const $LightSourceParameters $LightSource[8] = $LightSourceParameters[8]($on, $off, $off, $off, $off, $off, $off, $off);

const $MaterialParameters $FrontMaterial = $MaterialParameters($black, $dim, $matte, $black, 0.);
const $MaterialParameters $BackMaterial = $FrontMaterial;

const $LightProducts $lit = $LightProducts($black, $matte, $black);
const $LightProducts $unlit = $LightProducts($black, $black, $black);
const $LightProducts $FrontLightProduct[8] = $LightProducts[8]($lit, $unlit, $unlit, $unlit, $unlit, $unlit, $unlit, $unlit);
const $LightProducts $BackLightProduct[8] = $FrontLightProduct;

const $LightModelParameters $LightModel = $LightModelParameters($dim);
const $LightModelProducts $FrontLightModelProduct = $LightModelProducts($dim * $dim);
const $LightModelProducts $BackLightModelProduct = $FrontLightModelProduct;

const $FogParameters $Fog = $FogParameters(vec4(0), 1., 0., 1., 1.);
const $PointParameters $Point = $PointParameters(1., 0., 64., 1., 1., 0., 0.);
const float $NormalScale = 1.;

const vec4 $zero = vec4(0), $s = vec4(1, 0, 0, 0), $t = vec4(0, 1, 0, 0);
const vec4 $zeros[8] = vec4[8]($zero, $zero, $zero, $zero, $zero, $zero, $zero, $zero);
const vec4 $ClipPlane[8] = $zeros, $TextureEnvColor[8] = $zeros;
const vec4 $EyePlaneS[8] = vec4[8]($s, $s, $s, $s, $s, $s, $s, $s), $ObjectPlaneS[8] = $EyePlaneS;
const vec4 $EyePlaneT[8] = vec4[8]($t, $t, $t, $t, $t, $t, $t, $t), $ObjectPlaneT[8] = $EyePlaneT;
const vec4 $EyePlaneR[8] = $zeros, $ObjectPlaneR[8] = $zeros;
const vec4 $EyePlaneQ[8] = $zeros, $ObjectPlaneQ[8] = $zeros;
