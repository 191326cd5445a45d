import * as vscode from "vscode";

import { traceWithFlags } from "./commands";
import { Server } from "./server";

/** The settings that the server reads only when it starts. */
const STARTUP_SETTINGS = ["tesslab.path", "tesslab.timeout"];

let activeServer: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const output = vscode.window.createOutputChannel("tesslab");
  const server = new Server(output);
  activeServer = server;

  context.subscriptions.push(
    output,
    vscode.commands.registerCommand("tesslab.restartServer", () => server.restart()),
    vscode.commands.registerCommand("tesslab.traceWithFlags", async () => {
      if (!server.isRunning) {
        void vscode.window.showErrorMessage('The server is not running. Run "tesslab: Restart Server" to start it.');
        return undefined;
      }
      return traceWithFlags(context.workspaceState);
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      if (STARTUP_SETTINGS.some((setting) => event.affectsConfiguration(setting))) {
        await server.restart();
      }
    }),
  );

  await server.restart();
}

export async function deactivate(): Promise<void> {
  await activeServer?.stop();
  activeServer = undefined;
}
