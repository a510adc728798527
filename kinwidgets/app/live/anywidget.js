// Widgets that bring their own JavaScript, by anywidget's front-end module specification.

import { element, newId } from "./dom.js";
import { track } from "./work.js";

/**
 * @typedef {import("./models.js").Model} Model
 * @typedef {import("./models.js").Listener} Listener
 * @typedef {import("./kernel.js").Bytes} Bytes
 * @typedef {(context: object) => unknown} Hook
 * @typedef {{initialize?: Hook, render?: Hook}} Definition
 */

/** @type {Map<string, Promise<any>>} */
const modules = new Map();
/** @type {Map<string, HTMLStyleElement>} */
const sheets = new Map();
/** @type {WeakMap<Model, {ready: Promise<Definition>, unsaved: Set<string>}>} */
const started = new WeakMap();

/** @param {string} source */
function importOnce(source) {
  if (!modules.has(source)) {
    const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    modules.set(
      source,
      import(address).finally(() => URL.revokeObjectURL(address)),
    );
  }
  return modules.get(source);
}

/**
 * The model as a module sees it. Its listeners end with the signal.
 * @param {Model} model
 * @param {Set<string>} unsaved
 * @param {AbortSignal} signal
 */
function faceOf(model, unsaved, signal) {
  /** @type {{event: string, listener: Listener}[]} */
  let listeners = [];
  /** @type {(event: string, ...details: unknown[]) => void} */
  const emit = (event, ...details) => {
    for (const each of [...listeners]) if (each.event === event) each.listener(...details);
  };
  const face = {
    /** @param {string} name */
    get: (name) => model.state[name],
    /** @type {(name: string, value: unknown) => void} */
    set(name, value) {
      // A listener to this change may save it at once.
      const wasUnsaved = unsaved.has(name);
      unsaved.add(name);
      if (!model.assign({ [name]: value }).length && !wasUnsaved) unsaved.delete(name);
    },
    save_changes() {
      const names = [...unsaved];
      unsaved.clear();
      model.save(names);
    },
    /** @type {(events: string, listener: Listener) => void} */
    on(events, listener) {
      listeners.push(...events.split(" ").map((event) => ({ event, listener })));
    },
    /** @type {(events?: string | null, listener?: Listener | null) => void} */
    off(events, listener) {
      listeners = listeners.filter(
        (each) =>
          (events && !events.split(" ").includes(each.event)) ||
          (listener && listener !== each.listener),
      );
    },
    /** @type {(content: unknown, callbacks?: unknown, buffers?: Bytes[]) => void} */
    send: (content, _callbacks, buffers) => void model.send(content, buffers ?? []),
  };
  /** @param {string[]} names */
  const changed = (names) => {
    for (const name of names) emit(`change:${name}`, face, model.state[name]);
    emit("change", face);
  };
  model.on("change", changed, signal);
  model.on("custom", (content, buffers) => emit("msg:custom", content, buffers), signal);
  return face;
}

/**
 * Call one of a module's hooks, and its cleanup when the signal ends.
 * @param {Hook | undefined} hook
 * @param {{signal: AbortSignal, model: object, el?: HTMLElement}} context
 */
async function call(hook, context) {
  if (context.signal.aborted) return;
  const cleanup = await hook?.(context);
  if (typeof cleanup !== "function") return;
  if (context.signal.aborted) cleanup();
  else context.signal.addEventListener("abort", () => cleanup());
}

/**
 * Load a model's style and module, and initialize it. This is done once, shown or not.
 * @param {Model} model
 */
export function start(model) {
  const known = started.get(model);
  if (known) return known;
  const { signal } = model.life;
  /** @type {Set<string>} */
  const unsaved = new Set();
  const addStyle = () => {
    const name = model.state._anywidget_id ?? newId();
    const sheet = sheets.get(name) ?? document.head.appendChild(element("style"));
    sheets.set(name, sheet);
    if (sheet.textContent !== model.state._css) sheet.textContent = model.state._css;
  };
  if ("_css" in model.state) model.watch("_css", addStyle, signal);
  const load = async () => {
    const module = await importOnce(model.state._esm);
    const exported = module.default ?? module;
    /** @type {Definition} */
    const definition = typeof exported === "function" ? await exported() : exported;
    const face = faceOf(model, unsaved, signal);
    await call(definition.initialize?.bind(definition), { model: face, signal });
    return definition;
  };
  const made = { ready: track(load()), unsaved };
  started.set(model, made);
  return made;
}

/** @type {import("./views.js").View} */
export function anywidget({ model, signal }) {
  const el = element("div");
  const { ready, unsaved } = start(model);
  const draw = async () => {
    const definition = await ready;
    const face = faceOf(model, unsaved, signal);
    await call(definition.render?.bind(definition), { model: face, el, signal });
  };
  track(draw()).catch((error) => {
    el.replaceChildren(element("p", { className: "kw-error" }, `This widget failed. ${error}`));
  });
  return el;
}
