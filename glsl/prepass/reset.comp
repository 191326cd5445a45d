#version 430 core
// Empties the list of patches. This takes a dispatch of its own: work groups run in no set order, so
// none of cull.comp's could do it before the others begin to count.

layout(local_size_x = 1) in;

layout(std430, binding = 2) writeonly buffer Command { uint vertexCount, instanceCount, firstVertex, firstInstance; };

void main()
{
    vertexCount = 0u;
}
