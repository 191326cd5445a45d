// Stands in for the `vscode` module in the tests.

type Handler = (...args: unknown[]) => unknown;

/** What the editor holds, and what the extension has asked of it. */
class Editor {
  isTrusted = true;
  settings: Record<string, unknown> = {};
  document: { uri: { scheme: string; toString: () => string }; languageId: string } | undefined;
  /** The text that the user types in an input box, or the button that they press on an error. */
  answer: string | undefined;

  readonly errors: string[] = [];
  readonly inputBoxValues: string[] = [];
  readonly executed: unknown[][] = [];
  readonly handlers = new Map<string, Handler>();

  /** Runs the handler of a command or an event, and waits for it. */
  async fire(name: string, ...args: unknown[]): Promise<void> {
    const handler = this.handlers.get(name);
    if (handler === undefined) {
      throw new Error(`Nothing handles ${name}.`);
    }
    await handler(...args);
  }

  async changeSetting(key: string, value: unknown): Promise<void> {
    this.settings[key] = value;
    await this.fire("configuration", { affectsConfiguration: (name: string): boolean => name === key });
  }
}

export let editor = new Editor();

export function resetEditor(): void {
  editor = new Editor();
}

export class CancellationError extends Error {}

export const workspace = {
  get isTrusted(): boolean {
    return editor.isTrusted;
  },
  getConfiguration: (section: string): object => ({
    get: (key: string, fallback: unknown): unknown => editor.settings[`${section}.${key}`] ?? fallback,
  }),
  onDidGrantWorkspaceTrust: (handler: Handler): unknown => editor.handlers.set("trust", handler),
  onDidChangeConfiguration: (handler: Handler): unknown => editor.handlers.set("configuration", handler),
};

export const window = {
  get activeTextEditor(): object | undefined {
    return editor.document && { document: editor.document };
  },
  createOutputChannel: (): object => ({ appendLine: (): void => undefined }),
  showErrorMessage(message: string): Promise<string | undefined> {
    editor.errors.push(message);
    return Promise.resolve(editor.answer);
  },
  showInputBox({ value }: { value: string }): Promise<string | undefined> {
    editor.inputBoxValues.push(value);
    return Promise.resolve(editor.answer);
  },
};

export const commands = {
  registerCommand: (name: string, handler: Handler): unknown => editor.handlers.set(name, handler),
  executeCommand: (...call: unknown[]): unknown => editor.executed.push(call),
};
