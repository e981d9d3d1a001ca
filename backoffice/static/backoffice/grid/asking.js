// What a grid asks the server, so that sizes and headings have only one reader.

async function answerTo(address, otherwise) {
  try {
    return await (await fetch(address)).json();
  } catch {
    return otherwise; // The server is away, or the session has ended. Saving will say so.
  }
}

// Gives the `reading`, and whether it is a `fault`. `row` has the material, if the unit depends on that.
export function readSize(column, row, text) {
  const address = new URL(column.readSize, location.href);
  if (column.unitAs) {
    const chosen = column.unitInRow ? row[column.unitAs] : document.getElementById(column.unitFrom)?.value;
    address.searchParams.set(column.unitAs, chosen ?? "");
  }
  address.searchParams.set("text", text);
  return answerTo(address, { reading: "", fault: false });
}

const MOST_HEADINGS = 80;
const LONGEST_HEADING = 150;
const MOST_TITLE_ROWS = 5;

// Gives the `rows` under the grid's columns and what was `leftOut`, or null if there are no headings.
// They may stand under titles, but never under a row that has a number.
export async function readByHeadings(cells, terms) {
  const isWords = (text) => !/^\d/.test(text) && text.length <= LONGEST_HEADING;
  for (const [index, row] of cells.slice(0, -1).slice(0, MOST_TITLE_ROWS + 1).entries()) {
    if (row.length > MOST_HEADINGS || !row.every(isWords)) break;
    const found = row.filter(Boolean).length > 1 && (await readUnder(row, cells.slice(index + 1), terms));
    if (!found) continue;
    const titles = cells.slice(0, index).flatMap((texts) => texts.find(Boolean) ?? []);
    return { rows: found.rows, leftOut: [...titles.map((text) => `the row “${text}”`), ...found.leftOut] };
  }
  return null;
}

async function readUnder(headings, body, { columns, readHeadings }) {
  const address = new URL(readHeadings, location.href);
  for (const text of headings) address.searchParams.append("heading", text);
  for (const { name, label } of columns) {
    address.searchParams.append("column", name);
    address.searchParams.append("label", label);
  }
  const found = await answerTo(address, { columns: null });
  if (!found.columns) return null;
  const sizes = columns.filter(({ kind }) => kind === "size").map(({ name }) => name);

  function rowOf(cells) {
    const row = { ...found.given };
    found.columns.forEach((name, at) => {
      const text = cells[at] ?? "";
      // Under "Length (in)", 24 is 24 inches, whatever the material's unit is.
      const unit = found.units[at] ?? cells[found.unitColumn];
      const isBare = /^[\d\s.,/¼-¾⅐-⅞-]+$/.test(text);
      if (name) row[name] = unit && isBare && sizes.includes(name) ? `${text} ${unit}` : text;
    });
    return row;
  }

  const isLeftOut = (at) => !found.columns[at] && at !== found.unitColumn && body.some((cells) => cells[at]);
  return {
    rows: body.filter((cells) => cells.some(Boolean)).map(rowOf),
    leftOut: headings.flatMap((text, at) => (isLeftOut(at) ? [text ? `the column “${text}”` : `column ${at + 1}`] : [])),
  };
}
