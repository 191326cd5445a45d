/** The characters that a backslash escapes inside double quotes. */
const ESCAPED_IN_QUOTES = '"\\$`';

/**
 * Splits text into words as a POSIX shell does, with quotes and backslashes but with no expansion. Returns
 * `undefined` if a quote is not closed.
 */
export function splitWords(text: string): string[] | undefined {
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;

  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    const next = text.charAt(index + 1);
    const canEscape = quote === undefined || (quote === '"' && ESCAPED_IN_QUOTES.includes(next));

    if (character === "\\" && next !== "" && canEscape) {
      word = (word ?? "") + next;
      index++;
    } else if (character === quote) {
      quote = undefined;
    } else if (quote === undefined && (character === '"' || character === "'")) {
      quote = character;
      word ??= "";
    } else if (quote !== undefined || !/\s/.test(character)) {
      word = (word ?? "") + character;
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }

  if (quote !== undefined) {
    return undefined;
  }
  return word === undefined ? words : [...words, word];
}
