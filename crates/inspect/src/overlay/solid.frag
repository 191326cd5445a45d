// One colour all over.
uniform vec4 $Color;

out vec4 color;

void main()
{
    color = $Color;
}
