// The editor's side of the commands. The client library registers the ones that the server advertises.

import * as vscode from "vscode";
import type { ExecuteCommandSignature } from "vscode-languageclient/node";

import { splitWords } from "./words";

export const LANGUAGES = ["glsl", "glib"];

/** The server's commands whose first argument is the URI of a shader or a scene. */
const DOCUMENT_COMMANDS = ["tesslab.trace", "tesslab.open", "tesslab.chooseScene"];

const LAST_FLAGS_KEY = "lastTraceFlags";

/** Returns the URI of the shader or scene in the active editor. If there is none, it shows an error. */
function activeUri(): string | undefined {
  const document = vscode.window.activeTextEditor?.document;
  if (document?.uri.scheme !== "file" || !LANGUAGES.includes(document.languageId)) {
    void vscode.window.showErrorMessage("Open a shader or a scene that is saved on disk, then run the command again.");
    return undefined;
  }
  return document.uri.toString();
}

/** Sends a command to the server, for the active editor if it has no arguments, and shows the error if it fails. */
export async function executeCommand(
  command: string,
  given: unknown[],
  next: ExecuteCommandSignature,
): Promise<unknown> {
  let args = given;
  if (given.length === 0 && DOCUMENT_COMMANDS.includes(command)) {
    const uri = activeUri();
    if (uri === undefined) {
      return undefined;
    }
    args = [uri];
  }

  try {
    return (await next(command, args)) as unknown;
  } catch (error) {
    if (!(error instanceof vscode.CancellationError)) {
      void vscode.window.showErrorMessage(error instanceof Error ? error.message : String(error));
    }
    return undefined;
  }
}

/** Asks for the flags of `tesslab trace`, and traces the active editor's scene with them. */
export async function traceWithFlags(memory: vscode.Memento): Promise<unknown> {
  const uri = activeUri();
  if (uri === undefined) {
    return undefined;
  }

  const text = await vscode.window.showInputBox({
    title: "Trace",
    prompt: "Flags for tesslab trace, such as --patch 3 --coord 0.5,0.5 or --where 'pond.tes:17:isnan(height)'",
    placeHolder: "--pixel 300,200",
    value: memory.get(LAST_FLAGS_KEY, ""),
    validateInput: (input: string): string | undefined =>
      splitWords(input) === undefined ? "A quote is not closed." : undefined,
  });
  const words = text === undefined ? undefined : splitWords(text);
  if (words === undefined) {
    return undefined;
  }

  await memory.update(LAST_FLAGS_KEY, text);
  return vscode.commands.executeCommand("tesslab.trace", uri, ...words);
}
