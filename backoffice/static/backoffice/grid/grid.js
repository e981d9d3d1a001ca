// Makes each [data-grid] a spreadsheet; backoffice/kit/grid.py is the server's side. The element's `grid` has `rows`
// and `setRows`. It sends "grid:change", and before a paste "grid:paste", which a page may cancel to read it itself.

import { readByHeadings, readSize } from "./asking.js";
import { cellsIn, textOf } from "./clipboard.js";
import { Cursor } from "./cursor.js";
import { Rows } from "./rows.js";
import { Table } from "./table.js";

const READING_PAUSE_MS = 200;
const MOST_FAULTS_LISTED = 5;
const MOST_OFFERS = 8;

const within = (number, length) => Math.max(0, Math.min(number, length - 1));

function button(text, className, onclick) {
  return Object.assign(document.createElement("button"), { type: "button", textContent: text, className, onclick });
}

class Grid {
  #openSections = new Set([""]);
  #readingTimer;
  #explained;
  #isDrawing = false;
  #drawnRows = new Set();

  constructor(element) {
    this.element = element;
    this.field = element.querySelector("input[type=hidden]");
    this.terms = JSON.parse(element.querySelector("script[type='application/json']").textContent);
    const rows = JSON.parse(this.field.value).map((row, index) => ({ ...row, faults: this.terms.faults[index] }));
    this.list = new Rows(rows, this.terms);
    this.#openFilledSections();
    this.table = new Table(this.#part("table"), this.columns, {
      onReady: () => this.#start(),
      onLayout: () => requestAnimationFrame(() => this.#layCursor()),
      // Tabulator moves a selection's two ends one after the other.
      onSelect: () => this.#isDrawing || queueMicrotask(() => this.follow()),
      onClick: () => this.cursor.focus(),
      onDoubleClick: () => this.cursor.edit(),
    });
  }

