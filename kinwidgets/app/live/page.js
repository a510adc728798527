// Make a page of the book live: start a kernel, run its widgets, and let its code be edited.
//
// Figures were drawn when the book was built, so only the first cell and the widgets run at once.
// The other cells run, unseen, when the reader runs one that comes after them.

import { element } from "./controls.js";
import { Kernel } from "./kernel.js";
import { Models } from "./models.js";
import { showOutput } from "./outputs.js";

const page = JSON.parse(document.getElementById("kw-page").textContent);
const STATES = {
  connecting: "Connecting to Python…",
  live: "Live: move any slider, or edit and run any code.",
  disconnected: "Disconnected. Check that the book is still running in your terminal.",
};
const action = (text, onclick) => element("button", { type: "button", className: "kw-button", onclick }, text);
const status = element("span", { role: "status" });
const reconnect = action("Reconnect", connect);
const interrupt = action("Stop", () => kernel.interrupt());
const cells = page.cells.map((cell, i) => ({ ...cell, node: document.querySelectorAll("div.cell")[i] }));
let kernel;
let models;
let running = 0;

function setState(state) {
  document.documentElement.dataset.live = state;
  status.textContent = STATES[state];
  reconnect.hidden = state !== "disconnected";
  for (const button of document.querySelectorAll(".kw-run")) button.disabled = state !== "live";
  for (const board of document.querySelectorAll(".kinwidgets-board")) board.inert = state === "disconnected";
}

function outputOf({ node }) {
  const holder = node.querySelector(":scope > details.above-input:only-of-type");
  const parent = node.classList.contains("tag_hide-cell") && holder ? holder : node;
  return node.querySelector(".cell_output") ?? parent.appendChild(element("div", { className: "cell_output" }));
}

async function run(cell, isShown) {
  const mine = kernel;
  const area = isShown ? outputOf(cell) : null;
  if (area) area.dataset.stale = "yes";
  cell.hasRun = true;
  await mine.run(cell.editor?.value ?? cell.code, (message) => {
    if (area || message.header.msg_type === "error") showOutput(area ?? outputOf(cell), message, models);
  });
  if (area?.dataset.stale && mine.id) area.replaceChildren();
}

async function runWithEarlier(cell) {
  interrupt.hidden = !++running;
  cell.node.ariaBusy = true;
  for (const earlier of cells.slice(0, cells.indexOf(cell))) {
    if (!earlier.hasRun && !earlier.tags.includes("solution")) await run(earlier, false);
  }
  await run(cell, true);
  cell.node.ariaBusy = false;
  interrupt.hidden = !--running;
}

function edit(cell, input) {
  if (!cell.editor) {
    const editor = element("textarea", { className: "kw-editor", value: cell.code, spellcheck: false, wrap: "off" });
    editor.ariaLabel = "Python code. Press Shift and Enter to run it.";
    editor.oninput = () => (editor.rows = editor.value.split("\n").length + 1);
    editor.onkeydown = (event) => {
      if (event.key !== "Enter" || !(event.shiftKey || event.ctrlKey)) return;
      event.preventDefault();
      runWithEarlier(cell);
    };
    editor.oninput();
    input.firstElementChild.replaceWith((cell.editor = editor));
  }
  cell.editor.focus();
}

async function connect() {
  kernel?.stop();
  setState("connecting");
  const own = new Models();
  own.showOutput = (area, message) => showOutput(area, message, own);
  own.kernel = new Kernel(page, (message) => own.handle(message), () => setState("disconnected"));
  [models, kernel] = [own, own.kernel];
  for (const cell of cells) cell.hasRun = false;
  try {
    await kernel.start();
  } catch {
    return setState("disconnected");
  }
  const widgets = cells.filter(({ tags }) => tags.includes("widget"));
  if (cells[0] !== widgets[0]) await run(cells[0], false);
  for (const cell of widgets) await run(cell, true);
  if (own.kernel.id) setState("live");
}

function start() {
  const bar = element("div", { className: "kw-bar" });
  if (cells.length) bar.append(status, reconnect, interrupt);
  const href = `${page.base}lab/tree/${encodeURIComponent(page.notebook)}`;
  bar.append(element("a", { href, target: "_blank", className: "kw-button" }, "Open in JupyterLab"));
  document.querySelector("article").prepend(bar);
  interrupt.hidden = true;
  for (const cell of cells) {
    const input = cell.node.querySelector(".cell_input");
    const go = action("Run", () => runWithEarlier(cell));
    go.classList.add("kw-run");
    input?.append(element("div", { className: "kw-actions" }, action("Edit", () => edit(cell, input)), go));
  }
  if (!cells.length) return;
  // The theme turns the page on arrow keys, which sliders and editors need.
  for (const { node } of cells) node.addEventListener("keydown", (event) => event.stopPropagation());
  addEventListener("pagehide", () => kernel.stop());
  addEventListener("pageshow", (event) => event.persisted && connect());
  connect();
}

// The server has set its cookie, so the token need not stay in the address bar.
if (new URLSearchParams(location.search).has("token")) history.replaceState(null, "", location.pathname + location.hash);
if (page.notebook) start();
