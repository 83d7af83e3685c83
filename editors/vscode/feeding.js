// What to feed, and the keys that give it to the REPL. It knows nothing of the editor.

/**
 * The lines around one, up to the blank lines on either side. On a blank line, it is the paragraph above.
 * @param {string[]} lines
 * @param {number} index
 */
function paragraph(lines, index) {
  const isBlank = (/** @type {number} */ at) => (lines[at] ?? "").trim() === "";
  let first = index;
  while (first > 0 && isBlank(first)) first--;
  let end = first;
  while (!isBlank(first - 1)) first--;
  while (!isBlank(end)) end++;
  return lines.slice(first, end).join("\n");
}

/**
 * Pastes a text as one entry, and enters it. An escape in it could end the paste, so it is written as Oz would.
 * @param {string} text
 */
function keys(text) {
  return `\x1b[200~${text.replaceAll("\x1b", "\\033").replace(/\r\n?/g, "\n").trimEnd()}\n\x1b[201~\r`;
}

module.exports = { keys, paragraph };