  get columns() {
    return this.terms.columns.filter(({ section }) => this.#openSections.has(section));
  }

  get length() {
    return this.list.all.length;
  }

  // The rows that hold something, as they were typed.
  rows() {
    this.cursor?.commit();
    return this.#typed().filter((row) => !this.list.isBlank(row));
  }

  setRows(rows, { append = false } = {}) {
    const asText = (row) => Object.fromEntries(this.list.names.map((name) => [name, String(row[name] ?? "")]));
    const given = rows.map((row) => ({ ...asText(row), faults: row.faults }));
    this.#change(() => this.list.replace([...(append ? this.list.used() : []), ...given]));
  }

  select({ top, left, bottom = top, right = left }) {
    this.#selectQuietly({ top, left, bottom, right });
    this.reveal();
  }

  reveal() {
    const scroll = () => {
      this.table.fetchRow(this.cursor.cell.row);
      this.#layCursor();
      this.cursor.box.scrollIntoView({ block: "nearest", inline: "nearest" });
    };
    scroll();
    // If the grid has just grown, Tabulator lays out its rows once more before the next picture.
    requestAnimationFrame(() => setTimeout(scroll));
  }

  // Brings the cursor and the line over the grid to the selection.
  follow() {
    if (!this.cursor) return;
    const { top, left } = this.table.selection;
    const [row, at] = [within(top, this.length), within(left, this.columns.length)];
    const column = this.columns[at];
    const cell = { row, at, column, text: this.list.all[row][column.name] ?? "" };
    this.cursor.show(cell);
    this.#layCursor();
    this.#part("place").textContent = this.cursor.box.ariaLabel;
    if (!this.cursor.isOpen) this.explain(cell);
  }

  async enter({ row, column }, typed) {
    const offer = column.offers.find(([value]) => value === typed) ?? this.#onlyOfferLike(column, typed);
    const text = offer ? offer[0] : typed.trim();
    if (text === (this.list.all[row][column.name] ?? "")) return this.follow();
    this.#change(() => this.list.write(row, [{ [column.name]: text }]));
    if (column.kind !== "size" || !text) return;
    const { reading, fault } = await readSize(column, this.#withCarried(row), text);
    if (fault && this.list.all[row]?.[column.name] === text) {
      this.list.blame(row, column.name, reading);
      this.#draw();
    }
  }

  fill(text) {
    this.#writeSelection(() => text);
  }

  // From the selection's first row, or for a single row from the one above.
  fillDown() {
    const { top, bottom } = this.table.selection;
    const source = this.list.all[top === bottom ? top - 1 : top];
    if (source) this.#writeSelection((name) => source[name] ?? "");
  }

  act(what) {
    const { top, bottom, left } = this.table.selection;
    const before = this.list.all;
    this.#change(() => this.list[what](top, bottom));
    const changed = this.list.all.findIndex((row, index) => row !== before[index]);
    const isChanged = ({ name }) => (this.list.all[changed][name] ?? "") !== (before[changed]?.[name] ?? "");
    if (["undo", "redo"].includes(what) && changed >= 0) {
      this.select({ top: changed, left: this.columns.findIndex(isChanged) });
    } else {
      this.select({ top, left });
    }
  }

  // Says over the grid what is wrong with a cell, how its size is read, or what it takes. Gives the offers that fit.
  explain(cell, { typing = false } = {}) {
    const { row, column, text } = cell;
    const fault = typing ? "" : this.list.all[row].faults?.[column.name];
    const say = (words, isFault) => {
      this.#part("status").textContent = words;
      this.#part("status").classList.toggle("fault", Boolean(isFault));
    };
    say(fault || column.help, fault);
    this.#explained = cell;
    clearTimeout(this.#readingTimer);
    if (column.kind === "size" && text.trim() && !fault) {
      this.#readingTimer = setTimeout(async () => {
        const answer = await readSize(column, this.#withCarried(row), text);
        if (this.#explained === cell) say(answer.reading, answer.fault);
      }, READING_PAUSE_MS);
    }
    const sought = typing ? text.toLowerCase() : "";
    const offers = column.offers.filter(([value]) => value.toLowerCase().includes(sought));
    const buttons = offers.slice(0, MOST_OFFERS).map(([value, words]) => {
      const offer = button(words, "btn small", () => this.cursor.commit(value));
      offer.tabIndex = -1; // the keyboard types it instead
      offer.onmousedown = (event) => event.preventDefault();
      return offer;
    });
    const more = offers.length - buttons.length;
    this.#part("offers").replaceChildren(...buttons, more ? `and ${more} more: type to find them` : "");
    return offers;
  }

  #part(name) {
    return this.element.querySelector(`[data-${name}]`);
  }

  #layCursor() {
    const cell = this.cursor?.cell;
    if (cell) this.cursor.lay(this.table.boxOf(cell.row, within(cell.at, this.columns.length)));
  }

  #start() {
    const name = this.field.name;
    this.table.holder.closest("[role=grid]")?.setAttribute("aria-label", this.terms.label);
    this.cursor = new Cursor(this, this.table.holder, `${name}-status ${name}-keys`);
    this.cursor.box.addEventListener("paste", (event) => this.#paste(event));
    this.cursor.box.addEventListener("copy", (event) => this.#copy(event));
    this.cursor.box.addEventListener("cut", (event) => this.#copy(event) && this.fill(""));
    for (const tool of this.element.querySelectorAll("[data-do]")) {
      tool.addEventListener("click", () => {
        this.act(tool.dataset.do);
        this.cursor.focus();
      });
    }
    for (const section of new Set(this.terms.columns.map((column) => column.section))) {
      if (section) this.#part("sections").append(button(section, "btn small", () => this.#toggle(section)));
    }
    this.field.form?.addEventListener("submit", (event) => this.#send(event));
    this.#draw({ top: 0, left: 0 }, { columns: this.list.canUndo }); // a page may have set rows already
    const [first] = this.#faults();
    if (first) this.#goTo(first);
  }

  #change(change) {
    this.#note("");
    change();
    const shown = this.columns.length;
    this.#openFilledSections({ only: (row) => !this.#drawnRows.has(row) });
    this.field.value = JSON.stringify(this.#typed());
    if (!this.cursor) return; // it is drawn once Tabulator is ready
    this.#draw(this.table.selection, { columns: this.columns.length !== shown });
    this.element.dispatchEvent(new CustomEvent("grid:change", { bubbles: true }));
  }

  #draw(selection = this.table.selection, { columns = false } = {}) {
    const carried = this.list.carriedDown();
    const blank = Object.fromEntries(this.list.names.map((name) => [name, ""]));
    this.#isDrawing = true;
    if (columns) this.table.showColumns(this.columns);
    this.table.draw(
      this.list.all.map((row, index) => ({
        ...blank,
        ...row,
        faults: row.faults ?? {},
        carried: carried[index] ? { [this.terms.carried]: carried[index] } : {},
      })),
    );
    this.#isDrawing = false;
    this.#drawnRows = new Set(this.list.all);
    this.#selectQuietly(selection);
    this.element.querySelector("[data-do=undo]").disabled = !this.list.canUndo;
    this.element.querySelector("[data-do=redo]").disabled = !this.list.canRedo;
    for (const toggle of this.#part("sections").children) toggle.ariaPressed = this.#openSections.has(toggle.textContent);
    this.#listFaults();
  }

  #selectQuietly({ top, left, bottom = top, right = left }) {
    const [down, across] = [this.length, this.columns.length];
    const rows = { top: within(top, down), bottom: within(bottom, down) };
    this.table.select({ ...rows, left: within(left, across), right: within(right, across) });
    this.follow();
  }

  #typed() {
    const given = ([name, value]) => name !== "faults" && value !== "" && value !== null;
    return this.list.used().map((row) => Object.fromEntries(Object.entries(row).filter(given)));
  }

  #withCarried(index) {
    const row = this.list.all[index];
    const name = this.terms.carried;
    const text = row?.[name] || this.list.all.slice(0, index).findLast((above) => above[name])?.[name] || "";
    const column = this.terms.columns.find((one) => one.name === name);
    return { ...row, [name]: (column && this.#onlyOfferLike(column, text)?.[0]) ?? text };
  }

  #onlyOfferLike(column, text) {
    const alike = column.offers.filter(([value]) => value.toLowerCase() === text.trim().toLowerCase());
    return alike.length === 1 ? alike[0] : undefined;
  }

  #writeSelection(textFor) {
    const { top, bottom, left, right } = this.table.selection;
    const names = this.columns.slice(left, right + 1).map(({ name }) => name);
    const cells = Object.fromEntries(names.map((name) => [name, textFor(name)]));
    // A whole column ends with the list, and not with the free row under it.
    const used = this.list.used().length;
    const end = top === 0 && used > 1 ? Math.min(bottom + 1, used) : bottom + 1;
    this.#change(() => this.list.write(top, Array(end - top).fill(cells)));
  }

  #openFilledSections({ only = () => true } = {}) {
    const rows = this.list.all.filter(only);
    for (const { name, section } of this.terms.columns) {
      if (rows.some((row) => row[name] || row.faults?.[name])) this.#openSections.add(section);
    }
  }

