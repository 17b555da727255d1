// A file's text stays text, in a terminal and on the page.

/**
 * Text from a file or its name, with whatever could move the cursor, reorder a line or hide itself written as an
 * escape.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}
