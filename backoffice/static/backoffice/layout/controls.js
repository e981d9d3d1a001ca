// The editor's buttons and keys, and where the focus goes after each.
import { named } from "./view.js";

const ARROWS = { ArrowLeft: ["x", -1], ArrowRight: ["x", 1], ArrowDown: ["y", -1], ArrowUp: ["y", 1] };

export function enableControls(editor, view) {
  const patternAt = (element) => editor.layout.pattern(Number(element.closest("[data-pattern]").dataset.pattern));
  const focusOn = (pattern) => (pattern ? view.cardOf(pattern) : named("add")).focus();
  const focusOnThePart = () => view.selectedButton()?.focus();

  function takeOff() {
    const { pattern } = editor.selected;
    editor.takeOff();
    focusOn(editor.layout.pattern(pattern.id));
  }

  const buttons = {
    undo: () => editor.undo(),
    redo: () => editor.redo(),
    turn: () => editor.turn(),
    "take-off": takeOff,
    move() {
      const pattern = editor.layout.pattern(Number(named("target").value));
      if (pattern !== editor.selected.pattern) editor.moveTo(pattern);
      focusOnThePart();
    },
    add() {
      editor.addPiece(named("stock").value);
      focusOn(editor.layout.patterns.at(-1));
    },
    split(button) {
      const number = editor.layout.numberOf(patternAt(button));
      editor.splitOff(patternAt(button));
      focusOn(editor.layout.patterns[number]);
    },
    remove(button) {
      const number = editor.layout.numberOf(patternAt(button));
      editor.remove(patternAt(button));
      focusOn(editor.layout.patterns[number - 1]);
    },
  };

  function partKey({ key, shiftKey }) {
    if (key in ARROWS) return () => editor.nudge(...ARROWS[key], shiftKey);
    return {
      PageUp: () => editor.moveToNeighbour(-1),
      PageDown: () => editor.moveToNeighbour(1),
      r: () => editor.turn(),
      R: () => editor.turn(),
      Delete: takeOff,
      Backspace: takeOff,
    }[key];
  }

  function selectAt({ target }) {
    const placed = target.closest("[data-placement]");
    if (placed) editor.select(Number(placed.dataset.placement));
  }

  named("layout").addEventListener("focusin", selectAt);
  named("layout").addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (!button) return;
    selectAt(event); // Safari gives a button no focus
    buttons[button.dataset.is]?.(button);
    if (button.dataset.part) {
      editor.placeAnywhere(button.dataset.part, named("stock").value);
      if (!button.isConnected) focusOnThePart();
    }
  });

  document.addEventListener("keydown", (event) => {
    if (event.target.matches("input, textarea") || event.altKey) return;
    const onAPart = event.target.matches("[data-placement]");
    let action = onAPart && partKey(event);
    if (event.ctrlKey || event.metaKey) {
      action = { z: event.shiftKey ? buttons.redo : buttons.undo, y: buttons.redo }[event.key.toLowerCase()];
    } else if (onAPart && event.key === "Escape") {
      named("undo").focus();
    }
    if (!action) return;
    event.preventDefault();
    action();
    if (!event.target.isConnected && document.activeElement === document.body) focusOnThePart();
  });
}
