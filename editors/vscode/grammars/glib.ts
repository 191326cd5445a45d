// The grammar of scene files. It splits words as `crates/scene/src/lexer.rs` does.

import { type Grammar, type Rule, anyOf } from "./textmate";

const CONTINUATION = String.raw`\\(?=\s*(?:$|#|//))`;
const WORD_CHARACTER = String.raw`(?:(?!//|${CONTINUATION})[^\s,#<>{}\[\]()])`;
const WORD = `${WORD_CHARACTER}+`;
const WORD_END = `(?!${WORD_CHARACTER})`;
const QUOTED = `"[^"]*"`;
const NUMBER = String.raw`(?i:[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?f?|0x\h+|true|false)(?=;|${WORD_END})`;

const comment: Rule = { name: "comment.line.glib", match: "(?:#|//).*" };

// This rule stays open until the next line starts, which stops the command around it from ending.
const continuation: Rule = {
  begin: CONTINUATION,
  beginCaptures: { 0: { name: "constant.character.escape.line-continuation.glib" } },
  end: "^",
  patterns: [comment],
};

const quoted: Rule = { name: "string.quoted.double.glib", match: QUOTED };
const number: Rule = { name: "constant.numeric.glib", match: NUMBER };
const hostValue: Rule = { name: "variable.language.glib", match: `@${WORD}` };
const bracket: Rule = { name: "punctuation.bracket.glib", match: String.raw`[<>{}\[\]()]` };
const file: Rule = { name: "string.unquoted.file.glib", match: WORD };

/** Consumes any other word whole, so that no rule matches in the middle of it. */
const plainWord: Rule = { match: WORD };

const wordLikeFile: Rule = {
  ...file,
  match: String.raw`(?=${WORD_CHARACTER}*\.[A-Za-z]\w*${WORD_END})${WORD}`,
};

const option: Rule = {
  match: String.raw`(?:((?i:file))(=)(${QUOTED}|${WORD})|([A-Za-z_]\w*)(=))`,
  captures: {
    1: { name: "variable.parameter.glib" },
    2: { name: "keyword.operator.assignment.glib" },
    3: { name: "string.unquoted.file.glib" },
    4: { name: "variable.parameter.glib" },
    5: { name: "keyword.operator.assignment.glib" },
  },
};

const choices: Rule = {
  begin: String.raw`\(`,
  beginCaptures: { 0: { name: "punctuation.bracket.glib" } },
  end: String.raw`(\))|$`,
  endCaptures: { 1: { name: "punctuation.bracket.glib" } },
  patterns: [comment, continuation, quoted, number, { name: "variable.other.enummember.glib", match: WORD }],
};

const SETTING_NAME = String.raw`[A-Za-z_][\w.~]*(?:\[\d+\](?:\.\w+)*)*`;

// A word after a setting's name is its value, as in `shade matte`, unless a number or a bracket follows that word.
const WORD_VALUE = String.raw`(?!${NUMBER})[A-Za-z_]\w*${WORD_END}(?!\s*(?:[<{\[(]|${NUMBER}))`;

const setting: Rule = {
  match: String.raw`(${SETTING_NAME})(?:\s*(=))?(?:[\s,]*(${WORD_VALUE}))?`,
  captures: {
    1: { name: "variable.other.setting.glib" },
    2: { name: "keyword.operator.assignment.glib" },
    3: { name: "variable.other.enummember.glib" },
  },
};

const VALUES = [quoted, number, hostValue, choices, bracket];

/** Returns the rule for the commands that match `names`. With `label`, it also matches a first argument. */
function command(names: string, patterns: Rule[], label = ""): Rule {
  return {
    begin: `((?i:${names}))${WORD_END}${label}`,
    beginCaptures: { 1: { name: "keyword.control.command.glib" }, 2: { name: "entity.name.type.glib" } },
    end: "$",
    patterns: [comment, continuation, ...patterns],
  };
}

/** The commands whose arguments are all file names. */
const FILE_COMMANDS = anyOf(`
  Vertex TessControl TessEvaluation Geometry Fragment Compute Shaders Prelude IncludePath
  Mesh Obj ObjAdj ObjPatch ObjPatchAdj WireObj SubdivPatches Patches Shp InstanceData`);

/** The commands that take other arguments as well as file names. A word with an extension is taken for a file. */
const MIXED_COMMANDS = anyOf("PreludeFor Buffer Vertices Texture Texture2D Texture3D TextureArray CubeMap TexImage");

export const glib: Grammar = {
  scopeName: "source.glib",
  patterns: [
    comment,
    continuation,
    command(
      anyOf("Program Case UniformBlock"),
      [...VALUES, setting, plainWord],
      String.raw`(?:[\s,]+(${QUOTED}|${WORD}))?`,
    ),
    command("Uniform", [...VALUES, setting, plainWord]),
    command(FILE_COMMANDS, [quoted, file]),
    command(MIXED_COMMANDS, [...VALUES, option, wordLikeFile, plainWord]),
    command("MessageBox", [quoted, { name: "string.unquoted.glib", match: WORD }]),
    // The first word of any other line is a command too, so a new command needs no change here.
    command(WORD, [...VALUES, option, plainWord]),
  ],
};
