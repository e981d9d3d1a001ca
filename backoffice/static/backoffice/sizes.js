// Shows under each size how it will be read. The server does the reading, so that there is only one reader.
"use strict";

(() => {
  const PAUSE_MS = 250;
  const timers = new WeakMap();

  // [data-read-size] has the address to ask. [data-unit-from] names the menu that gives the unit or the material.
  function addressFor(input) {
    const address = new URL(input.dataset.readSize, location.href);
    const menu = document.getElementById(input.dataset.unitFrom);
    if (menu) address.searchParams.set(input.dataset.unitAs, menu.value);
    address.searchParams.set("text", input.value);
    return address.href;
  }

  async function showReading(input) {
    const address = addressFor(input);
    let answer = { reading: "", fault: false };
    try {
      if (input.value.trim()) answer = await (await fetch(address)).json();
    } catch {
      // The server is away, or the session has ended. Saving will say so.
    }
    if (address !== addressFor(input)) return; // more was typed meanwhile
    const output = input.nextElementSibling;
    output.textContent = answer.reading;
    output.classList.toggle("fault", answer.fault);
  }

  function readSoon(input) {
    input.nextElementSibling.textContent = "";
    clearTimeout(timers.get(input));
    timers.set(input, setTimeout(showReading, PAUSE_MS, input));
  }

  document.addEventListener("input", ({ target }) => {
    for (const input of document.querySelectorAll("[data-read-size]")) {
      if (input === target || input.dataset.unitFrom === target.id) readSoon(input);
    }
  });
})();
