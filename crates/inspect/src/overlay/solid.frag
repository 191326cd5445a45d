// Fills with a solid colour. The dollar sign expands to the prefix of tesslab's own names, and the Rust code sets the
// uniform as "Color".
uniform vec4 $Color;

out vec4 color;

void main()
{
    color = $Color;
}
