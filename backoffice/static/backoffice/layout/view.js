// Draws the editor from the page's templates. Names and sizes are only ever set as text.
import { counted } from "./editor.js";
import { boxOf } from "./geometry.js";

export const named = (name, root = document) => root.querySelector(`[data-is="${name}"]`);
const copyOf = (name) => named(name).content.firstElementChild.cloneNode(true);

// The origin is at the bottom left, as in every other drawing.
export function position(element, box, stock) {
  const share = (size, whole) => `${(100 * size) / whole}%`;
  Object.assign(element.style, {
    left: share(box.x, stock.length),
    bottom: share(box.y, stock.width),
    width: share(box.length, stock.length),
    height: share(box.width, stock.width),
  });
  return element;
}

function partButton(template, part) {
  const button = copyOf(template);
  button.style.setProperty("--tint", part.colour);
  button.title = button.ariaLabel = part.label;
  for (const name of ["mark", "name", "size"]) named(name, button).textContent = part[name];
  return button;
}

// A grain group is one button, on which its members are drawn.
function placedButton(part) {
  const button = partButton("placed-part", part);
  if (!part.members) return button;
  button.classList.add("group");
  button.replaceChildren(...part.members.map((one) => position(partButton("group-member", one), one, part)));
  return button;
}

function numberCard(shop, card, pattern, number) {
  const stock = shop.stock.get(pattern.stock);
  named("heading", card).textContent = `Pattern ${number}: ${counted(pattern.count, shop.noun)} of ${stock.name}`;
  card.ariaLabel = `Pattern ${number}`;
}

function patternCard(shop, pattern) {
  const card = copyOf("pattern-card");
  const stock = shop.stock.get(pattern.stock);
  const piece = named("piece", card);
  card.dataset.pattern = pattern.id;
  named("split", card).hidden = pattern.count < 2;
  // All pieces share one scale, so that a part keeps its size on its way from one to another.
  piece.style.width = `${(100 * stock.length) / shop.longest}%`;
  if (!shop.bars) piece.style.aspectRatio = `${stock.length} / ${stock.width}`;
  position(named("usable", card), stock.usable, stock);
  piece.append(...stock.defects.map((defect) => position(copyOf("defect"), defect, stock)));
  for (const placement of pattern.placements) {
    const button = placedButton(shop.parts.get(placement.part));
    button.dataset.placement = placement.id;
    piece.append(position(button, boxOf(shop, placement), stock));
  }
  return card;
}

export class View {
  #cards = new Map();
  #layout = null;

  constructor(editor) {
    this.editor = editor;
    this.shop = editor.shop;
  }

  show() {
    if (this.#layout !== this.editor.layout) {
      this.#layout = this.editor.layout;
      this.#showPatterns();
      this.#showPartsLeft();
    }
    this.#showTools();
  }

  // Only the cards that changed are made anew, since a plan may have hundreds.
  #showPatterns() {
    const list = named("patterns");
    const old = this.#cards;
    this.#cards = new Map();
    this.#layout.patterns.forEach((pattern, index) => {
      const card = old.get(pattern)?.card ?? patternCard(this.shop, pattern);
      if (old.get(pattern)?.index !== index) numberCard(this.shop, card, pattern, index + 1);
      this.#cards.set(pattern, { index, card });
    });
    for (const [pattern, { card }] of old) if (!this.#cards.has(pattern)) card.remove();
    for (const { index, card } of this.#cards.values()) {
      if (!card.isConnected) list.insertBefore(card, list.children[index] ?? null);
    }
    const options = this.#layout.patterns.map((pattern, index) => new Option(`Pattern ${index + 1}`, pattern.id));
    named("target").replaceChildren(...options);
  }

  #showPartsLeft() {
    const buttons = [];
    for (const [id, cut] of this.#layout.partsCut()) {
      const part = this.shop.parts.get(id);
      if (cut >= part.most) continue;
      const button = partButton("part-left", part);
      const left = cut < part.quantity ? `${part.quantity - cut} ×` : `optional: ${part.most - cut} ×`;
      named("count", button).textContent = left;
      button.ariaLabel = `${left} ${part.label}`;
      button.dataset.part = id;
      buttons.push(button);
    }
    named("parts-left").replaceChildren(...buttons);
  }

  #showTools() {
    const { selected, past, future, said } = this.editor;
    document.querySelector("[data-placement][aria-current]")?.removeAttribute("aria-current");
    this.selectedButton()?.setAttribute("aria-current", "true");
    for (const name of ["take-off", "target", "move"]) named(name).disabled = !selected;
    named("turn").disabled = !selected || !this.shop.parts.get(selected.placement.part).turns;
    if (selected) named("target").value = selected.pattern.id;
    // These stay in the Tab order, so that the focus is not lost with the last step.
    named("undo").ariaDisabled = !past.length;
    named("redo").ariaDisabled = !future.length;
    named("said").textContent = said;
  }

  selectedButton() {
    return document.querySelector(`[data-placement="${this.editor.selectedId}"]`);
  }

  cardOf(pattern) {
    return this.#cards.get(pattern)?.card;
  }

  // Each of the answer's faults may name `patterns` and, in each of them, the index of a placement.
  showAnswer({ faults, summary }) {
    for (const marked of document.querySelectorAll(".layout .at-fault")) marked.classList.remove("at-fault");
    for (const { card } of this.#cards.values()) named("faults", card).replaceChildren();
    for (const { patterns, placement, message } of faults) {
      for (const card of patterns.map((pattern) => this.cardOf(pattern))) {
        named("faults", card).append(Object.assign(document.createElement("li"), { textContent: message }));
        (card.querySelectorAll("[data-placement]")[placement] ?? named("piece", card)).classList.add("at-fault");
      }
    }
    const [first] = faults;
    const where = first?.patterns.length ? `Pattern ${this.#layout.numberOf(first.patterns[0])}: ` : "";
    const more = faults.length > 1 ? ` There are ${faults.length} faults in all.` : "";
    named("verdict").textContent = first ? `${summary} ${where}${first.message}${more}`.trim() : summary;
    named("verdict").className = `note ${first ? "bad" : "good"}`;
  }
}
