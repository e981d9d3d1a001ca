// What the form's scripts share: its grids, and asking the server. backoffice/quick/entry.py answers.

export const form = document.getElementById("list");
export const gridOf = (name) => document.getElementById(`${name}-grid`).grid;
// Unlike the grid's own `rows`, this does not end the typing in a cell.
export const rowsOf = (name) => JSON.parse(form.elements[name].value).map(({ place, ...cells }) => cells);

export async function ask(address, entries) {
  const body = new FormData();
  for (const entry of entries) body.append(...entry);
  const headers = { "X-CSRFToken": form.elements.csrfmiddlewaretoken.value };
  const reply = await fetch(address, { method: "POST", body, headers });
  if (reply.redirected) throw new Error("You are signed out. Sign in again in another tab, and then go on here.");
  if (!reply.ok) throw new Error(reply.status === 413 ? "The file is too large." : `The server answered ${reply.status}.`);
  return reply.json();
}
