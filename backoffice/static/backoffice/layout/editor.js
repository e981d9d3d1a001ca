// What a planner can do to the layout, whether by pointer or by key. Every change can be undone, and is said in words.
import { boxOf, exact } from "./geometry.js";
import { withId } from "./layout.js";

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// It sends "change" when the layout is another, and "show" whenever there is something new to draw or to say.
export class Editor extends EventTarget {
  past = [];
  future = [];
  selectedId = null;
  said = "";

  constructor(shop, layout) {
    super();
    this.shop = shop;
    this.layout = layout;
  }

  get selected() {
    return this.layout.find(this.selectedId);
  }

  say(words) {
    this.said = words;
    this.dispatchEvent(new Event("show"));
  }

  change(layout, words) {
    this.past.push(this.layout);
    this.future = [];
    this.#become(layout, words);
  }

  #become(layout, words) {
    this.layout = layout;
    this.say(words);
    this.dispatchEvent(new Event("change"));
  }

  undo() {
    if (!this.past.length) return;
    this.future.push(this.layout);
    this.#become(this.past.pop(), "Undone.");
  }

  redo() {
    if (!this.future.length) return;
    this.past.push(this.layout);
    this.#become(this.future.pop(), "Redone.");
  }

  select(placementId) {
    if (this.selectedId === placementId) return;
    this.selectedId = placementId;
    this.say(this.#whereIs(this.layout, placementId));
  }

  #whereIs(layout, placementId) {
    const { pattern, placement } = layout.find(placementId);
    const at = this.shop.bars ? placement.x : `${placement.x}, ${placement.y}`;
    const { label } = this.shop.parts.get(placement.part);
    return `${label} lies at ${at} ${this.shop.unit} on pattern ${layout.numberOf(pattern)}.`;
  }

  place(pattern, placement, before = this.layout) {
    const layout = before.placing(pattern, placement);
    if (JSON.stringify(layout.patterns) === JSON.stringify(this.layout.patterns)) return;
    let words = this.#whereIs(layout, placement.id);
    if (layout.patterns.length > before.patterns.length) {
      const pieces = counted(layout.pattern(pattern.id).count, this.shop.noun);
      words += ` There were only enough for ${pieces}, so the pattern was split.`;
    }
    const fewer = this.layout.partsCut().get(placement.part) - layout.partsCut().get(placement.part);
    if (fewer > 0) words += ` That leaves ${fewer} more of it to be planned.`;
    this.selectedId = placement.id;
    this.change(layout, words);
  }

  // One of the parts that are left goes to the first pattern with room for it, or else to a new piece of this stock.
  placeAnywhere(part, stock) {
    const placement = withId({ part, x: 0, y: 0, rotated: false });
    const layout = this.layout.adding(stock);
    const pattern = layout.patterns.find((one) => layout.roomFor(one, placement));
    if (!pattern) return this.say(`${this.shop.parts.get(part).label} fits no pattern, nor a new piece of ${stock}.`);
    this.place(pattern, layout.roomFor(pattern, placement), pattern === layout.patterns.at(-1) ? layout : this.layout);
  }

  // Without room it lies in the corner, where its fault shows until room is made.
  moveTo(pattern) {
    const { placement } = this.selected;
    const { x, y } = this.shop.stock.get(pattern.stock).usable;
    const noRoom = { ...placement, x: this.shop.bars ? Infinity : x, y };
    this.place(pattern, this.layout.roomFor(pattern, placement) ?? noRoom);
  }

  moveToNeighbour(direction) {
    const pattern = this.layout.patterns[this.layout.numberOf(this.selected.pattern) - 1 + direction];
    if (pattern) this.moveTo(pattern);
    else this.say("There is no further pattern. Add a piece first.");
  }

  // To the next stop, or by one `fine` step. On a bar it changes places with its neighbour.
  nudge(axis, direction, fine) {
    const { pattern, placement } = this.selected;
    const surface = this.layout.surface(pattern, placement);
    if (this.shop.bars) {
      const inTurn = pattern.placements.toSorted((one, other) => one.x - other.x);
      const neighbour = axis === "x" && inTurn[inTurn.indexOf(placement) + direction];
      if (!neighbour) return;
      const spare = boxOf(this.shop, neighbour).length - boxOf(this.shop, placement).length;
      const pastItsMiddle = neighbour.x + spare / 2 + (direction * boxOf(this.shop, neighbour).length) / 4;
      this.place(pattern, { ...placement, x: pastItsMiddle });
    } else if (fine) {
      const position = exact(placement[axis] + direction * this.shop.step);
      this.place(pattern, { ...placement, [axis]: surface.within(placement, axis, position) });
    } else {
      this.place(pattern, surface.nextStop(placement, axis, direction));
    }
  }

  turn() {
    const { pattern, placement } = this.selected;
    const { label, turns } = this.shop.parts.get(placement.part);
    if (!turns) return this.say(`${label} ${this.shop.bars ? "lies along its bar" : "must follow the grain"}.`);
    const turned = { ...placement, rotated: !placement.rotated };
    const inPlace = this.layout.surface(pattern, turned).isFree(turned);
    this.place(pattern, inPlace ? turned : this.layout.landing(pattern, turned, this.shop.step));
  }

  takeOff() {
    const { pattern, placement } = this.selected;
    const { label } = this.shop.parts.get(placement.part);
    this.change(this.layout.without(placement.id), `${label} is taken off ${counted(pattern.count, this.shop.noun)}.`);
  }

  splitOff(pattern) {
    const number = this.layout.numberOf(pattern) + 1;
    this.change(this.layout.splitting(pattern), `One ${this.shop.noun} is now pattern ${number}.`);
  }

  remove(pattern) {
    const words = `Pattern ${this.layout.numberOf(pattern)} is removed, and its parts are left to be planned.`;
    this.change(this.layout.replacing(pattern), words);
  }

  addPiece(stock) {
    this.change(this.layout.adding(stock), `Pattern ${this.layout.patterns.length + 1} is a new ${this.shop.noun}.`);
  }
}
