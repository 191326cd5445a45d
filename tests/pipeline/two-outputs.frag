#version 400 core
// The macros may place the outputs; without them, the scene has to.
#ifndef FIRST_LOCATION
out vec4 oFirst;
#else
layout(location = FIRST_LOCATION) out vec4 oFirst;
#endif
#if defined(SECOND_INDEX)
layout(location = 0, index = SECOND_INDEX) out vec4 oSecond;
#elif defined(SECOND_LOCATION)
layout(location = SECOND_LOCATION) out vec4 oSecond;
#else
out vec4 oSecond;
#endif

uniform vec4 uFirst;
uniform vec4 uSecond;

void main() {
    oFirst = uFirst;
    oSecond = uSecond;
}
