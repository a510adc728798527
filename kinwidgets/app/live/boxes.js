// The widgets that hold other widgets.

import { action, arrange, element, viewsOf } from "./dom.js";

/**
 * @typedef {import("./views.js").View} View
 * @typedef {import("./views.js").Shown} Shown
 */

/**
 * Call `place` with the views of the children, now and whenever they change.
 * @param {Shown} shown
 * @param {string} names The attributes that matter.
 * @param {(children: HTMLElement[]) => void} place
 */
function withChildren({ model, watch, signal, render }, names, place) {
  const views = viewsOf((child, life) => render(model.store.get(child), life), signal);
  watch(names, ({ children }) => place(views(children)));
}

/** @type {View} */
export function box(shown) {
  const kinds = { VBoxModel: "column", GridBoxModel: "grid" };
  const kind = /** @type {Record<string, string>} */ (kinds)[shown.model.state._model_name];
  const made = element("div", { className: `kw-box kw-${kind ?? "row"}` });
  withChildren(shown, "children", (children) => arrange(made, children));
  return made;
}

/**
 * Tabs, or a stack, which is tabs without their buttons.
 * @type {View}
 */
export function tabs(shown) {
  const { model, watch } = shown;
  const bar = element("div", { className: "kw-box kw-row kw-tabs" });
  const panel = element("div");
  bar.hidden = model.state._model_name === "StackModel";
  /** @type {(child: string, i: number) => HTMLElement} */
  const tab = (_, i) =>
    action(model.state.titles[i] || String(i + 1), () => model.set({ selected_index: i }));
  watch("children titles", ({ children }) => bar.replaceChildren(...children.map(tab)));
  withChildren(shown, "children titles selected_index", (children) => {
    const chosen = model.state.selected_index;
    [...bar.children].forEach((each, i) => (each.ariaPressed = String(i === chosen)));
    arrange(panel, children[chosen] ? [children[chosen]] : []);
  });
  return element("div", { className: "kw-box kw-column" }, bar, panel);
}

/** @type {View} */
export function accordion(shown) {
  const { model, watch } = shown;
  const made = element("div", { className: "kw-box kw-column" });
  /** @type {(child: HTMLElement, i: number) => HTMLElement} */
  const fold = (child, i) => {
    const summary = element("summary", {}, model.state.titles[i] || String(i + 1));
    summary.onclick = (event) => {
      event.preventDefault();
      model.set({ selected_index: model.state.selected_index === i ? null : i });
    };
    return element("details", {}, summary, child);
  };
  withChildren(shown, "children titles", (children) => made.replaceChildren(...children.map(fold)));
  watch("children titles selected_index", ({ selected_index: chosen }) => {
    [...made.children].forEach((each, i) => each.toggleAttribute("open", i === chosen));
  });
  return made;
}
