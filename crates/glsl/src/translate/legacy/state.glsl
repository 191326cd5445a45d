// Lights, materials and fog, with the values that OpenGL starts them at. `STATE` stands for `const`, or for `uniform` in
// a program for which the scene sets some of them.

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

// The structs' values are macros, because NVIDIA sets a uniform to zero if its initialiser names a constant struct.

// Light 0 is white, and shines along the line of sight. The others are off.
#define $on $LightSourceParameters($black, vec4(1), vec4(1), $ahead, $ahead, -$ahead.xyz, 0., 180., -1., 1., 0., 0.)
#define $off $LightSourceParameters($black, $black, $black, $ahead, $ahead, -$ahead.xyz, 0., 180., -1., 1., 0., 0.)
STATE $LightSourceParameters $LightSource[8] = $LightSourceParameters[8]($on, $off, $off, $off, $off, $off, $off, $off);

#define $grey $MaterialParameters($black, $dim, $matte, $black, 0.)
STATE $MaterialParameters $FrontMaterial = $grey, $BackMaterial = $grey;

#define $lit $LightProducts($black, $matte, $black)
#define $unlit $LightProducts($black, $black, $black)
#define $products $LightProducts[8]($lit, $unlit, $unlit, $unlit, $unlit, $unlit, $unlit, $unlit)
STATE $LightProducts $FrontLightProduct[8] = $products, $BackLightProduct[8] = $products;

STATE $LightModelParameters $LightModel = $LightModelParameters($dim);
STATE $LightModelProducts $FrontLightModelProduct = $LightModelProducts($dim * $dim);
STATE $LightModelProducts $BackLightModelProduct = $LightModelProducts($dim * $dim);

STATE $FogParameters $Fog = $FogParameters(vec4(0), 1., 0., 1., 1.);
STATE $PointParameters $Point = $PointParameters(1., 0., 64., 1., 1., 0., 0.);
STATE float $NormalScale = 1.;

const vec4 $zero = vec4(0), $s = vec4(1, 0, 0, 0), $t = vec4(0, 1, 0, 0);
const vec4 $zeros[8] = vec4[8]($zero, $zero, $zero, $zero, $zero, $zero, $zero, $zero);
STATE vec4 $ClipPlane[8] = $zeros, $TextureEnvColor[8] = $zeros;
const vec4 $allS[8] = vec4[8]($s, $s, $s, $s, $s, $s, $s, $s), $allT[8] = vec4[8]($t, $t, $t, $t, $t, $t, $t, $t);
STATE vec4 $EyePlaneS[8] = $allS, $ObjectPlaneS[8] = $allS;
STATE vec4 $EyePlaneT[8] = $allT, $ObjectPlaneT[8] = $allT;
STATE vec4 $EyePlaneR[8] = $zeros, $ObjectPlaneR[8] = $zeros;
STATE vec4 $EyePlaneQ[8] = $zeros, $ObjectPlaneQ[8] = $zeros;
