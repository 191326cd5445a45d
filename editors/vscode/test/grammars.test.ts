import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, type IRawGrammar, Registry, parseRawGrammar } from "vscode-textmate";

import { glib } from "../grammars/glib";
import { glsl } from "../grammars/glsl";
import type { Grammar } from "../grammars/textmate";

const wasm = readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new Registry({
  onigLib: loadWASM(wasm).then(() => ({ createOnigScanner, createOnigString })),
  loadGrammar: (scope: string): Promise<IRawGrammar> =>
    Promise.resolve(parseRawGrammar(JSON.stringify(scope === glib.scopeName ? glib : glsl), "grammar.json")),
});

/** Returns the text of each token whose innermost scope starts with `scope`. */
async function tokens({ scopeName }: Grammar, text: string, scope: string): Promise<string[]> {
  const grammar = await registry.loadGrammar(scopeName);
  assert.ok(grammar);

  const found: string[] = [];
  let state = INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    const matching = result.tokens.filter((token) => token.scopes.at(-1)?.startsWith(scope));
    found.push(...matching.map((token) => line.slice(token.startIndex, token.endIndex)));
    state = result.ruleStack;
  }
  return found;
}

/** Checks the tokens that the text has for each scope. */
async function expectTokens(grammar: Grammar, text: string, expected: Record<string, string[]>): Promise<void> {
  for (const [scope, texts] of Object.entries(expected)) {
    assert.deepEqual(await tokens(grammar, text, scope), texts, scope);
  }
}

test("the first word of a command is a command, whatever it is", async () => {
  await expectTokens(glib, "lookat 0 2 5\n  NotInventedYet on\nVertexFoo a.b\nColor[1,0,0]", {
    "keyword.control": ["lookat", "NotInventedYet", "VertexFoo", "Color"],
    string: [],
  });
});

test("a backslash continues a command, even before a comment", async () => {
  await expectTokens(glib, "Program A uK 1\\\n uL 2 \\ # why\n uM 3 // not \\\nSphere \\\n\nCube", {
    "keyword.control": ["Program", "Sphere", "Cube"],
    "variable.other.setting": ["uK", "uL", "uM"],
    comment: ["# why", "// not \\"],
  });
});

test("a number in a scene is a whole word", async () => {
  await expectTokens(glib, "Foo 2 2. -.5 1e-3,1.f TRUE 2d rgba8 color0 levels=4", {
    "constant.numeric": ["2", "2.", "-.5", "1e-3", "1.f", "TRUE", "4"],
    "variable.parameter": ["levels"],
  });
});

test("the names of settings are told from their values", async () => {
  const scene = `program Skin uOn <true> shade matte uL[1].tint {1 0 0} uB (a b) uT @sun.View uF false
    Case "close up" Skin~2.uK = 2 @Time 1
    Uniform uK 1`;
  await expectTokens(glib, scene, {
    "entity.name": ["Skin", '"close up"'],
    "variable.other.setting": ["uOn", "shade", "uL[1].tint", "uB", "uT", "uF", "Skin~2.uK", "uK"],
    "variable.other.enummember": ["matte", "a", "b"],
    "variable.language": ["@sun.View", "@Time"],
    punctuation: ["<", ">", "{", "}", "(", ")"],
  });
});

test("file names are strings", async () => {
  const scene = String.raw`VERTEX lib\a.vert # comment
    Shaders "a #1.tcs" b.tes
    Texture2D 0 maps/2.png
    Texture2D 4 256 256 rgba32f
    TexStorage t 2d r8 4 4 file=t.bin`;
  await expectTokens(glib, scene, {
    string: [String.raw`lib\a.vert`, '"a #1.tcs"', "b.tes", "maps/2.png", "t.bin"],
    comment: ["# comment"],
  });
});

test("the commands of every gallery scene are found", async () => {
  const gallery = "../../scenes";
  const names = readdirSync(gallery).filter((name) => name.endsWith(".glib"));
  assert.notEqual(names.length, 0);

  for (const name of names) {
    const scene = readFileSync(join(gallery, name), "utf8");
    const joined = scene.replace(/(#|\/\/).*/g, "").replace(/\\ *\n/g, " ");
    assert.deepEqual(await tokens(glib, scene, "keyword.control"), joined.match(/(?<=^\s*)\w+/gm), name);
  }
});

test("GLSL has types, qualifiers, built-in variables, calls and numbers", async () => {
  const shader = `layout(vertices = 4) out; uniform usampler2DArray index;
    void main() { if (true) gl_Position = vec4(mix(p2.x, 1.e-3, .5f), 0xFFu, 2.0lf, 1); }`;
  await expectTokens(glsl, shader, {
    "storage.modifier": ["layout", "out", "uniform"],
    "storage.type": ["usampler2DArray", "void", "vec4"],
    "entity.other": ["vertices"],
    "entity.name.function": ["main", "mix"],
    "keyword.control": ["if"],
    "variable.language": ["gl_Position"],
    "constant.numeric": ["4", "1.e-3", ".5f", "0xFFu", "2.0lf", "1"],
  });
});

test("GLSL has directives and comments that span lines", async () => {
  const shader = '#include <a.glsl>\n# define TWICE(x) \\\n  #x\n/* int\nint */ float a; // \\\nint\n#include "b"';
  await expectTokens(glsl, shader, {
    "keyword.control.directive": ["#include", "# define", "#include"],
    string: ["<a.glsl>", '"b"'],
    "entity.name.function.preprocessor": ["TWICE"],
    "storage.type": ["float"],
  });
});
