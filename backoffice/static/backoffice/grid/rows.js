// A grid's rows, with undo. A row has the text of its cells under the names of their columns, and perhaps `faults`
// and a `place`. Rows are replaced and never changed, so a step of the history is only a list of them.

const STEPS_KEPT = 200;

export class Rows {
  #past = [];
  #future = [];

  constructor(rows, { columns, carried, mark, fewestRows }) {
    this.names = columns.map((column) => column.name);
    this.carried = carried;
    this.mark = mark;
    this.fewest = fewestRows;
    this.all = this.#withRoom(rows);
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  isBlank(row) {
    return !this.names.some((name) => row[name]);
  }

  // Up to the last row that holds something.
  used(rows = this.all) {
    return rows.slice(0, rows.findLastIndex((row) => !this.isBlank(row)) + 1);
  }

  // What each row takes from above, as the server will read it. The first free row shows it too.
  carriedDown() {
    const firstFree = this.used().length;
    let above = "";
    return this.all.map((row, index) => {
      above = row[this.carried] || above;
      const takes = !row[this.carried] && !row[this.mark] && (index === firstFree || !this.isBlank(row));
      return takes ? above : "";
    });
  }

  // `changes` has the new cells for each row from `top` on. The list grows to hold them.
  write(top, changes) {
    const rows = [...this.all];
    changes.forEach((cells, offset) => {
      const row = rows[top + offset] ?? {};
      const faults = Object.entries(row.faults ?? {}).filter(([name]) => !(name in cells));
      rows[top + offset] = { ...row, ...cells, faults: Object.fromEntries(faults) };
    });
    this.replace(Array.from(rows, (row) => row ?? {}));
  }

  insert(index) {
    this.replace([...this.all.slice(0, index), {}, ...this.#standingAlone(index)]);
  }

  remove(top, bottom) {
    this.replace([...this.all.slice(0, top), ...this.#standingAlone(bottom + 1)]);
  }

  // The rows from `top` on, which keep what was carried into them whatever comes to lie above.
  #standingAlone(top) {
    const rows = this.all.slice(top);
    const first = rows.findIndex((row) => !row[this.mark] && !this.isBlank(row));
    const carried = first >= 0 && this.carriedDown()[top + first];
    if (carried) rows[first] = { ...rows[first], [this.carried]: carried };
    return rows;
  }

  replace(rows) {
    this.#past = [...this.#past.slice(-STEPS_KEPT), this.all];
    this.#future = [];
    this.all = this.#withRoom(rows);
  }

  // A fault is no step of the history.
  blame(index, name, message) {
    this.all = [...this.all];
    this.all[index] = { ...this.all[index], faults: { ...this.all[index].faults, [name]: message } };
  }

  undo() {
    this.#step(this.#past, this.#future);
  }

  redo() {
    this.#step(this.#future, this.#past);
  }

  #step(from, to) {
    if (!from.length) return;
    to.push(this.all);
    this.all = from.pop();
  }

  // There is always a free row at the end.
  #withRoom(rows) {
    const length = Math.max(this.fewest, this.used(rows).length + 1);
    return Array.from({ length }, (_, index) => rows[index] ?? {});
  }
}
