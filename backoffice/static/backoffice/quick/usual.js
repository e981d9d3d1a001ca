// Gives each material and band that the parts name its usual row, and the saw its usual sizes in the job's unit.
// What the user has changed is never replaced.

import { ask, form, gridOf, rowsOf } from "./server.js";

const PAUSE_MS = 250;
const NAMED_BY = { stock: "material", bands: "code" };
const SAW = ["kerf", "trim"];
const textOf = (rows) => JSON.stringify(rows.map((row) => Object.entries(row).sort()));

// For each list, the rows that were last proposed under each name.
const proposed = { stock: new Map(), bands: new Map() };
const typedSaw = new Set();
let sawUnit = form.elements.unit.value;
let timer;
let asked = 0;

function byName(list, rows) {
  const groups = new Map();
  let name = "";
  for (const row of rows) {
    name = row[NAMED_BY[list]] || name;
    groups.set(name, [...(groups.get(name) ?? []), row]);
  }
  return groups;
}

const isUntouched = (list, name, rows) => proposed[list].get(name) === textOf(rows);
const ownRows = (list) => [...byName(list, rowsOf(list))].flatMap(([name, rows]) => (isUntouched(list, name, rows) ? [] : rows));

export function hasOwnSizes() {
  return typedSaw.size > 0 || Object.keys(NAMED_BY).some((list) => ownRows(list).length);
}

function show(list, usual) {
  const [before, fresh] = [byName(list, rowsOf(list)), byName(list, usual)];
  const own = [...before].filter(([name, rows]) => !isUntouched(list, name, rows));
  const after = new Map([...[...before.keys()].map((name) => [name, []]), ...fresh, ...own]);
  proposed[list] = new Map([...fresh].map(([name, rows]) => [name, textOf(rows)]));
  const rows = [...after.values()].flat();
  if (list === "bands" && rows.length) form.querySelector("[data-bands]").hidden = false;
  if (textOf(rows) !== textOf([...before.values()].flat())) gridOf(list).setRows(rows);
}

export async function fillIn() {
  clearTimeout(timer);
  const [turn, unit] = [++asked, form.elements.unit.value];
  const own = Object.keys(NAMED_BY).map((list) => [list, JSON.stringify(ownRows(list))]);
  const usual = await ask(form.dataset.usual, [["unit", unit], ["parts", form.elements.parts.value], ...own]);
  if (turn !== asked) return;
  for (const list of Object.keys(NAMED_BY)) show(list, usual[list]);
  if (unit !== sawUnit) {
    for (const name of SAW.filter((name) => !typedSaw.has(name))) form.elements[name].value = usual.saw[name];
    for (const reading of form.querySelectorAll(".quick-settings output")) reading.textContent = "";
    sawUnit = unit;
  }
}

// If this fails, the server still adds the missing rows when the job is sent.
export function fillInSoon() {
  clearTimeout(timer);
  timer = setTimeout(() => fillIn().catch(() => {}), PAUSE_MS);
}

export const sawIsInUnit = () => sawUnit === form.elements.unit.value;

for (const name of SAW) form.elements[name].addEventListener("input", () => typedSaw.add(name));
