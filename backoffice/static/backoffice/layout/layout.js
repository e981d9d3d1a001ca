// The patterns that are being edited. A layout never changes: each edit gives a new one, and undo goes back to the old.
import { Surface, boxOf, exact, packed } from "./geometry.js";

let lastId = 0;
export const withId = (thing) => ({ ...thing, id: ++lastId });
const copyOf = (pattern) => withId({ ...pattern, placements: pattern.placements.map(withId) });

export class Layout {
  constructor(shop, patterns) {
    this.shop = shop;
    this.patterns = patterns;
  }

  // From patterns as the server states them. Stock and parts that the plan no longer has are left out, and a grain
  // group's first part stands for all of it.
  static from(shop, stated) {
    const placed = ({ part, x, y, rotated }) => ({ part, x: Number(x), y: Number(y ?? 0), rotated: Boolean(rotated) });
    const known = ({ stock, count, placements }) =>
      copyOf({ stock, count, placements: placements.filter((one) => shop.parts.has(one.part)).map(placed) });
    return new Layout(shop, stated.filter((pattern) => shop.stock.has(pattern.stock)).map(known));
  }

  // As the server takes them, without empty pieces. Equal patterns become one setup; `sources` are those of each.
  // `owners` gives, for each placement of a stated pattern, the index of the one that it is a part of here.
  stated() {
    const merged = new Map();
    for (const pattern of this.patterns.filter((one) => one.placements.length)) {
      const spread = pattern.placements.map((placement) => this.#spread(placement));
      const placements = spread.flat();
      const owners = spread.flatMap((members, index) => members.map(() => index));
      const key = JSON.stringify([pattern.stock, placements]);
      if (!merged.has(key)) {
        merged.set(key, { pattern: { stock: pattern.stock, count: 0, placements }, sources: [], owners });
      }
      merged.get(key).pattern.count += pattern.count;
      merged.get(key).sources.push(pattern);
    }
    return [...merged.values()];
  }

  #spread({ part, x, y, rotated }) {
    const members = this.shop.parts.get(part).members ?? [{ id: part, x: 0, y: 0 }];
    return members.map((member) => {
      const along = { part: member.id, x: exact(x + member.x) };
      return this.shop.bars ? along : { ...along, y: exact(y + member.y), rotated };
    });
  }

  find(placementId) {
    for (const pattern of this.patterns) {
      const placement = pattern.placements.find((one) => one.id === placementId);
      if (placement) return { pattern, placement };
    }
    return null;
  }

  pattern(id) {
    return this.patterns.find((pattern) => pattern.id === id);
  }

  numberOf(pattern) {
    return this.patterns.findIndex((one) => one.id === pattern.id) + 1;
  }

  partsCut() {
    const cut = new Map([...this.shop.parts.keys()].map((part) => [part, 0]));
    for (const { count, placements } of this.patterns) {
      for (const { part } of placements) cut.set(part, cut.get(part) + count);
    }
    return cut;
  }

  surface(pattern, placement) {
    return new Surface(this.shop, pattern.stock, pattern.placements.filter((one) => one.id !== placement.id));
  }

  // Where the part would come to lie if it were let go of here. On a bar it goes between its neighbours.
  landing(pattern, placement, reach) {
    if (!this.shop.bars) return this.surface(pattern, placement).snapped(placement, reach);
    return this.#arranged(pattern, placement).find((one) => one.id === placement.id);
  }

  // A free place for the part, turned if need be, or none.
  roomFor(pattern, placement) {
    if (this.shop.bars) {
      const last = { ...placement, x: Infinity };
      return this.surface({ ...pattern, placements: [] }, last).isFree(this.landing(pattern, last)) ? last : null;
    }
    const surface = this.surface(pattern, placement);
    const turned = this.shop.parts.get(placement.part).turns && { ...placement, rotated: !placement.rotated };
    return surface.firstFree(placement) ?? (turned ? surface.firstFree(turned) : null);
  }

  #arranged(pattern, placement) {
    const others = pattern.placements.filter((one) => one.id !== placement.id);
    if (!this.shop.bars) {
      const index = pattern.placements.findIndex((one) => one.id === placement.id);
      return index < 0 ? [...others, placement] : pattern.placements.with(index, placement);
    }
    const middle = (one) => one.x + boxOf(this.shop, one).length / 2;
    return packed(this.shop, pattern.stock, [placement, ...others].sort((one, other) => middle(one) - middle(other)));
  }

  replacing(pattern, ...others) {
    return new Layout(this.shop, this.patterns.flatMap((one) => (one.id === pattern.id ? others : [one])));
  }

  // Puts the part on a pattern, wherever it was before. If there are too few of it, only so many pieces get it.
  placing(pattern, placement) {
    const from = this.find(placement.id)?.pattern;
    const lifted = from && from.id !== pattern.id ? this.without(placement.id) : this;
    const placements = this.#arranged(pattern, placement);
    const left = this.shop.parts.get(placement.part).most - lifted.partsCut().get(placement.part);
    if (from?.id === pattern.id || left <= 0 || left >= pattern.count) {
      return lifted.replacing(pattern, { ...pattern, placements });
    }
    const asBefore = copyOf({ ...pattern, count: pattern.count - left });
    return lifted.replacing(pattern, { ...pattern, count: left, placements }, asBefore);
  }

  without(placementId) {
    const { pattern } = this.find(placementId);
    const rest = pattern.placements.filter((one) => one.id !== placementId);
    const placements = this.shop.bars ? packed(this.shop, pattern.stock, rest) : rest;
    return this.replacing(pattern, { ...pattern, placements });
  }

  splitting(pattern) {
    return this.replacing(pattern, { ...pattern, count: pattern.count - 1 }, copyOf({ ...pattern, count: 1 }));
  }

  adding(stock) {
    return new Layout(this.shop, [...this.patterns, withId({ stock, count: 1, placements: [] })]);
  }
}
