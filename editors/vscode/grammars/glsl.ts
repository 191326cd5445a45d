// The grammar of GLSL 4.60, with `#include`.

import { type Grammar, type Rule, anyOf } from "./textmate";

/** Returns a rule that gives the scope to whole words. Each word is a regular expression. */
function words(scope: string, list: string): Rule {
  return { name: `${scope}.glsl`, match: String.raw`\b${anyOf(list)}\b` };
}

const continuation: Rule = {
  begin: String.raw`\\$`,
  beginCaptures: { 0: { name: "constant.character.escape.line-continuation.glsl" } },
  end: "^",
};

const comments: Rule[] = [
  { name: "comment.line.double-slash.glsl", begin: "//", end: "$", patterns: [continuation] },
  { name: "comment.block.glsl", begin: String.raw`/\*`, end: String.raw`\*/` },
];

const number: Rule = {
  name: "constant.numeric.glsl",
  match: String.raw`(?i)(?<!\w)(?:0x\h+u?|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?:lf|f|u)?)(?!\w)`,
};

const layout: Rule = {
  begin: String.raw`\b(layout)\s*\(`,
  beginCaptures: { 1: { name: "storage.modifier.glsl" } },
  // A semicolon ends a list whose closing parenthesis has not been typed yet.
  end: String.raw`\)|(?=;)`,
  patterns: [...comments, number, { name: "entity.other.attribute-name.glsl", match: String.raw`\b[a-z]\w*` }],
};

const code: Rule[] = [
  ...comments,
  { name: "string.quoted.double.glsl", match: `"[^"]*"` },
  number,
  layout,
  words("keyword.control", "break case continue default discard do else for if return switch while"),
  words(
    "storage.modifier",
    `attribute buffer centroid coherent const flat highp in inout invariant layout lowp mediump noperspective out
     patch precise precision readonly restrict sample shared smooth subroutine uniform varying volatile writeonly`,
  ),
  words(
    "storage.type",
    `void bool int uint float double atomic_uint struct [biud]?vec[234] d?mat[234](?:x[234])?
     [iu]?(?:sampler|image)(?:[123]D|Cube|2DRect|2DMS|Buffer)(?:Array)?(?:Shadow)?`,
  ),
  words("constant.language", "true false __LINE__ __FILE__ __VERSION__"),
  words("variable.language", String.raw`gl_\w+`),
  { name: "entity.name.function.glsl", match: String.raw`\b[A-Za-z_]\w*(?=\s*\()` },
  { name: "keyword.operator.glsl", match: "[-+*/%<>=!&|^~?:]" },
];

/** Returns the rule for the preprocessor directives that match `name`, followed by `operand`. */
function directive(name: string, patterns: Rule[], operand = ""): Rule {
  return {
    begin: String.raw`^\s*(#\s*${name})\b${operand}`,
    beginCaptures: {
      1: { name: "keyword.control.directive.glsl" },
      2: { name: "entity.name.function.preprocessor.glsl" },
    },
    end: "$",
    patterns: [continuation, ...patterns],
  };
}

export const glsl: Grammar = {
  scopeName: "source.glsl",
  patterns: [
    directive(String.raw`(?:pragma\s+)?include`, [{ name: "string.quoted.other.glsl", match: "<[^>]*>" }, ...code]),
    directive(anyOf("define undef ifdef ifndef"), code, String.raw`[ \t]*(\w+)?`),
    directive(String.raw`\w+`, [words("keyword.control.directive", "defined"), ...code]),
    ...code,
  ],
};
