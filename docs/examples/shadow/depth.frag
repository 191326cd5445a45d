#version 400 core
// A shadow pass writes only depth, so its fragment shader has nothing to do.

void main()
{
}
