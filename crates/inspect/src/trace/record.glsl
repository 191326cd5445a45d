// The recording code, which copies.rs adds to the globals of the traced stage. The dollar sign expands to a prefix that
// cannot clash with the user's names, and the names in capitals are replaced before compilation.
//
// An invocation's record is a stream of uvec4 slots: a header of two, and then the recorded values. A shader cannot
// output them all at once, so it is run in several passes. Each pass keeps the slots that start at the uniform
// First, in the array `window`. When the invocation ends, code from copies.rs calls fillHeader and outputs that array.
// The glsl crate inserts the calls of the other functions into the user's code.
uniform int $First;

$WINDOW;
// The number of slots in the whole record so far, including the header and those outside the window.
int $length = 2;
// Whether the record is complete, so that nothing more is appended.
bool $isStopped = false;
bool $isDiscarded = false;
// Whether the watched condition has been true at least once.
bool $holds = false;
// An evaluation or geometry shader clears this at the start of main in the invocations that are not being traced.
bool $isWanted = true;

// Returns `wanted ? chosen : other` with no branch. llvmpipe compiles the first form several times faster.
uvec4 $select(uvec4 other, uvec4 chosen, bool wanted)
{
#if __VERSION__ >= 450 || defined(GL_EXT_shader_integer_mix)
    return mix(other, chosen, bvec4(wanted));
#else
    return other ^ ((other ^ chosen) & uint(-int(wanted)));
#endif
}

// Appends one slot to the record. STORE is replaced by code that sets window[at], if there is such an element.
// This and keepIf are inlined at every site, so they have no branch: those make a compiler's time grow with the square
// of the shader's length.
void $put(uvec4 words)
{
    int at = ($length - $First) | -int($isStopped);
    $STORE
    $length += int(!$isStopped);
}

// Called after an entry has been put, when only the first entry that meets a condition is wanted, such as the first
// NaN. It either keeps the entry and completes the record, or drops it by rewinding to the end of the header.
void $keepIf(bool isKept)
{
    $isStopped = $isStopped || isKept;
    $length = 2 + ($length - 2) * int($isStopped);
}

// Called with the watched condition each time that execution reaches it.
void $watch(bool condition)
{
    $holds = $holds || (condition && !$isDiscarded);
}

// Replaces the user's `discard`. The fragment runs on to the end of main, where it can still output its record.
void $discard()
{
    $isStopped = true;
    $isDiscarded = true;
}

// Writes the header, which only the first pass has in its window. The layout must match `Header` in copies.rs:
// `primitive` is the instance and the patch or primitive, and `within` tells apart the invocations within that.
void $fillHeader(int draw, ivec2 primitive, uvec4 within)
{
    uint flags = ($isWanted ? 1u : 0u) | ($holds ? 2u : 0u) | ($isDiscarded ? 4u : 0u);
    if ($First == 0) {
        $window[0] = uvec4($length, flags | uint(draw) << 8, primitive);
        $window[1] = within;
    }
}
