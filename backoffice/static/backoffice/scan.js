// A scanner is a keyboard. What it types outside any field goes to the scan field, and its Enter sends that.
"use strict";

(() => {
  const TAKES_TYPING = "input:not([type=checkbox], [type=radio], [type=file]), select, textarea, [contenteditable], [role=grid], dialog";
  let cameFrom = null;

  // On the window, so that a page's own keys come first.
  window.addEventListener("keydown", (event) => {
    const field = document.querySelector(".scan-field input");
    if (!field || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target === field && event.key === "Escape") {
      field.value = "";
      field.blur();
      cameFrom?.focus({ preventScroll: true });
    } else if (/^[\p{L}\p{N}]$/u.test(event.key) && !event.target.closest(TAKES_TYPING)) {
      cameFrom = event.target;
      field.value = "";
      field.focus({ preventScroll: true });
    }
  });

  // [data-remember] names a field whose last value this browser keeps, such as the size of its printer's labels.
  document.addEventListener("DOMContentLoaded", () => {
    for (const field of document.querySelectorAll("[data-remember]")) {
      field.value = localStorage.getItem(field.dataset.remember) || field.value;
      field.form.addEventListener("submit", () => localStorage.setItem(field.dataset.remember, field.value));
    }
  });
})();
