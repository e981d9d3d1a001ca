// Ties a quick job's form together: where a paste goes, when the usual rows are filled in, and when it may be sent.

import { isWaiting, noteChange, readText, settle } from "./lists.js";
import { form, rowsOf } from "./server.js";
import { fillIn, fillInSoon, sawIsInUnit } from "./usual.js";

const parts = document.getElementById("parts-grid");
const outdated = document.querySelector("[data-outdated]");
let copied = null;

// New rows go through the reader. Cells that replace others, or that were copied in the grid, keep their places.
parts.addEventListener("copy", (event) => (copied = event.clipboardData.getData("text/plain")));
parts.addEventListener("grid:paste", (event) => {
  const { text, cells, row, column } = event.detail;
  const hasColumns = cells.some((texts) => texts.length > 1) || (cells.length > 1 && /[,;].*\d/.test(text));
  const isOwn = text.replaceAll("\r", "") === copied?.replaceAll("\r", "");
  if (!hasColumns || isOwn || column !== "name" || row < rowsOf("parts").length) return;
  event.preventDefault();
  readText(text);
});
document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (text.trim() && !event.defaultPrevented && !event.target.closest?.("input, textarea")) readText(text);
});

parts.addEventListener("grid:change", () => {
  noteChange();
  fillInSoon();
});
form.elements.unit.addEventListener("change", fillInSoon);
for (const name of ["input", "grid:change"]) form.addEventListener(name, () => outdated && (outdated.hidden = false));

// A list that is not in the grid yet would be missing from the job, and a kerf in the old unit would spoil it.
form.addEventListener("submit", async (event) => {
  if (!isWaiting() && sawIsInUnit()) return;
  event.preventDefault();
  event.stopPropagation();
  await (isWaiting() ? settle() : fillIn());
  if (!isWaiting() && sawIsInUnit()) form.requestSubmit(event.submitter);
});
