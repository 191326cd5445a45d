// The parts of the TextMate grammar format that the grammars use. Regular expressions are in Oniguruma's syntax.

export interface Rule {
  name?: string;
  match?: string;
  captures?: Record<number, Rule>;
  begin?: string;
  beginCaptures?: Record<number, Rule>;
  end?: string;
  endCaptures?: Record<number, Rule>;
  patterns?: Rule[];
}

export interface Grammar {
  scopeName: string;
  patterns: Rule[];
}

/** Returns a regular expression that matches any of the words, which are separated by white space. */
export function anyOf(words: string): string {
  return `(?:${words.trim().split(/\s+/).join("|")})`;
}
