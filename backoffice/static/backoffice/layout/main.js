// The layout editor. backoffice/display/layout.py describes the data that it starts from.
import { enableControls } from "./controls.js";
import { enableDragging } from "./dragging.js";
import { Editor } from "./editor.js";
import { Layout } from "./layout.js";
import { enableSaving } from "./saving.js";
import { View } from "./view.js";

const data = JSON.parse(document.getElementById("layout-data").textContent);
const byId = (entries) => new Map(entries.map((entry) => [entry.id, entry]));
const shop = { ...data.shop, stock: byId(data.shop.stock), parts: byId(data.shop.parts) };
const editor = new Editor(shop, Layout.from(shop, data.patterns));
const view = new View(editor);

editor.addEventListener("show", () => view.show());
editor.say("Drag a part, or reach it with the Tab key.");
enableControls(editor, view);
enableDragging(editor, () => view.selectedButton()?.focus({ preventScroll: true }));
enableSaving(editor, view, data.storage_key);
