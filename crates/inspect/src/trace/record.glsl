// An invocation's record is a stream of uvec4 slots, of which each pass keeps $SLOTS starting at $First. The
// first two slots are the header, which is filled in when the invocation ends.
uniform int $First;

// The extra last element absorbs all writes that fall outside the window.
uvec4 $window[$SLOTS + 1];
int $length = 2;
bool $isStopped = false;
bool $isDiscarded = false;
bool $holds = false;
bool $isWanted = true;

void $put(uvec4 words)
{
    $window[$isStopped ? uint($SLOTS) : min(uint($length - $First), uint($SLOTS))] = words;
    $length += $isStopped ? 0 : 1;
}

void $keepIf(bool isKept)
{
    $isStopped = $isStopped || isKept;
    $length = $isStopped ? $length : 2;
}

void $watch(bool condition)
{
    $holds = $holds || (condition && !$isDiscarded);
}

void $discard()
{
    $isStopped = true;
    $isDiscarded = true;
}

void $fillHeader(int draw, ivec2 primitive, uvec4 within)
{
    uint flags = ($isWanted ? 1u : 0u) | ($holds ? 2u : 0u) | ($isDiscarded ? 4u : 0u);
    if ($First == 0) {
        $window[0] = uvec4($length, flags | uint(draw) << 8, primitive);
        $window[1] = within;
    }
}
