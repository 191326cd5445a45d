// Stands in for `vscode-languageclient/node` in the tests. It starts no process.

export const RevealOutputChannelOn = { Never: 4 };
export const State = { Running: 2 };

/** Every client that has been made, in order. */
export const clients: LanguageClient[] = [];

export class LanguageClient {
  private isStarted = false;

  constructor(
    readonly id: string,
    readonly name: string,
    readonly server: { command: string; args: string[] },
    readonly options: { initializationOptions: unknown },
  ) {
    clients.push(this);
  }

  onDidChangeState(): void {
    // The state of this client changes only when the extension asks.
  }

  isRunning(): boolean {
    return this.isStarted;
  }

  start(): Promise<void> {
    this.isStarted = true;
    return Promise.resolve();
  }

  dispose(): Promise<void> {
    this.isStarted = false;
    return Promise.resolve();
  }
}
