// Where a part can lie. A bar is a sheet that is one unit wide. Whether a layout can be cut is for the server to say.

const DECIMALS = 10; // the most that a size has
const SLACK = 1e-7;

export const exact = (size) => Number(Number(size.toFixed(DECIMALS)).toPrecision(15));

export function boxOf(shop, { part, x, y, rotated }) {
  const { length, width } = shop.parts.get(part);
  return rotated ? { x, y, length: width, width: length } : { x, y, length, width };
}

const AXES = { x: "length", y: "width" };

function meet(one, other, gap) {
  return Object.entries(AXES).every(
    ([axis, side]) =>
      one[axis] < other[axis] + other[side] + gap - SLACK && other[axis] < one[axis] + one[side] + gap - SLACK,
  );
}

// One piece of stock with the parts that stay on it, seen by the part that is looking for a place.
export class Surface {
  constructor(shop, stock, placements) {
    this.shop = shop;
    this.usable = shop.stock.get(stock).usable;
    // A blade may pass through a defect, so a part needs no kerf beside one.
    this.obstacles = [
      ...placements.map((one) => ({ ...boxOf(shop, one), gap: shop.kerf })),
      ...shop.stock.get(stock).defects.map((one) => ({ ...one, gap: 0 })),
    ];
  }

  isFree(placement) {
    const box = boxOf(this.shop, placement);
    const inside = Object.keys(AXES).every((axis) => {
      const [first, last] = this.range(placement, axis);
      return first - SLACK <= box[axis] && box[axis] <= last + SLACK;
    });
    return inside && !this.obstacles.some((other) => meet(box, other, other.gap));
  }

  range(placement, axis) {
    const spare = this.usable[AXES[axis]] - boxOf(this.shop, placement)[AXES[axis]];
    return [this.usable[axis], exact(this.usable[axis] + spare)];
  }

  within(placement, axis, position) {
    const [first, last] = this.range(placement, axis);
    return Math.max(first, Math.min(last, exact(position)));
  }

  // The positions at which the part touches a trim, lies one kerf from a neighbour, or is in line with one.
  stops(placement, axis) {
    const side = AXES[axis];
    const size = boxOf(this.shop, placement)[side];
    const beside = (other) => [other[axis] + other[side] + other.gap, other[axis], other[axis] - other.gap - size];
    const stops = [...this.range(placement, axis), ...this.obstacles.flatMap(beside)];
    return [...new Set(stops.map((stop) => this.within(placement, axis, stop)))].sort((a, b) => a - b);
  }

  // The free place that is nearest to the origin, or none.
  firstFree(placement) {
    const along = this.stops(placement, "x");
    for (const y of this.stops(placement, "y")) {
      const x = along.find((stop) => this.isFree({ ...placement, x: stop, y }));
      if (x !== undefined) return { ...placement, x, y };
    }
    return null;
  }

  // Snaps to the stops within `reach`. A part that would overlap slides up to half its size to find room.
  snapped(placement, reach) {
    const [x, y] = Object.keys(AXES).map((axis) => {
      const wanted = this.within(placement, axis, placement[axis]);
      const furthest = Math.max(reach, boxOf(this.shop, placement)[AXES[axis]] / 2);
      const stops = this.stops(placement, axis).map((at) => ({ at, off: Math.abs(at - wanted) }));
      const unsnapped = this.within(placement, axis, Math.round(wanted / this.shop.step) * this.shop.step);
      return [...stops.filter(({ off }) => off <= furthest), { at: unsnapped, off: reach }];
    });
    const places = x.flatMap((a) => y.map((b) => ({ ...placement, x: a.at, y: b.at, off: a.off + b.off })));
    places.sort((one, other) => one.off - other.off);
    const best = places.find((place) => this.isFree(place)) ?? places[0];
    return { ...placement, x: best.x, y: best.y };
  }

  // The next stop in a direction (1 or -1). Taken ones are passed over if a free one follows.
  nextStop(placement, axis, direction) {
    const ahead = this.stops(placement, axis).filter((stop) => (stop - placement[axis]) * direction > SLACK);
    const places = (direction > 0 ? ahead : ahead.reverse()).map((stop) => ({ ...placement, [axis]: stop }));
    return places.find((place) => this.isFree(place)) ?? places[0] ?? placement;
  }
}

// A bar's parts in this order, each one kerf behind the last, and past any defect in its way.
export function packed(shop, stock, placements) {
  const { usable, defects } = shop.stock.get(stock);
  const inTurn = defects.toSorted((one, other) => one.x - other.x);
  let x = usable.x;
  return placements.map((placement) => {
    for (const defect of inTurn) {
      if (meet(boxOf(shop, { ...placement, x }), defect, 0)) x = exact(defect.x + defect.length);
    }
    const placed = { ...placement, x, y: 0 };
    x = exact(x + shop.parts.get(placement.part).length + shop.kerf);
    return placed;
  });
}
