// Every four vertices are a strip over the next of the viewport's four columns. Each instance moves one column on.
vec4 stripCorner(int vertex, int instance) {
    int column = (vertex / 4 + instance) % 4;
    return vec4(float(column + (vertex & 1)) / 2.0 - 1.0, float(vertex & 2) - 1.0, 0.0, 1.0);
}
