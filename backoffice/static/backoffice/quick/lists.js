// Brings a pasted list or a file into the grid of parts. The server's reader does the reading, and may ask first.

import { ask, form, gridOf, rowsOf } from "./server.js";
import { fillIn, hasOwnSizes } from "./usual.js";

const pasted = form.querySelector("[data-pasted]");
const account = form.querySelector("[data-account]");

// The list in hand: its `file` unless it was pasted, and once it is added its `text` and the rows `before` it.
let list = null;
let isAdding = false;

export const isWaiting = () => Boolean(pasted.value.trim() || (list && !list.before));

function say(words) {
  const note = Object.assign(document.createElement("p"), { className: "note bad", role: "alert", textContent: words });
  account.replaceChildren(note);
  account.hidden = false;
}

function add(rows, unit) {
  list.before ??= rowsOf("parts");
  list.text = pasted.value || list.text;
  pasted.value = "";
  form.elements.unit.value = unit;
  form.elements.name.value ||= list.file?.name.replace(/\.[^.]*$/, "") ?? "";
  isAdding = true;
  gridOf("parts").setRows([...list.before, ...rows]);
  isAdding = false;
}

async function read(answers = []) {
  const asked = list;
  const keepsUnit = (list.before ?? rowsOf("parts")).length > 0 || hasOwnSizes();
  // The mark says UTF-8, so that the reader need not work that out.
  const file = list.file ?? new File(["\ufeff", pasted.value || list.text || ""], "pasted rows");
  const entries = [["file", file], ["unit", form.elements.unit.value], ...answers.map((answer) => ["settle", answer])];
  try {
    const reply = await ask(form.dataset.read, keepsUnit ? [...entries, ["keep_unit", "on"]] : entries);
    if (asked !== list) return;
    account.innerHTML = reply.account; // the server has escaped the users' text in it
    account.hidden = false;
    if (reply.rows) add(reply.rows, reply.unit);
    (account.querySelector("[role=alert] [data-answer]") ?? account).focus({ preventScroll: true });
    account.scrollIntoView({ block: "nearest" });
    if (reply.rows) await fillIn();
  } catch (error) {
    list = null;
    say(`The list could not be read. ${error.message}`);
  }
}

export function readText(text) {
  pasted.value = text;
  list = {};
  return read();
}

function readFile(file) {
  pasted.value = "";
  list = { file };
  return read();
}

// Reads what was typed into the box, or else leads to the question that is still open.
export async function settle() {
  if (list && !list.before) account.querySelector("[data-answer]")?.focus();
  else await readText(pasted.value);
}

// Reading again would take back what was typed in the grid since.
export function noteChange() {
  if (!isAdding) account.querySelector("[data-again] [data-answer]")?.remove();
}

account.addEventListener("click", ({ target }) => {
  if (target.matches("[data-answer]")) {
    read([...[...account.querySelectorAll("[name=settle]")].map(({ value }) => value), target.dataset.answer]);
  } else if (target.matches("[data-discard]")) {
    [list, pasted.value, account.hidden] = [null, "", true];
    pasted.focus();
  }
});

pasted.addEventListener("input", (event) => {
  const isMending = list && !list.before && !list.file && event.inputType !== "insertFromPaste";
  const isTyping = event.inputType?.startsWith("delete") || (event.data ?? "\n").length === 1;
  if (pasted.value.trim() && !isMending && (event.inputType === "insertFromPaste" || !isTyping)) readText(pasted.value);
});

const chooser = form.querySelector("[data-file]");
form.querySelector("[data-choose]").addEventListener("click", () => chooser.click());
// On the window, and early, since pages.js keeps a file's "change" from going further down.
window.addEventListener("change", ({ target }) => target === chooser && chooser.files[0] && readFile(chooser.files[0]), true);
chooser.addEventListener("click", () => (chooser.value = "")); // so that the same file can be chosen again

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    form.classList.toggle("is-dropping", name === "dragover");
    if (name !== "drop") return;
    if (event.dataTransfer.files.length > 1) say("Drop one file at a time. Each is added to the list.");
    else readFile(event.dataTransfer.files[0]);
  });
}

// The frame hides the page while it loads, and the browser then gives up on the attribute.
window.addEventListener("load", () => pasted.autofocus && document.activeElement === document.body && pasted.focus());
