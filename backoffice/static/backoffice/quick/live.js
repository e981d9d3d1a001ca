// Shows a quick job's layouts and price as they improve. The form below them is left alone, so work on it can go on.

const POLL_MS = 400;
const search = document.querySelector("[data-layouts]");
const [actions, summary, result] = ["actions", "summary", "result"].map((name) => document.querySelector(`[data-${name}]`));

// Only when there are other buttons, and then the keyboard stays on the one that it was on.
function showActions(html) {
  const fresh = Object.assign(document.createElement("div"), { innerHTML: html });
  const controls = (root) => [...root.querySelectorAll("a, button")];
  const names = (root) => controls(root).map((control) => control.tagName + control.textContent).join();
  if (names(fresh) === names(actions)) return;
  const focused = actions.contains(document.activeElement) && document.activeElement.textContent;
  actions.replaceChildren(...fresh.childNodes);
  if (focused) (controls(actions).find((control) => control.textContent === focused) ?? controls(actions).at(-1))?.focus();
}

async function follow() {
  try {
    const reply = await fetch(`${search.dataset.layouts}?version=${search.dataset.version}`);
    if (reply.redirected || [403, 404].includes(reply.status)) return location.reload();
    const now = await reply.json();
    search.dataset.version = now.version;
    if (now.result !== undefined) {
      // The server has escaped the users' text in these.
      [summary.innerHTML, result.innerHTML] = [now.summary, now.result];
      showActions(now.actions);
    }
    if (!now.progress) return search.remove();
    const status = search.querySelector("[role=status]");
    search.querySelector("progress").value = now.progress.share;
    if (status.textContent !== now.progress.text) status.textContent = now.progress.text;
  } catch {
    // The server may be restarting: ask again.
  }
  setTimeout(follow, POLL_MS);
}

follow();
