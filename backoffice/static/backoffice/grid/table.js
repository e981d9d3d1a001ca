// All that touches Tabulator. It draws the rows that are in view, and keeps the selection, which the mouse and the
// arrow keys move. Rows and columns count from 0, and the columns are those on show.

const ROW_HEIGHT = matchMedia("(pointer: coarse)").matches ? 40 : 32;
const HEAD_AND_SCROLL_BAR = 52;
const MOST_ROWS_IN_VIEW = 14;
const NUMBERS_WIDTH = 44;
const WIDTHS = { size: 84, number: 64, flag: 64, text: 96 };
const WIDTH_OF_A_LETTER = 7;
const CELL_PADDING = 22;
const WIDE = { code: 2, name: 3, material: 3, note: 2, product: 1 };
// Past this many rows, drawing all anew is quicker than changing each.
const MOST_ROWS_TO_CHANGE = 20;

// Tabulator takes a string for HTML, so text is always handed over as a node.
function drawCell(cell) {
  const name = cell.getField();
  const { faults, carried } = cell.getData();
  const element = cell.getElement();
  element.classList.toggle("carried", name in carried);
  element.setAttribute("aria-invalid", name in faults);
  const text = cell.getValue() || carried[name] || "";
  element.title = faults[name] ?? text; // a narrow column cuts off a name's end, which is often its thickness
  return document.createTextNode(text);
}

function definitionOf({ name, label, kind, help }) {
  const least = Math.max(name === "id" ? 0 : WIDTHS[kind], label.length * WIDTH_OF_A_LETTER + CELL_PADDING);
  const align = kind === "size" || kind === "number" ? "right" : "left";
  return {
    field: name,
    title: label,
    titleFormatter: () => Object.assign(document.createElement("span"), { textContent: label, title: help }),
    formatter: drawCell,
    hozAlign: align,
    headerHozAlign: align,
    ...(name in WIDE ? { minWidth: least + 12 * WIDE[name], widthGrow: WIDE[name] } : { width: least }),
  };
}

export class Table {
  #drawn = [];

  constructor(element, columns, { onReady, onLayout, onSelect, onClick, onDoubleClick }) {
    this.frame = element.parentElement;
    this.tabulator = new Tabulator(element, {
      data: [],
      index: "number",
      height: "100%",
      rowHeight: ROW_HEIGHT,
      layout: "fitColumns",
      nestedFieldSeparator: false,
      columns: columns.map(definitionOf),
      columnDefaults: { headerSort: false, resizable: "header" },
      rowHeader: { field: "number", width: NUMBERS_WIDTH, hozAlign: "center", frozen: true, resizable: false },
      selectableRange: 1,
      selectableRangeRows: true,
      selectableRangeColumns: true,
      selectableRangeAutoFocus: false,
    });
    this.tabulator.on("tableBuilt", () => {
      this.holder = element.querySelector(".tabulator-tableholder");
      for (const stop of element.querySelectorAll("[tabindex]")) stop.tabIndex = -1;
      onReady();
    });
    for (const event of ["rangeAdded", "rangeChanged"]) this.tabulator.on(event, onSelect);
    for (const event of ["renderComplete", "scrollVertical", "columnWidth"]) this.tabulator.on(event, onLayout);
    // These come after Tabulator's own listeners, which take the caret away to select the cell's text.
    this.frame.addEventListener("click", onClick);
    this.frame.addEventListener("dblclick", ({ target }) => target.matches(".tabulator-cell") && onDoubleClick());
  }

  showColumns(columns) {
    this.tabulator.setColumns(columns.map(definitionOf));
  }

  // Each row has the text of every column, its `faults` and what is `carried` into it.
  draw(rows) {
    const before = this.#drawn;
    this.#drawn = rows.map((row) => JSON.stringify(row));
    const data = rows.map((row, index) => ({ ...row, number: index + 1 }));
    const changed = data.filter((_, index) => this.#drawn[index] !== before[index]);
    this.frame.style.height = `${Math.min(rows.length, MOST_ROWS_IN_VIEW) * ROW_HEIGHT + HEAD_AND_SCROLL_BAR}px`;
    if (!before.length || rows.length < before.length || changed.length > MOST_ROWS_TO_CHANGE) {
      this.tabulator.replaceData(data);
      return;
    }
    for (const row of changed) {
      if (row.number > before.length) {
        this.tabulator.addRow(row);
      } else {
        const drawn = this.tabulator.getRow(row.number);
        drawn.update(row);
        drawn.reformat();
      }
    }
  }

  get selection() {
    const [range] = this.tabulator.getRanges();
    const column = (edge) => Math.max(0, edge - 1); // Tabulator counts the column of row numbers too
    const [top, bottom] = [range.getTopEdge() || 0, range.getBottomEdge() || 0];
    return { top, bottom, left: column(range.getLeftEdge() || 0), right: column(range.getRightEdge() || 0) };
  }

  select({ top, left, bottom = top, right = left }) {
    const cell = (row, column) => this.tabulator.getRow(row + 1).getCells()[column + 1];
    // After a click on a row's number or a heading, Tabulator would go on selecting whole rows or columns.
    this.tabulator.module("selectRange").selecting = "cell";
    this.tabulator.getRanges()[0].setBounds(cell(top, left), cell(bottom, right));
  }

  // Has a row drawn that is far out of view.
  fetchRow(row) {
    const wanted = this.tabulator.getRow(row + 1);
    if (!wanted.getElement().isConnected) wanted.scrollTo("top", true);
  }

  // Where a cell lies in `holder`. One that is not drawn has no height, and is out of the way.
  boxOf(row, column) {
    const { offsetLeft: left, offsetWidth: width } = this.tabulator.getColumns()[column + 1].getElement();
    const drawn = this.tabulator.getRows()[row]?.getElement();
    if (!drawn?.isConnected) return { top: -ROW_HEIGHT, left, width, height: 0 };
    return { top: drawn.offsetTop, left, width, height: ROW_HEIGHT };
  }
}
