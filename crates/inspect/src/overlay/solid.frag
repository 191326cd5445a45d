// Fills with a solid colour.
uniform vec4 $Color;

out vec4 color;

void main()
{
    color = $Color;
}
