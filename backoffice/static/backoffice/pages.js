// Every page works without this file. It adds live progress, further rows in forms, and keyboard access to the frame.
"use strict";

(() => {
  const POLL_MS = 700;
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];

  // [data-live] names an address that gives the plans that are still solving. When one ends, the page is reloaded.
  async function followSearches(address) {
    try {
      const reply = await fetch(address);
      if (reply.redirected) return location.reload();
      const solving = await reply.json();
      for (const search of all("[data-search]")) {
        const progress = solving[search.dataset.search];
        if (!progress) return location.reload();
        search.querySelector("progress").value = progress.share;
        search.querySelector("[data-text]").textContent = progress.text;
      }
    } catch {
      // The server may be restarting: ask again.
    }
    setTimeout(followSearches, POLL_MS, address);
  }

  // [data-refresh] gives the seconds without a touch or a key after which the page is reloaded.
  function refreshWhenIdle(seconds) {
    let timer;
    const wait = () => {
      clearTimeout(timer);
      // Asking first keeps an error page, which would never reload, off a tablet while the server is away.
      const reloadIfWell = (reply) => (reply.ok ? location.reload() : wait());
      timer = setTimeout(() => fetch("/healthz").then(reloadIfWell, wait), seconds * 1000);
    };
    for (const name of ["pointerdown", "keydown"]) document.addEventListener(name, wait);
    wait();
  }

  function addRow(prefix) {
    const total = document.getElementById(`id_${prefix}-TOTAL_FORMS`);
    const rows = document.getElementById(`${prefix}-rows`);
    const blank = document.getElementById(`${prefix}-blank`).innerHTML;
    rows.insertAdjacentHTML("beforeend", blank.replaceAll("__prefix__", total.value++));
    rows.lastElementChild.querySelector("input:not([type=hidden]), select").focus();
  }

  // Unfold builds some of its controls from elements that take no focus.
  function openFrameToKeyboard() {
    for (const control of all("[x-on\\:click]:is(span, a:not([href]), .cursor-pointer):not(button, label, input)")) {
      control.tabIndex = 0;
      control.setAttribute("role", "button");
      control.addEventListener("keydown", (event) => {
        if (event.target !== control || !["Enter", " "].includes(event.key)) return;
        event.preventDefault();
        control.click();
      });
    }
    for (const icon of all("a > .material-symbols-outlined:not(:only-child)")) icon.setAttribute("aria-hidden", "true");
  }

  // The server counts a form once anyway, but a second click would lose its answer to the first.
  function sendOnce(event) {
    const form = event.target;
    if (form.method !== "post" || !form.closest(".page")) return;
    if (form.dataset.sent) event.preventDefault();
    form.dataset.sent = "yes";
    setTimeout(() => delete form.dataset.sent, 10000);
  }

  // Unfold writes a chosen file's name into the nearest text field, which on our pages is the order number.
  function hideFileFromUnfold(event) {
    if (event.target.matches(".page input[type=file]")) event.stopPropagation();
  }

  // Where a menu's button lies depends on the role's other buttons, so the side to open to is found by trying.
  function keepMenuOnScreen({ target: menu }) {
    if (!menu.matches(".menu[open]")) return;
    menu.classList.remove("to-left");
    const { right } = menu.querySelector(":scope > div").getBoundingClientRect();
    menu.classList.toggle("to-left", right > document.documentElement.clientWidth);
  }

  document.addEventListener("toggle", keepMenuOnScreen, { capture: true });
  document.addEventListener("submit", sendOnce);
  document.addEventListener("change", hideFileFromUnfold, { capture: true });
  window.addEventListener("pageshow", () => all("form[data-sent]").forEach((form) => delete form.dataset.sent));
  document.addEventListener("click", (event) => {
    for (const menu of all(".menu[open]")) menu.open = menu.contains(event.target);
    const adder = event.target.closest("[data-add-row]");
    if (adder) addRow(adder.dataset.addRow);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    for (const menu of all(".menu[open]")) {
      menu.open = false;
      menu.querySelector("summary").focus();
    }
  });
  document.addEventListener("DOMContentLoaded", () => {
    openFrameToKeyboard();
    for (const live of all("[data-live]")) setTimeout(followSearches, POLL_MS, live.dataset.live);
    for (const idle of all("[data-refresh]")) refreshWhenIdle(idle.dataset.refresh);
  });
})();
