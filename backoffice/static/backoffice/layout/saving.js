// Has the server check each change, and save the last. Until then the browser's tab keeps the edit, over a reload too.
import { Layout } from "./layout.js";
import { named } from "./view.js";

const PAUSE_MS = 200;
const NO_ANSWER = "The server gave no answer, or you were signed out. Your changes are kept: try again, or reload.";

async function ask(layout, more, save) {
  const stated = layout.stated();
  const patterns = stated.map((one) => one.pattern);
  const located = ({ pattern, placement, message }) => ({
    patterns: stated[pattern]?.sources ?? [],
    placement: stated[pattern]?.owners[placement],
    message,
  });
  const address = new URL(location.href);
  address.searchParams.set("do", save ? "save" : "check");
  try {
    const reply = await fetch(address, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": named("layout").dataset.token },
      body: JSON.stringify({ patterns, ...more }),
    });
    const answer = await reply.json();
    return { ...answer, faults: answer.faults.map(located) };
  } catch {
    return { summary: "", faults: [{ patterns: [], message: NO_ANSWER }] };
  }
}

// A browser may refuse the storage, or have no room in it. The editor then works without.
function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

export function enableSaving(editor, view, storageKey) {
  let timer;
  let saving = false;

  async function check() {
    const { layout } = editor;
    const answer = await ask(layout, {}, false);
    if (layout === editor.layout && !saving) view.showAnswer(answer);
  }

  async function save() {
    if (saving) return;
    saving = true;
    clearTimeout(timer);
    const { layout } = editor;
    const answer = await ask(layout, { time_limit: named("time-limit").value }, true);
    if (answer.location) {
      stored((storage) => storage.removeItem(storageKey));
      return location.assign(answer.location);
    }
    saving = false;
    if (layout === editor.layout) view.showAnswer(answer);
    else check();
  }

  editor.addEventListener("change", () => {
    if (editor.past.length) stored((storage) => storage.setItem(storageKey, JSON.stringify(editor.layout.patterns)));
    else stored((storage) => storage.removeItem(storageKey));
    named("verdict").classList.add("outdated");
    clearTimeout(timer);
    timer = setTimeout(check, PAUSE_MS);
  });
  named("save").addEventListener("click", save);
  window.addEventListener("pageshow", () => (saving = false));

  const unsaved = stored((storage) => JSON.parse(storage.getItem(storageKey)));
  if (unsaved) editor.change(Layout.from(editor.shop, unsaved), "Your unsaved changes are back. Undo drops them.");
  else check();
}
