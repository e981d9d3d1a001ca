// Guided cutting: steps through what printouts/guide.py worked out. The drawing is made in the screen's own pixels,
// so its writing keeps its size on any screen.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const root = document.querySelector(".guide");
  if (!root) return;
  const { stock, size, shapes, defects, steps } = JSON.parse(document.getElementById("guide-data").textContent);
  const [done, count] = [Number(root.dataset.done), Number(root.dataset.count)];
  // A slitter's knives are set once for all its rolls.
  const isSlit = root.dataset.noun === "roll", book = isSlit ? count : Number(root.dataset.book);
  const slot = (name) => root.querySelector(`[data-slot="${name}"]`);
  const TEXT = 14, MARK = 18, LINE = 19, MARGIN = 26, BAR_HEIGHT = 84, USES_NAMED = 3;
  const SHORTEST_ARROW = 22, ARROW_HEAD = 7, MOST_LEAN = 26;
  const isBar = stock[3] === 0;

  // A round is one piece of stock, or one book of them. A setup that is cut is shown from its beginning.
  const firstPiece = done < count ? done : 0;
  const rounds = Math.max(1, Math.ceil((count - firstPiece) / book));
  const end = rounds * steps.length;

  // The place outlasts a reload, a scan and a look at another page, but not a report.
  const memory = `guide-${root.dataset.setup}-${done}-${count}-${book}`;
  let place = Math.min(Number(sessionStorage.getItem(memory)) || 0, end);

  const stepAt = (at) => steps[Math.min(at, end - 1) % steps.length];
  const roundAt = (at) => Math.floor(Math.min(at, end - 1) / steps.length);
  const distinct = (texts) => [...new Set(texts)].filter(Boolean);

  function piecesAt(at) {
    const first = firstPiece + roundAt(at) * book;
    return [first, Math.min(first + book, count) - 1];
  }

  function usesOf(shape, at = place) {
    const [first, last] = piecesAt(at);
    return shape.uses.filter((use) => use.first <= last && first <= use.last);
  }

  function settingAt(at) {
    const step = stepAt(at);
    const uses = step.measures === null ? [] : usesOf(shapes[step.measures], at);
    return {
      value: distinct(uses.map((use) => use.length)).join(" or ") || step.setting,
      mitres: distinct(uses.map((use) => use.mitre)),
    };
  }

  function isRepeat(at) {
    if (at % steps.length === 0) return false;
    const said = (one) => JSON.stringify([stepAt(one).action, settingAt(one)]);
    return said(at) === said(at - 1);
  }

  function nextSetting() {
    let at = place + 1;
    while (at < end && isRepeat(at)) at++;
    return Math.min(at, end);
  }

  function fill(node, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.append(...children);
    return node;
  }
  const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
  const svg = (tag, attributes, ...children) =>
    fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

  // The words

  function roundInWords() {
    const [first, last] = piecesAt(place), noun = root.dataset.noun;
    if (first === last) return `${noun} ${first + 1} of ${count}`;
    return `${noun}s ${first + 1}–${last + 1} of ${count}${isSlit ? "" : ", stacked"}`;
  }

  function comingOff(shape) {
    if (!shape.uses.length) {
      return html("li", {}, html("b", { class: "chip keep" }, "Keep"), html("div", {}, html("strong", {}, "Remnant"), ` ${shape.size}`));
    }
    const uses = usesOf(shape);
    const lines = uses.slice(0, USES_NAMED).map((use) =>
      html("div", {}, html("strong", {}, use.name), " ", html("span", { class: "tight" }, use.size),
        html("div", { class: "quiet" }, [use.order, ...use.remarks].join(" · "))));
    if (uses.length > USES_NAMED) lines.push(html("div", { class: "quiet" }, `and ${uses.length - USES_NAMED} more: see the labels`));
    return html("li", {}, html("b", { class: "chip", style: `--part: ${shape.colour}` }, shape.mark), html("div", {}, ...lines));
  }

  function write() {
    const step = stepAt(place), { value, mitres } = settingAt(place), repeats = nextSetting() - place - 1;
    const isEnd = place === end, isLast = place % steps.length === steps.length - 1;
    root.classList.toggle("ended", isEnd);
    slot("title").textContent = isEnd ? (isSlit ? "All set" : "All cut") : step.title;
    slot("round").textContent = roundInWords();
    slot("action").textContent = step.action;
    slot("take").textContent = step.take;
    slot("what").textContent = isRepeat(place) ? `${step.what} stays at` : step.what;
    slot("setting").textContent = value;
    const lines = value.split("\n");
    slot("setting").style.setProperty("--ems", Math.max(...lines.map((line) => textWidth(line, 100))) / 100);
    slot("setting").style.setProperty("--lines", lines.length);
    slot("how").textContent = step.how;
    slot("mitre").textContent = mitres.length > 1 ? "These differ in their ends: cut them one by one, as their labels say." : mitres[0] ?? "";
    slot("parts").replaceChildren(
      ...step.frees.map((index) => comingOff(shapes[index])),
      ...step.leaves.map((text) => html("li", { class: "quiet" }, text)));
    slot("next").textContent = isLast && place < end - 1 ? `Next ${book > 1 ? root.dataset.bookNoun : root.dataset.noun}` : "Next";
    slot("skip").textContent = `Skip ${repeats} alike`;
    slot("skip").hidden = repeats < 1;
    // Not `disabled`, which would take the keyboard's focus away.
    slot("back").ariaDisabled = place === 0;
    slot("next").ariaDisabled = isEnd;
  }

  // The drawing

  const ruler = document.createElement("canvas").getContext("2d");
  function textWidth(text, fontSize) {
    ruler.font = `600 ${fontSize}px ${getComputedStyle(root).fontFamily}`;
    return ruler.measureText(text).width;
  }

  function text(x, y, words, fontSize = TEXT, turned = false) {
    const turn = turned ? { transform: `rotate(-90 ${x} ${y})` } : {};
    return svg("text", { x, y, "font-size": fontSize, ...turn }, words);
  }

  const rect = (box, attributes) => svg("rect", { ...box, ...attributes });
  const line = (x1, y1, x2, y2, kind) => svg("line", { x1, y1, x2, y2, class: kind });

  function sideOf({ x, y, width, height }, side, inset, kind) {
    const [left, right, top, bottom] = [x + inset, x + width - inset, y + inset, y + height - inset];
    if (side === "left" || side === "right") return line(side === "left" ? left : right, y, side === "left" ? left : right, y + height, kind);
    return line(x, side === "top" ? top : bottom, x + width, side === "top" ? top : bottom, kind);
  }

  // An end below 90 degrees has its long point at the bottom.
  function outline(box, ends) {
    const { x, y, width, height } = box;
    const [left, right] = (ends ?? [90, 90]).map((angle) => {
      const lean = Math.min(MOST_LEAN, width / 3) * Math.min(1, Math.abs(Math.tan(((90 - angle) * Math.PI) / 180)));
      return angle < 90 ? { top: lean, bottom: 0 } : { top: 0, bottom: lean };
    });
    return [x + left.top, y, x + width - right.top, y, x + width - right.bottom, y + height, x + left.bottom, y + height].join(" ");
  }

  // As much as fits at full size. Of two sizes, the first runs the way of the writing.
  function lettering(shape, box) {
    const uses = usesOf(shape), [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
    const along = (isBar && distinct(uses.map((use) => use.along)).join(" or ")) || shape.along;
    const fits = (words, fontSize, room) => textWidth(words, fontSize) + 8 <= room;
    for (const turned of [false, true]) {
      const [length, depth] = turned ? [box.height, box.width] : [box.width, box.height];
      const sizes = (turned ? [shape.across, along] : [along, shape.across]).filter(Boolean).join(" × ");
      const at = (offset, words, fontSize) => text(turned ? x + offset : x, turned ? y : y + offset, words, fontSize, turned);
      if (depth >= 2 * LINE + 6 && fits(sizes, TEXT, length) && fits(shape.mark, MARK, length)) {
        return [at(-LINE / 2, shape.mark, MARK), at(LINE / 2, sizes, TEXT)];
      }
      if (depth >= LINE && fits(`${shape.mark} · ${sizes}`, TEXT, length)) return [at(0, `${shape.mark} · ${sizes}`, TEXT)];
    }
    return box.height >= TEXT && fits(shape.mark, TEXT, box.width + 6) ? [text(x, y, shape.mark)] : [];
  }

  // A part that comes off and is too small for its mark gets it on a tag beside it.
  function tag(shape, box, width) {
    const half = textWidth(shape.mark, TEXT) / 2 + 7;
    const [x, y] = [Math.min(Math.max(box.x + box.width / 2, half), width - half), box.y - 13];
    return svg("g", { class: "tag" }, rect({ x: x - half, y: y - 11, width: 2 * half, height: 22 }, { rx: 11 }), text(x, y, shape.mark));
  }

  // From the fence to the blade, along an edge. On a narrow strip it would cross the parts' writing.
  function measure(piece, [x1, y1], fence) {
    const level = fence === "left", aside = 12;
    const [from, to] = level ? [piece.x, x1] : [piece.y + piece.height, y1];
    if (Math.abs(to - from) < SHORTEST_ARROW || (level ? piece.height : piece.width) < BAR_HEIGHT) return [];
    const across = level ? piece.y + piece.height - aside : piece.x + aside, back = Math.sign(from - to) * ARROW_HEAD;
    const point = (along, offset = 0) => (level ? `${along} ${across + offset}` : `${across + offset} ${along}`);
    const head = (tip, length) => `M${point(tip + length, -4)}L${point(tip)}L${point(tip + length, 4)}`;
    return [svg("path", { class: "measure", d: `M${point(from)}L${point(to)}${head(to, back)}${head(from, -back)}` })];
  }

  function draw() {
    const figure = slot("drawing"), step = stepAt(place), isEnd = place === end;
    const [width, height] = [figure.clientWidth, figure.clientHeight];
    const scale = Math.min((width - 2 * MARGIN) / stock[2], isBar ? Infinity : (height - 2 * MARGIN) / stock[3]);
    if (!(scale > 0)) return;
    const depth = isBar ? BAR_HEIGHT : stock[3] * scale;
    const [left, bottom] = [(width - stock[2] * scale) / 2, (height + depth) / 2];
    const boxOf = ([x, y, length, across]) => {
      const tall = isBar ? depth : across * scale;
      return { x: left + x * scale, y: bottom - y * scale - tall, width: length * scale, height: tall };
    };
    const bladeOf = ([x1, y1, x2, y2]) => [left + x1 * scale, bottom - y1 * scale, left + x2 * scale, isBar ? bottom - depth : bottom - y2 * scale];
    const inHand = ([x, y, length, across]) => {
      const [middleX, middleY] = [x + length / 2 - step.piece[0], y + across / 2 - step.piece[1]];
      return isEnd || (middleX > 0 && middleX < step.piece[2] && middleY >= 0 && middleY <= step.piece[3]);
    };

    const whole = boxOf(stock), piece = boxOf(step.piece), nodes = [rect(whole, { class: "stock" })], above = [];
    if (!isEnd) nodes.push(rect(piece, { class: "in-hand" }));
    shapes.forEach((shape, index) => {
      const box = boxOf(shape.area), uses = usesOf(shape), comesOff = !isEnd && step.frees.includes(index);
      const common = (name) => (distinct(uses.map((use) => JSON.stringify(use[name]))).length === 1 ? uses[0][name] : null);
      const kind = [shape.uses.length ? "part" : "remnant", comesOff ? "comes-off" : inHand(shape.area) ? "" : "aside"];
      const words = lettering(shape, box);
      const face = svg("polygon", { points: outline(box, common("ends")), fill: shape.colour || "none" });
      const bands = (common("banded") ?? []).map((side) => sideOf(box, side, 3, "band"));
      nodes.push(svg("g", { class: kind.join(" "), "data-mark": shape.mark }, face, ...bands, ...words));
      if (comesOff && !words.length) above.push(tag(shape, box, width));
    });
    for (const defect of defects.map(boxOf)) {
      nodes.push(rect({ ...defect, width: Math.max(defect.width, 5), height: Math.max(defect.height, 5) }, { class: "defect" }));
    }
    for (const made of steps.slice(0, isEnd ? steps.length : place % steps.length)) {
      if (made.blade) nodes.push(line(...bladeOf(made.blade), "made"));
    }
    nodes.push(text(width / 2, whole.y + whole.height + MARGIN - 9, size));
    if (!isEnd) nodes.push(rect(piece, { class: "piece" }));
    if (!isEnd && step.blade) {
      const [x1, y1, x2, y2] = bladeOf(step.blade), [overX, overY] = step.fence === "left" ? [0, 8] : [8, 0];
      nodes.push(sideOf(piece, step.fence, -4, "fence"), ...measure(piece, [x1, y1], step.fence));
      for (const kind of ["halo", "blade"]) nodes.push(line(x1 - overX, y1 + overY, x2 + overX, y2 - overY, kind));
    }
    const label = isEnd ? size : `${size}. In hand: ${step.take}`;
    figure.replaceChildren(svg("svg", { width, height, role: "img", "aria-label": label }, ...nodes, ...above));
  }

  function go(to) {
    place = Math.min(Math.max(to, 0), end);
    sessionStorage.setItem(memory, place);
    root.style.removeProperty("--room");
    write();
    draw();
    root.scrollIntoView({ block: "nearest" });
  }

  slot("next").addEventListener("click", () => go(place + 1));
  slot("back").addEventListener("click", () => go(place - 1));
  slot("again").addEventListener("click", () => (go(0), slot("next").focus()));
  slot("skip").addEventListener("click", () => (go(nextSetting()), slot("next").focus()));
  // A foot pedal or a presenter's remote sends these keys too.
  document.addEventListener("keydown", (event) => {
    const by = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!by || event.altKey || event.ctrlKey || event.metaKey || event.target.closest("input, select, textarea")) return;
    event.preventDefault();
    go(place + by);
  });
  root.hidden = false;
  // At first it fits under the page's head. With the first step it may fill the screen, and Next stays where it is.
  root.style.setProperty("--room", `${innerHeight - root.getBoundingClientRect().top - scrollY}px`);
  if (place > 0 && !location.hash) go(place);
  write();
  new ResizeObserver(draw).observe(slot("drawing"));
  document.fonts.ready.then(() => (write(), draw()));
});
