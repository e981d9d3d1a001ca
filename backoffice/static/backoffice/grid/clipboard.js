// Cells as spreadsheets put them on the clipboard: tabs between the cells, and a line for each row.

// A cell is in quotes only if they close at its end, so an inch mark or a ditto mark stays what it is.
const cellBefore = (gap) =>
  new RegExp(`(?:"((?:[^"${gap}\\n]|"")(?:[^"\\t]|"")*)"|([^${gap}\\n]*))(${gap}|\\n|$)`, "y");
// A spreadsheet would take such text for a formula, unless an apostrophe leads it.
const FORMULA = /^[=+@-](?![\d.,]*$)/;

// Text that is copied from a CSV file has semicolons instead. A comma may be a decimal one, and parts nothing.
function gapIn(text) {
  const lines = text.split("\n");
  return !text.includes("\t") && lines.length > 1 && lines.every((line) => line.includes(";")) ? ";" : "\t";
}

export function cellsIn(pasted) {
  const text = pasted.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  const next = cellBefore(gapIn(text));
  const rows = [[]];
  for (;;) {
    const [, quoted, plain, end] = next.exec(text);
    const cell = (plain ?? quoted.replaceAll('""', '"').replaceAll("\n", " ")).trim();
    rows.at(-1).push(cell.startsWith("'") && FORMULA.test(cell.slice(1)) ? cell.slice(1) : cell);
    if (!end) return rows;
    if (end === "\n") rows.push([]);
  }
}

export function textOf(rows) {
  const written = (cell) => {
    if (/^"|[\t\n]/.test(cell)) return `"${cell.replaceAll('"', '""').replaceAll("\t", " ")}"`;
    return FORMULA.test(cell) ? `'${cell}` : cell;
  };
  return rows.map((cells) => cells.map(written).join("\t")).join("\n");
}
