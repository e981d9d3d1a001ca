// Lets a planner move the chart's bars with the mouse or the keys. The table below has the same as plain links.
"use strict";

(() => {
  const DRAG_FROM_PIXELS = 5;
  const MOVABLE = ".gantt .job[data-place]";
  let drag = null;

  // The page comes back with the same bar in focus, so that keys can be pressed one after another.
  function send(bar, gesture) {
    const form = document.getElementById("gesture");
    if (form.dataset.sent) return;
    sessionStorage.setItem("moved-setup", bar.dataset.setup);
    form.action = bar.dataset.place;
    for (const name of ["step", "machine", "before", "after"]) form.elements[name].value = gesture[name] ?? "";
    form.requestSubmit();
  }

  // Ahead of the first setup whose middle is right of the pointer, or else behind the last one in view.
  function dropAt(event) {
    const lane = document.elementFromPoint(event.clientX, event.clientY)?.closest(".gantt .lane");
    if (!lane) return null;
    const extents = new Map();
    for (const bar of lane.querySelectorAll("[data-place]")) {
      const { left, right } = bar.getBoundingClientRect();
      const setup = bar.dataset.setup;
      if (setup !== drag.bar.dataset.setup) extents.set(setup, { left: extents.get(setup)?.left ?? left, right });
    }
    let drop = { lane, x: event.clientX };
    for (const [setup, { left, right }] of extents) {
      if (event.clientX < (left + right) / 2) return { lane, before: setup, x: left };
      drop = { lane, after: setup, x: right };
    }
    return drop;
  }

  function showDrop(drop) {
    document.querySelector(".gantt .drop")?.remove();
    if (!drop) return;
    const mark = drop.lane.appendChild(document.createElement("i"));
    mark.className = "drop";
    mark.style.left = `${drop.x - drop.lane.getBoundingClientRect().left}px`;
  }

  function endDrag() {
    drag?.bar.classList.remove("dragged");
    showDrop(null);
    drag = null;
  }

  document.addEventListener("pointerdown", (event) => {
    const bar = event.target.closest(MOVABLE);
    if (bar && event.button === 0) drag = { bar, x: event.clientX, y: event.clientY, moved: false };
  });
  document.addEventListener("pointermove", (event) => {
    if (!drag) return;
    drag.moved ||= Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > DRAG_FROM_PIXELS;
    if (!drag.moved) return;
    drag.bar.classList.add("dragged");
    showDrop(dropAt(event));
  });
  document.addEventListener("pointerup", (event) => {
    if (drag?.moved) {
      // Letting go on the bar itself would otherwise count as a click, and open the setup.
      const swallow = (click) => click.preventDefault();
      document.addEventListener("click", swallow, { once: true });
      setTimeout(() => document.removeEventListener("click", swallow));
      const drop = dropAt(event);
      if (drop) send(drag.bar, { machine: drop.lane.dataset.machine, before: drop.before, after: drop.after });
    }
    endDrag();
  });
  document.addEventListener("pointercancel", endDrag);

  function toNextMachine(bar, direction) {
    const material = bar.dataset.material;
    const own = bar.closest(".lane");
    const lanes = [...document.querySelectorAll(".gantt .lane")].filter(
      (lane) => lane === own || JSON.parse(lane.dataset.materials).includes(material),
    );
    const lane = lanes[lanes.indexOf(own) + direction];
    if (lane) send(bar, { machine: lane.dataset.machine });
  }

  const WITH_SHIFT = {
    ArrowLeft: (bar) => send(bar, { step: "earlier" }),
    ArrowRight: (bar) => send(bar, { step: "later" }),
    ArrowUp: (bar) => toNextMachine(bar, -1),
    ArrowDown: (bar) => toNextMachine(bar, 1),
  };
  const LETTERS = {
    p: (bar) => send(bar, { step: bar.classList.contains("pinned") ? "unpin" : "pin" }),
    m: (bar) => location.assign(bar.dataset.move),
    s: (bar) => location.assign(bar.dataset.split),
  };

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") return endDrag();
    const bar = event.target.closest(MOVABLE);
    if (!bar || event.ctrlKey || event.metaKey || event.altKey) return;
    const act = (event.shiftKey && WITH_SHIFT[event.key]) || LETTERS[event.key.toLowerCase()];
    if (!act) return;
    event.preventDefault();
    act(bar);
  });

  const moved = sessionStorage.getItem("moved-setup");
  sessionStorage.removeItem("moved-setup");
  if (moved) document.querySelector(`.gantt .job[data-setup="${CSS.escape(moved)}"]`)?.focus({ focusVisible: true });
})();
