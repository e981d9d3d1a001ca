// The one text box of a grid. It lies over the chosen cell and always has the focus, unseen and with its text
// selected, so that any key, accent or input method types over the cell without losing a stroke.

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const ROWS_IN_A_PAGE = 12;

export class Cursor {
  // "chosen": keys act on the grid. "typing": arrows end the entry. "editing": arrows move within the text.
  #mode = "chosen";
  // Enter goes back to the column where a run of Tabs began.
  #tabbedFrom = null;
  #mayLeave = false;

  constructor(grid, holder, describedBy) {
    this.grid = grid;
    this.box = Object.assign(document.createElement("input"), { className: "cursor", autocomplete: "off" });
    this.box.spellcheck = false;
    this.box.setAttribute("autocapitalize", "off");
    this.box.setAttribute("aria-describedby", describedBy);
    holder.append(this.box);
    holder.addEventListener("focus", () => this.focus());
    holder.parentElement.addEventListener("mousedown", (event) => this.#pressed(event), { capture: true });
    this.box.addEventListener("keydown", (event) => this.#key(event));
    this.box.addEventListener("input", (event) => this.#typed(event));
    this.box.addEventListener("focus", () => this.isOpen || this.box.select());
    this.box.addEventListener("blur", () => this.commit());
  }

  get isOpen() {
    return this.#mode !== "chosen";
  }

  lay(area) {
    for (const side of ["top", "left", "width", "height"]) this.box.style[side] = `${area[side]}px`;
  }

  // Gives the box to a cell. An entry that is under way stays where it is.
  show(cell) {
    if (this.isOpen) return;
    this.cell = cell;
    this.box.value = cell.text;
    this.box.ariaLabel = `${cell.column.label}, row ${cell.row + 1}`;
    if (document.activeElement === this.box) this.box.select();
  }

  focus() {
    this.box.focus({ preventScroll: true });
    if (!this.isOpen) this.box.select();
  }

  edit() {
    this.focus();
    this.#setMode("editing");
    this.box.setSelectionRange(this.box.value.length, this.box.value.length);
  }

  commit(text = this.isOpen ? this.box.value : null) {
    this.#setMode("chosen");
    if (text !== null) this.grid.enter(this.cell, text);
  }

  #setMode(mode) {
    this.#mode = mode;
    this.box.classList.toggle("open", this.isOpen);
  }

  #pressed({ target }) {
    this.#tabbedFrom = null;
    if (target !== this.box) this.commit();
  }

  #typed({ inputType, isComposing }) {
    if (!this.isOpen) {
      this.#setMode("typing");
      this.grid.reveal();
    }
    const typed = this.box.value;
    const offers = this.grid.explain({ ...this.cell, text: typed }, { typing: true });
    // Where only one key or word begins so, the rest of it is filled in.
    const fitting = offers.filter(([value]) => value.toLowerCase().startsWith(typed.toLowerCase()));
    if (inputType === "insertText" && !isComposing && fitting.length === 1 && this.box.selectionEnd === typed.length) {
      this.box.value = typed + fitting[0][0].slice(typed.length);
      this.box.setSelectionRange(typed.length, this.box.value.length);
    }
  }

  #key(event) {
    const mayLeave = this.#mayLeave;
    if (event.key !== "Shift") this.#mayLeave = event.key === "Escape" && !this.isOpen;
    // Tabulator is left only the arrows, since it takes ' and " for keys that move.
    if (event.key in ARROWS && !this.isOpen) {
      this.#tabbedFrom = null;
      if (!event.shiftKey) setTimeout(() => this.grid.reveal()); // Tabulator scrolls the grid, but not the page
      return;
    }
    event.stopPropagation();
    if (event.isComposing || (event.key === "Tab" && mayLeave)) return;
    const action = this.#actionInAnyMode(event) ?? (this.isOpen ? null : this.#actionOnCells(event));
    if (action && action() !== false) event.preventDefault();
  }

  #actionInAnyMode({ key, shiftKey, ctrlKey, metaKey }) {
    const step = shiftKey ? -1 : 1;
    if (key === "Tab") return () => this.#tab(step);
    if (key === "Enter" && (this.isOpen || !(ctrlKey || metaKey))) {
      return () => this.#move(step, (this.#tabbedFrom ?? this.cell.at) - this.cell.at);
    }
    if (key === "F2") return () => this.edit();
    if (key in ARROWS && this.#mode === "typing") return () => this.#move(...ARROWS[key]);
    if (key !== "Escape" || !this.isOpen) return null;
    return () => {
      this.#setMode("chosen");
      this.grid.follow();
    };
  }

  #actionOnCells({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    const { grid } = this;
    if (altKey) return null; // AltGr counts as Ctrl and Alt, and types a letter
    if (ctrlKey || metaKey) {
      return {
        z: () => grid.act(shiftKey ? "redo" : "undo"),
        y: () => grid.act("redo"),
        d: () => grid.fillDown(),
        a: () => grid.select({ top: 0, left: 0, bottom: Infinity, right: Infinity }),
        enter: () => grid.act("insert"),
        delete: () => grid.act("remove"),
        home: () => this.#move(-Infinity, -Infinity),
        end: () => this.#move(Infinity, 0),
      }[key.toLowerCase()];
    }
    return {
      Delete: () => grid.fill(""),
      Backspace: () => grid.fill(""),
      Home: () => this.#move(0, -Infinity),
      End: () => this.#move(0, Infinity),
      PageUp: () => this.#move(-ROWS_IN_A_PAGE, 0),
      PageDown: () => this.#move(ROWS_IN_A_PAGE, 0),
    }[key];
  }

  #move(down, across) {
    const { row, at } = this.cell;
    this.#tabbedFrom = null;
    this.commit();
    this.grid.select({ top: row + down, left: at + across });
  }

  // From the end of a row it goes on to the next. At either end of the grid, it gives false and lets the focus go.
  #tab(step) {
    const { row, at } = this.cell;
    this.commit();
    const across = this.grid.columns.length;
    const next = row * across + at + step;
    if (next < 0 || next >= this.grid.length * across) return false;
    const top = Math.floor(next / across);
    this.#tabbedFrom = top === row ? Math.min(this.#tabbedFrom ?? at, next % across) : null;
    this.grid.select({ top, left: next % across });
    return true;
  }
}
