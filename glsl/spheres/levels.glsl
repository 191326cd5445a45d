// Sets the levels of a quad that sphere.tes wraps into a sphere, with u round it and v from south to north.
void setSphereLevels(float equator)
{
    float around = clamp(equator, 4.0, 64.0);
    float upwards = 0.5 * around;  // a meridian is half as long

    gl_TessLevelOuter[0] = gl_TessLevelOuter[2] = upwards;  // these two edges meet, so they must agree
    gl_TessLevelOuter[1] = gl_TessLevelOuter[3] = 1.0;      // and these shrink to the poles
    gl_TessLevelInner[0] = around;
    gl_TessLevelInner[1] = upwards;
}
