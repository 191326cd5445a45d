// Finds the tesslab executable, and tells the user what to do if it does not run.

import { execFile } from "node:child_process";
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import * as vscode from "vscode";

const VERSION_TIMEOUT_MS = 10_000;

/** Returns the command that a `tesslab.path` setting names. A bare name is left to be found on the `PATH`. */
export function resolveCommand(setting: string, folder: string | undefined): string {
  const path = setting.trim() || "tesslab";
  if (/^~[/\\]/.test(path)) {
    return join(homedir(), path.slice(2));
  }
  return folder === undefined || basename(path) === path ? path : resolve(folder, path);
}

/**
 * Runs `command --version`, and returns a sentence that says why it failed, or `undefined` if it worked. The client
 * library would report the same failure in several notifications, none of which says what to do.
 */
export function whyUnusable(command: string): Promise<string | undefined> {
  return new Promise((settle) => {
    execFile(command, ["--version"], { timeout: VERSION_TIMEOUT_MS }, (error) => {
      if (error === null) {
        settle(undefined);
      } else if (error.code === "ENOENT") {
        settle(`The executable "${command}" was not found.`);
      } else if (error.code === "EACCES") {
        settle(`"${command}" is not an executable file.`);
      } else {
        settle(`"${command} --version" failed.`);
      }
    });
  });
}

export async function reportUnusable(reason: string): Promise<void> {
  const advice = 'Install tesslab on your PATH, or set "tesslab.path" to its executable.';
  const button = await vscode.window.showErrorMessage(`${reason} ${advice}`, "Open Setting");
  if (button !== undefined) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "tesslab.path");
  }
}
