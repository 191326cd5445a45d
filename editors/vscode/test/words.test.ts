import assert from "node:assert/strict";
import { test } from "node:test";

import { splitWords } from "../src/words";

test("white space separates words", () => {
  assert.deepEqual(splitWords("  --pixel\t300,200 "), ["--pixel", "300,200"]);
  assert.deepEqual(splitWords(" "), []);
});

test("quotes keep spaces and the other kind of quote", () => {
  assert.deepEqual(splitWords(`--where 'a.tes:3:x > 1' "it's"`), ["--where", "a.tes:3:x > 1", "it's"]);
  assert.deepEqual(splitWords(`--case="close up"'s' ''`), ["--case=close ups", ""]);
});

test("a backslash escapes as it does in a shell", () => {
  assert.deepEqual(splitWords(String.raw`a\ b \' 'c\' "d\"\\\e"`), ["a b", "'", "c\\", 'd"\\\\e']);
  assert.deepEqual(splitWords("a\\"), ["a\\"]);
});

test("nothing is expanded", () => {
  assert.deepEqual(splitWords("$HOME * ~ a>b"), ["$HOME", "*", "~", "a>b"]);
});

test("an unclosed quote is refused", () => {
  assert.equal(splitWords("--where 'a"), undefined);
  assert.equal(splitWords(String.raw`"a\"`), undefined);
});
