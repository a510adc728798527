// The view of a widget: which one it gets, and the layout, style and classes that all have.

import { anywidget } from "./anywidget.js";
import { accordion, box, tabs } from "./boxes.js";
import * as controls from "./controls.js";
import { element } from "./dom.js";
import { outputList } from "./outputs.js";

/**
 * @typedef {import("./models.js").Model} Model
 * @typedef {import("./state.js").State} State
 *
 * @typedef {object} Shown One showing of a model.
 * @property {Model} model
 * @property {AbortSignal} signal Ends when it leaves the page.
 * @property {(names: string, show: (state: State) => unknown) => void} watch
 * @property {typeof render} render
 *
 * @typedef {(shown: Shown) => HTMLElement} View
 */

/** @type {View} */
function output({ model, watch, signal }) {
  const made = element("div", { className: "kw-output" });
  const show = outputList(made, (id, life) => render(model.store.get(id), life), signal);
  watch("outputs", ({ outputs }) => show(outputs));
  return made;
}

/** @type {[RegExp, View][]} */
const VIEWS = [
  [/^Any$/, anywidget],
  [/^(Int|Float|Selection)(Range|Log)?Slider$/, controls.slider],
  [/^(Dropdown|Select|SelectMultiple)$/, controls.menu],
  [/^(Radio|Toggle)Buttons$/, controls.radios],
  [/^Checkbox$/, controls.checkbox],
  [/^(Bounded)?(Int|Float)Text$/, controls.number],
  [/^(Combobox|Text|Textarea|Password|ColorPicker)$/, controls.text],
  [/^(Toggle)?Button$/, controls.button],
  [/^Play$/, controls.player],
  [/^FileUpload$/, controls.upload],
  [/^(Int|Float)Progress$/, controls.progress],
  [/^Valid$/, controls.valid],
  [/^Image$/, controls.picture],
  [/^(HTML|HTMLMath|Label)$/, controls.words],
  [/^(H|V|Grid)?Box$/, box],
  [/^(Tab|Stack)$/, tabs],
  [/^Accordion$/, accordion],
  [/^Output$/, output],
];

/** @type {Record<string, string>} */
const STYLE_PROPERTIES = {
  bar_color: "--kw-accent",
  button_color: "background-color",
  description_width: "--kw-label-width",
  handle_color: "--kw-accent",
  text_color: "color",
};

/**
 * Keep an element's CSS in step with the `layout` or the `style` of its model.
 * @param {Shown} shown
 * @param {HTMLElement} node
 * @param {"layout" | "style"} attribute
 */
function follow({ model, watch, signal }, node, attribute) {
  /** @type {Set<string>} */
  const applied = new Set();
  let life = new AbortController();
  signal.addEventListener("abort", () => life.abort());
  /** @param {State} state */
  const apply = (state) => {
    for (const property of applied) node.style.removeProperty(property);
    applied.clear();
    for (const [name, value] of Object.entries(state)) {
      if (name.startsWith("_") || !value) continue;
      const property = STYLE_PROPERTIES[name] ?? name.replaceAll("_", "-");
      node.style.setProperty(property, value);
      applied.add(property);
    }
  };
  watch(attribute, (state) => {
    life.abort();
    life = new AbortController();
    const source = model.store.get(state[attribute]);
    source?.on("change", () => apply(source.state), life.signal);
    apply(source?.state ?? {});
  });
}

/**
 * A new view of a model, which lasts until the signal ends or Python closes the widget.
 * @param {Model | undefined} model
 * @param {AbortSignal} until
 * @returns {HTMLElement}
 */
export function render(model, until) {
  if (!model) return element("div", { hidden: true });
  const kind = String(model.state._model_name).replace(/Model$/, "");
  const view = VIEWS.find(([names]) => names.test(kind))?.[1];
  if (!view) return element("p", {}, `This kind of widget (${kind}) needs JupyterLab.`);
  const life = new AbortController();
  const { signal } = life;
  /** @type {Shown} */
  const shown = { model, signal, render, watch: (names, show) => model.watch(names, show, signal) };
  const node = view(shown);
  const close = () => {
    life.abort();
    node.replaceChildren();
    node.style.setProperty("display", "none", "important");
  };
  until.addEventListener("abort", () => life.abort(), { signal });
  model.life.signal.addEventListener("abort", close, { signal });
  follow(shown, node, "layout");
  follow(shown, node, "style");
  /** @type {string[]} */
  let classes = [];
  shown.watch("_dom_classes", ({ _dom_classes: wanted = [] }) => {
    node.classList.remove(...classes);
    classes = wanted.join(" ").split(/\s+/).filter(Boolean);
    node.classList.add(...classes);
  });
  shown.watch("tooltip", ({ tooltip }) => {
    if (tooltip && view !== controls.picture) node.title = tooltip;
    else node.removeAttribute("title");
  });
  return node;
}
