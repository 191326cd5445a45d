import * as vscode from "vscode";
import { LanguageClient, RevealOutputChannelOn, State } from "vscode-languageclient/node";

import { LANGUAGES, executeCommand } from "./commands";
import { reportUnusable, resolveCommand, whyUnusable } from "./executable";

/** Starts and stops `tesslab lsp`. */
export class Server {
  private client: LanguageClient | undefined;

  /** The last start or stop that was requested. Each waits for the one before, so two servers never run at once. */
  private pending = Promise.resolve();

  constructor(private readonly output: vscode.OutputChannel) {}

  get isRunning(): boolean {
    return this.client?.isRunning() ?? false;
  }

  /** Stops the server if it is running, and starts it with the current settings if the workspace is trusted. */
  restart(): Promise<void> {
    void this.stop();
    return this.enqueue(() => this.startClient());
  }

  stop(): Promise<void> {
    return this.enqueue(() => this.stopClient());
  }

  private enqueue(task: () => Promise<void>): Promise<void> {
    // The client library notifies the user of a failed start, so a failure is only logged here.
    this.pending = this.pending.then(task).catch((error: unknown) => {
      this.output.appendLine(String(error));
    });
    return this.pending;
  }

  private async startClient(): Promise<void> {
    // The server runs the workspace's shaders on the graphics driver, so no process may start without trust.
    if (!vscode.workspace.isTrusted) {
      return;
    }

    const settings = vscode.workspace.getConfiguration("tesslab");
    const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
    const command = resolveCommand(settings.get("path", ""), folder);
    const reason = await whyUnusable(command);
    if (reason !== undefined) {
      void reportUnusable(reason);
      return;
    }

    this.client = new LanguageClient(
      "tesslab",
      "tesslab",
      { command, args: ["lsp"] },
      {
        documentSelector: LANGUAGES.map((language) => ({ scheme: "file", language })),
        initializationOptions: { timeout: settings.get<number>("timeout") },
        middleware: { executeCommand },
        outputChannel: this.output,
        // The middleware shows a failed command's own message, so the library must not add a second notification.
        revealOutputChannelOn: RevealOutputChannelOn.Never,
      },
    );
    this.client.onDidChangeState(({ newState }) => {
      void vscode.commands.executeCommand("setContext", "tesslab.isServerRunning", newState === State.Running);
    });
    await this.client.start();
  }

  private async stopClient(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose();
  }
}
