import assert from "node:assert/strict";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { after, beforeEach, test } from "node:test";
import type { ExtensionContext } from "vscode";

import { executeCommand } from "../src/commands";
import { resolveCommand } from "../src/executable";
import { activate, deactivate } from "../src/extension";
import { clients } from "./mocks/client";
import { CancellationError, editor, resetEditor } from "./mocks/vscode";

const SHADER = "file:///shaders/pond.tes";

// The executable is a script that leaves a file behind, so a test can tell whether anything ran it.
const folder = mkdtempSync(join(tmpdir(), "tesslab-extension-"));
const executable = join(folder, "tesslab");
const evidence = `${executable}.ran`;
writeFileSync(executable, '#!/bin/sh\n: > "$0.ran"\n', { mode: 0o755 });

beforeEach(() => {
  resetEditor();
  editor.settings = { "tesslab.path": executable, "tesslab.timeout": 10 };
  editor.document = { uri: { scheme: "file", toString: (): string => SHADER }, languageId: "glsl" };
  clients.length = 0;
  rmSync(evidence, { force: true });
});

after(() => {
  rmSync(folder, { recursive: true });
});

async function start(): Promise<void> {
  const memory = new Map<string, unknown>();
  const workspaceState = {
    get: (key: string, fallback: unknown): unknown => memory.get(key) ?? fallback,
    update: (key: string, value: unknown): unknown => memory.set(key, value),
  };
  await activate({ subscriptions: [], workspaceState } as unknown as ExtensionContext);
}

function running(): boolean[] {
  return clients.map((client) => client.isRunning());
}

function echo(_command: string, args: unknown[]): unknown[] {
  return args;
}

test("nothing runs in an untrusted workspace until trust is granted", async () => {
  editor.isTrusted = false;
  await start();
  await editor.fire("tesslab.restartServer");
  await editor.fire("tesslab.traceWithFlags");
  await editor.changeSetting("tesslab.timeout", 5);
  assert.deepEqual(running(), []);
  assert.equal(existsSync(evidence), false);

  editor.isTrusted = true;
  await editor.fire("trust");
  assert.deepEqual(running(), [true]);
  assert.equal(existsSync(evidence), true);
});

test("an untrusted workspace cannot choose the executable", () => {
  const { capabilities } = JSON.parse(readFileSync("package.json", "utf8")) as {
    capabilities: { untrustedWorkspaces: Record<string, unknown> };
  };
  assert.equal(capabilities.untrustedWorkspaces.supported, "limited");
  assert.deepEqual(capabilities.untrustedWorkspaces.restrictedConfigurations, ["tesslab.path"]);
});

test("the server restarts when one of its settings changes, and for no other setting", async () => {
  await start();
  await editor.changeSetting("editor.fontSize", 20);
  assert.deepEqual(running(), [true]);

  await editor.changeSetting("tesslab.path", executable);
  await editor.changeSetting("tesslab.timeout", 30);
  assert.deepEqual(running(), [false, false, true]);
  assert.deepEqual(clients[2]?.server, { command: executable, args: ["lsp"] });
  assert.deepEqual(clients[2].options.initializationOptions, { timeout: 30 });
});

test("overlapping restarts leave one server, and deactivation stops it", async () => {
  await start();
  await Promise.all([editor.fire("tesslab.restartServer"), editor.fire("tesslab.restartServer")]);
  assert.deepEqual(running(), [false, false, true]);

  await deactivate();
  assert.deepEqual(running(), [false, false, false]);
});

test("a missing executable gives one error, whose button opens the setting", async () => {
  editor.settings["tesslab.path"] = join(folder, "missing");
  editor.answer = "Open Setting";
  await start();
  assert.deepEqual(running(), []);
  assert.equal(editor.errors.length, 1);
  assert.match(editor.errors.join(), /missing" was not found\. Install tesslab/);
  assert.deepEqual(editor.executed, [["workbench.action.openSettings", "tesslab.path"]]);

  await editor.changeSetting("tesslab.path", executable);
  assert.deepEqual(running(), [true]);
});

test("a path may be relative to the workspace or to the home folder", () => {
  assert.equal(resolveCommand("tesslab", "/project"), "tesslab");
  assert.equal(resolveCommand(" ", "/project"), "tesslab");
  assert.equal(resolveCommand("target/debug/tesslab", "/project"), "/project/target/debug/tesslab");
  assert.equal(resolveCommand("/opt/tesslab", "/project"), "/opt/tesslab");
  assert.equal(resolveCommand("~/bin/tesslab", "/project"), join(homedir(), "bin/tesslab"));
});

test("a command with no arguments applies to the active editor", async () => {
  for (const command of ["tesslab.trace", "tesslab.open", "tesslab.chooseScene"]) {
    assert.deepEqual(await executeCommand(command, [], echo), [SHADER]);
    assert.deepEqual(await executeCommand(command, ["file:///a.glib"], echo), ["file:///a.glib"]);
  }
  assert.deepEqual(await executeCommand("tesslab.stopTracing", [], echo), []);

  editor.document = undefined;
  assert.equal(await executeCommand("tesslab.trace", [], echo), undefined);
  assert.equal(editor.errors.length, 1);
});

test("a failed command shows the server's message, and a cancelled one shows nothing", async () => {
  await executeCommand("tesslab.trace", [], () => Promise.reject(new Error("No draw wrote that pixel.")));
  await executeCommand("tesslab.trace", [], () => Promise.reject(new CancellationError()));
  assert.deepEqual(editor.errors, ["No draw wrote that pixel."]);
});

test("the flags of a trace are split into words, and are offered again", async () => {
  const flags = "--where 'pond.tes:17:height > 1'";
  await start();
  editor.answer = flags;
  await editor.fire("tesslab.traceWithFlags");
  editor.answer = undefined;
  await editor.fire("tesslab.traceWithFlags");

  assert.deepEqual(editor.inputBoxValues, ["", flags]);
  assert.deepEqual(editor.executed, [["tesslab.trace", SHADER, "--where", "pond.tes:17:height > 1"]]);
});