  #toggle(section) {
    if (!this.#openSections.delete(section)) this.#openSections.add(section);
    const { top } = this.table.selection;
    const left = this.columns.findIndex((column) => column.section === section);
    this.#draw({ top, left }, { columns: true });
    this.select({ top, left });
  }

  #faults() {
    return this.list.all.flatMap(({ faults }, row) =>
      faults ? this.terms.columns.filter(({ name }) => faults[name]).map((column) => ({ row, column })) : [],
    );
  }

  #listFaults() {
    const faults = this.#faults();
    const items = faults.slice(0, MOST_FAULTS_LISTED).map((fault) => {
      const { row, column } = fault;
      const words = `Row ${row + 1}, ${column.label}: ${this.list.all[row].faults[column.name]}`;
      return button(words, "", () => this.#goTo(fault));
    });
    if (faults.length > items.length) items.push(`And ${faults.length - items.length} more, marked in their cells.`);
    const listed = items.map((item) => {
      const line = document.createElement("li");
      line.append(item);
      return line;
    });
    this.#part("faults").replaceChildren(...listed);
  }

  #goTo({ row, column }) {
    if (!this.#openSections.has(column.section)) this.#toggle(column.section);
    this.select({ top: row, left: this.columns.indexOf(column) });
    this.cursor.focus();
  }

  #note(text) {
    Object.assign(this.#part("note"), { textContent: text, hidden: !text });
  }

  #copy(event) {
    if (this.cursor.isOpen) return false;
    const { top, bottom, left, right } = this.table.selection;
    const carried = this.list.carriedDown();
    const cellsOf = (row, index) =>
      this.columns.slice(left, right + 1).map(({ name }) => {
        const isCarried = name === this.terms.carried && !this.list.isBlank(row);
        return row[name] || (isCarried ? carried[top + index] : "");
      });
    event.clipboardData.setData("text/plain", textOf(this.list.all.slice(top, bottom + 1).map(cellsOf)));
    event.preventDefault();
    return true;
  }

  async #paste(event) {
    const text = event.clipboardData.getData("text/plain");
    const cells = cellsIn(text);
    const isOneCell = cells.length === 1 && cells[0].length === 1;
    if (isOneCell && this.cursor.isOpen) return;
    event.preventDefault();
    this.cursor.commit();
    const { top, left } = this.table.selection;
    const detail = { text, cells, row: top, column: this.columns[left].name };
    const asked = new CustomEvent("grid:paste", { bubbles: true, cancelable: true, detail });
    if (!text || !this.element.dispatchEvent(asked)) return;
    if (isOneCell) return this.fill(cells[0][0]);
    // A row that adds up those above it would be taken for one more part.
    const sums = cells.slice(1).filter((texts) => this.#isSum(texts));
    const list = cells.filter((texts) => !sums.includes(texts));
    const { rows, leftOut } = (await readByHeadings(list, this.terms)) ?? this.#readByPlace(list, left);
    leftOut.push(...sums.map((texts) => `the row “${texts.find(Boolean)}”`));
    if (top + rows.length > this.terms.mostRows) {
      return this.#note(`Nothing was pasted: the grid takes ${this.terms.mostRows} rows. Upload a longer list as a file.`);
    }
    this.#change(() => this.list.write(top, rows));
    if (leftOut.length) this.#note(`Left out: ${leftOut.join(", ")}.`);
  }

  #isSum(texts) {
    const [word, ...sums] = texts.filter(Boolean);
    return sums.length > 0 && this.terms.totalWords.includes(word.toLowerCase().replace(/:$/, ""));
  }

  #readByPlace(cells, left) {
    const names = this.columns.slice(left).map(({ name }) => name);
    const widest = Math.max(...cells.map((texts) => texts.findLastIndex(Boolean) + 1));
    return {
      rows: cells.map((texts) => Object.fromEntries(texts.slice(0, names.length).map((text, at) => [names[at], text]))),
      leftOut: widest > names.length ? [`all after the first ${names.length} of ${widest} columns`] : [],
    };
  }

  // The server would refuse a request that is too large without giving the rows back.
  #send(event) {
    this.cursor.commit();
    if (new URLSearchParams({ rows: this.field.value }).toString().length <= this.terms.mostBytes) return;
    event.preventDefault();
    event.stopPropagation();
    this.#note("These rows are too much for one form. Remove some, or upload the list as a file.");
  }
}

for (const element of document.querySelectorAll("[data-grid]")) element.grid = new Grid(element);
