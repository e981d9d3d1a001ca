// Dragging a part with a mouse, a pen or a finger: along its piece, to another, from the parts left, or back to them.
import { boxOf } from "./geometry.js";
import { withId } from "./layout.js";
import { named, position } from "./view.js";

const START_PIXELS = 5;
const SNAP_PIXELS = 14;
const SCROLL_ZONE_PIXELS = 48;
const SCROLL_PIXELS_A_FRAME = 12;

class Drag {
  moving = false;
  landing = null;

  constructor(editor, button, event) {
    Object.assign(this, { editor, button, start: event, pointer: event });
    const { placement, part } = button.dataset;
    const frame = button.getBoundingClientRect();
    this.placement = part
      ? withId({ part, x: 0, y: 0, rotated: false })
      : editor.layout.find(Number(placement)).placement;
    // Where the part is held, as shares of its sides.
    this.grip = part
      ? { x: 0.5, y: 0.5 }
      : { x: (event.clientX - frame.left) / frame.width, y: (frame.bottom - event.clientY) / frame.height };
    this.outline = Object.assign(document.createElement("div"), { className: "landing" });
    this.tag = Object.assign(document.createElement("div"), { className: "in-hand" });
    this.tag.textContent = editor.shop.parts.get(this.placement.part).label;
  }

  move(event) {
    this.pointer = event;
    if (!this.moving) {
      if (Math.hypot(event.clientX - this.start.clientX, event.clientY - this.start.clientY) < START_PIXELS) return;
      this.moving = true;
      this.button.classList.add("lifted");
      named("layout").append(this.tag);
      requestAnimationFrame(() => this.#scrollAtTheEdges());
    }
    this.#aim();
  }

  #aim() {
    const { clientX, clientY } = this.pointer;
    const { shop, layout } = this.editor;
    const below = document.elementFromPoint(clientX, clientY);
    const card = below?.closest("[data-pattern]");
    Object.assign(this.tag.style, { left: `${clientX}px`, top: `${clientY}px` });
    this.overTray = Boolean(below?.closest('[data-is="tray"]')) && !this.button.dataset.part;
    named("tray").classList.toggle("aimed-at", this.overTray);
    this.landing = null;
    if (!card) return this.outline.remove();

    const pattern = layout.pattern(Number(card.dataset.pattern));
    const stock = shop.stock.get(pattern.stock);
    const frame = named("piece", card).getBoundingClientRect();
    const perPixel = stock.length / frame.width;
    const { length, width } = boxOf(shop, this.placement);
    const x = (clientX - frame.left) * perPixel - this.grip.x * length;
    const y = shop.bars ? 0 : (frame.bottom - clientY) * perPixel - this.grip.y * width;
    const held = { ...this.placement, x, y };
    const lands = layout.landing(pattern, held, SNAP_PIXELS * perPixel);
    // On a bar it is the place of the hand that says between which neighbours it goes.
    this.landing = { pattern, placement: shop.bars ? held : lands };
    const fits = layout.surface(shop.bars ? { ...pattern, placements: [] } : pattern, lands).isFree(lands);
    this.outline.classList.toggle("taken", !fits);
    named("piece", card).append(position(this.outline, boxOf(shop, lands), stock));
  }

  #scrollAtTheEdges() {
    if (!this.moving) return;
    const { clientY } = this.pointer;
    const top = named("tools").getBoundingClientRect().bottom;
    // A drag that begins near an edge scrolls only once it heads for that edge.
    const heading = clientY - this.start.clientY;
    const up = clientY > top && clientY < top + SCROLL_ZONE_PIXELS && heading < -SCROLL_ZONE_PIXELS;
    const down = clientY > innerHeight - SCROLL_ZONE_PIXELS && heading > SCROLL_ZONE_PIXELS;
    if (up || down) {
      scrollBy({ top: up ? -SCROLL_PIXELS_A_FRAME : SCROLL_PIXELS_A_FRAME, behavior: "instant" });
      this.#aim();
    }
    requestAnimationFrame(() => this.#scrollAtTheEdges());
  }

  end() {
    this.moving = false;
    this.button.classList.remove("lifted");
    named("tray").classList.remove("aimed-at");
    this.outline.remove();
    this.tag.remove();
  }

  drop() {
    if (this.landing) {
      this.editor.place(this.landing.pattern, this.landing.placement);
    } else if (this.overTray) {
      this.editor.select(this.placement.id);
      this.editor.takeOff();
    }
  }
}

export function enableDragging(editor, afterDrop) {
  let drag = null;
  let wasDragged = false;

  function cancel() {
    drag?.end();
    drag = null;
  }

  named("layout").addEventListener("pointerdown", (event) => {
    const button = event.target.closest("[data-placement], [data-part]");
    wasDragged = false;
    if (!button || event.button !== 0 || !event.isPrimary) return;
    cancel();
    drag = new Drag(editor, button, event);
  });
  document.addEventListener("pointermove", (event) => {
    if (!drag || !event.isPrimary) return;
    drag.move(event);
    wasDragged ||= drag.moving;
  });
  document.addEventListener("pointerup", (event) => {
    const ended = event.isPrimary && drag;
    if (!ended) return;
    cancel();
    if (!wasDragged) return;
    ended.drop();
    afterDrop();
  });
  // The mouse's click that ends a drag is no wish to place the part a second time. A key's click has no `detail`.
  const dropTheClick = (event) => wasDragged && event.detail && event.stopPropagation();
  named("layout").addEventListener("click", dropTheClick, { capture: true });
  document.addEventListener("pointercancel", cancel);
  document.addEventListener("keydown", (event) => event.key === "Escape" && cancel());
  editor.addEventListener("change", cancel);
}
