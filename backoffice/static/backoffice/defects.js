// A drag on the drawing fills in a row of the form, and a row that is typed is drawn. The form works without this.
"use strict";

(() => {
  const drawing = document.querySelector(".piece svg[data-step]");
  const rows = document.getElementById("defects-rows");
  const { width: pieceLength, height: pieceHeight } = drawing.viewBox.baseVal;
  const step = Number(drawing.dataset.step);
  const input = (row, name) => row.querySelector(`[name$="-${name}"]`);
  let drag = null;

  // "23.5", "23,5" or "23 1/2". Other ways to write a size are saved all the same, but not drawn until then.
  function numberIn(text) {
    const fraction = /^\s*(?:(\d+)[ -])?(\d+)\/(\d+)\s*$/.exec(text);
    if (fraction) return Number(fraction[1] ?? 0) + fraction[2] / fraction[3];
    return text.trim() ? Number(text.replace(",", ".")) : NaN;
  }

  function draw(row) {
    const index = [...rows.children].indexOf(row);
    drawing.querySelector(`[data-row="${index}"]`)?.remove();
    const size = (name, onABar) => (input(row, name) ? numberIn(input(row, name).value) : onABar);
    const height = size("width", pieceHeight);
    const box = { x: size("x"), y: pieceHeight - size("y", 0) - height, width: size("length"), height };
    if (input(row, "DELETE").checked || !Object.values(box).every(Number.isFinite)) return;
    if (box.width <= 0 || box.height <= 0) return;
    const mark = drawing.appendChild(document.createElementNS(drawing.namespaceURI, "rect"));
    mark.classList.add("defect");
    mark.dataset.row = index;
    for (const [name, value] of Object.entries(box)) mark.setAttribute(name, value);
  }

  function pointAt(event) {
    const frame = drawing.getBoundingClientRect();
    const within = (share) => Math.min(1, Math.max(0, share));
    return {
      x: within((event.clientX - frame.left) / frame.width) * pieceLength,
      y: within((frame.bottom - event.clientY) / frame.height) * pieceHeight,
    };
  }

  // Rounded outwards, so that the defect is covered, but not beyond the piece.
  function fillSpan(row, startName, sizeName, from, to, limit) {
    if (!input(row, startName)) return;
    const start = Math.min(Math.floor(Math.min(from, to) / step), Math.ceil(limit / step) - 1) * step;
    const end = Math.min(limit, Math.max(start + step, Math.ceil(Math.max(from, to) / step) * step));
    input(row, startName).value = Number(start.toFixed(2));
    input(row, sizeName).value = Number((end - start).toFixed(2));
  }

  function blankRow() {
    const blank = [...rows.children].find((row) => !input(row, "x").value && !input(row, "length").value);
    if (blank) return blank;
    // The button moves the focus to the new row, which must not scroll the drawing away under the pointer.
    const place = drawing.getBoundingClientRect().top;
    document.querySelector('[data-add-row="defects"]').click();
    scrollBy(0, drawing.getBoundingClientRect().top - place);
    return rows.lastElementChild;
  }

  drawing.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    drawing.setPointerCapture(event.pointerId);
    drag = { from: pointAt(event), row: null };
  });
  drawing.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const to = pointAt(event);
    drag.row ??= blankRow();
    fillSpan(drag.row, "x", "length", drag.from.x, to.x, pieceLength);
    fillSpan(drag.row, "y", "width", drag.from.y, to.y, pieceHeight);
    draw(drag.row);
  });
  for (const name of ["pointerup", "pointercancel"]) drawing.addEventListener(name, () => (drag = null));
  rows.addEventListener("input", (event) => draw(event.target.closest("li.entry")));
})();
