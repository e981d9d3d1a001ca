// Cells as spreadsheets put them on the clipboard: tabs between the cells, and a line for each row.

// A cell is in quotes only if they close at its end, so an inch mark or a ditto mark stays what it is.
const cellBefore = (gap) =>
  new RegExp(`(?:"((?:[^"${gap}\\n]|"")(?:[^"\\t]|"")*)"|([^${gap}\\n]*))(${gap}|\\n|$)`, "y");
// A spreadsheet would take such text for a formula, unless an apostrophe leads it.
const FORMULA = /^[=+@-](?![\d.,]*$)/;
// "Side, left" is one cell.
const FEWEST_CELLS = { ";": 2, ",": 3 };

// Text from a CSV file has semicolons or commas in place of tabs. They count only if they give every line the same
// number of cells, and commas only under headings, since they may be decimal ones.
export function cellsIn(pasted) {
  const text = pasted.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  const startsWithNumbers = /(^|,)\s*\d/.test(text.split("\n", 1)[0]);
  const gaps = startsWithNumbers ? [";"] : [";", ","];
  for (const gap of text.includes("\t") ? [] : gaps) {
    const rows = split(text, gap).filter((cells) => cells.some(Boolean));
    const width = rows[0]?.length;
    if (rows.length > 1 && width >= FEWEST_CELLS[gap] && rows.every((cells) => cells.length === width)) return rows;
  }
  return split(text, "\t");
}

function split(text, gap) {
  const next = cellBefore(gap);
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
