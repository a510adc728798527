// The standard ipywidgets as the browser's own controls, which work by keyboard and on a phone.

import { action, element, newId } from "./dom.js";
import { typeset } from "./markup.js";
import { track } from "./work.js";

/**
 * @typedef {import("./views.js").View} View
 * @typedef {import("./views.js").Shown} Shown
 */

/**
 * A control with its description.
 * @param {Shown} shown
 * @param {HTMLElement[]} parts
 * @param {"label" | "div"} [tag] Several controls under one description are a group.
 */
function labelled({ watch }, parts, tag = "label") {
  const words = element("span", { className: "kw-label", id: newId() });
  const made = element(tag, { className: "kw-control" }, words, ...parts);
  if (tag === "div") {
    made.role = "group";
    made.setAttribute("aria-labelledby", words.id);
  }
  watch("description", ({ description }) => {
    words.textContent = description;
    words.hidden = !description;
    typeset(words);
  });
  watch("disabled", ({ disabled }) => {
    for (const part of made.querySelectorAll("input, select, textarea, button")) {
      part.toggleAttribute("disabled", Boolean(disabled));
    }
  });
  return made;
}

/**
 * A number in one of the usual formats of a readout, such as `d`, `.2f`, `,d`, `.0%` or `.3g`.
 * @param {number} value
 * @param {string} format
 */
function formatted(value, format) {
  const [, comma, precision, kind] = /(,?)(?:\.(\d+))?~?([a-z%]?)$/.exec(format) ?? [];
  const digits = Number(precision ?? (kind === "d" ? 0 : 6));
  if (kind === "e") return value.toExponential(digits);
  if (!["d", "f", "%"].includes(kind)) return String(Number(value.toPrecision(digits || 1)));
  const fixed = (kind === "%" ? 100 * value : value).toFixed(digits) + (kind === "%" ? "%" : "");
  return comma ? fixed.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ",")) : fixed;
}

/** @type {View} */
export function slider(shown) {
  const { model, watch } = shown;
  const { state } = model;
  const isChoice = "_options_labels" in state;
  const name = isChoice ? "index" : "value";
  const ends = Array.isArray(state[name]) ? [" from", " to"] : [""];
  const inputs = ends.map(() => element("input", { type: "range" }));
  const readout = element("span", { className: "kw-readout", ariaHidden: "true" });
  /** @type {(value: number) => number} */
  const position = (value) => (state.base ? Math.log(value) / Math.log(state.base) : value);
  /** @type {(value: number) => string} */
  const inWords = (value) =>
    isChoice ? state._options_labels[value] : formatted(value, state.readout_format);
  watch(`${name} min max step base _options_labels readout readout_format description`, () => {
    const values = [state[name]].flat();
    const { min = 0, max = state._options_labels.length - 1, step = 1 } = state;
    inputs.forEach((input, i) => {
      Object.assign(input, { min, max, step: step ?? "any", value: position(values[i]) });
      input.ariaLabel = (state.description || "Value") + ends[i];
      if (isChoice || state.base) input.ariaValueText = inWords(values[i]);
    });
    readout.textContent = state.readout ? values.map(inWords).join("–") : "";
  });
  inputs.forEach((input, i) => {
    const move = () => {
      const own = state.base ? state.base ** input.valueAsNumber : input.valueAsNumber;
      const [low, high] = [state[name]].flat();
      const pair = i ? [Math.min(low, own), own] : [own, Math.max(high, own)];
      model.set({ [name]: ends.length > 1 ? pair : own });
    };
    input.oninput = () => state.continuous_update && move();
    input.onchange = () => state.continuous_update || move();
  });
  return labelled(shown, [...inputs, readout]);
}

/** @type {View} */
export function menu(shown) {
  const { model, watch } = shown;
  const multiple = Array.isArray(model.state.index);
  const select = element("select", { multiple, size: model.state.rows ?? 0 });
  select.onchange = () => {
    const chosen = [...select.selectedOptions].map((option) => option.index);
    model.set({ index: multiple ? chosen : chosen[0] });
  };
  watch("_options_labels", (state) => {
    select.replaceChildren(...state._options_labels.map((text = "") => new Option(text)));
  });
  watch("_options_labels index", ({ index }) => {
    if (!multiple) select.selectedIndex = index ?? -1;
    else for (const option of select.options) option.selected = index.includes(option.index);
  });
  return labelled(shown, [select]);
}

/** @type {View} */
export function radios(shown) {
  const { model, watch } = shown;
  const [list, name] = [element("span", { className: "kw-choices" }), newId()];
  /** @type {(text: string, index: number) => HTMLElement} */
  const choice = (text, index) => {
    const onchange = () => model.set({ index });
    const { disabled } = model.state;
    return element("label", {}, element("input", { type: "radio", name, disabled, onchange }), text);
  };
  watch("_options_labels", (state) => list.replaceChildren(...state._options_labels.map(choice)));
  watch("_options_labels index", ({ index }) => {
    list.querySelectorAll("input").forEach((input, i) => (input.checked = i === index));
  });
  return labelled(shown, [list], "div");
}

/** @type {View} */
export function checkbox(shown) {
  const input = element("input", { type: "checkbox" });
  input.onchange = () => shown.model.set({ value: input.checked });
  shown.watch("value", ({ value }) => (input.checked = value));
  return labelled(shown, [input]);
}

/** @type {View} */
export function number(shown) {
  const { model, watch } = shown;
  const input = element("input", { type: "number" });
  const enter = () => {
    const { min = -Infinity, max = Infinity, value: old, _model_name: kind } = model.state;
    const typed = Number.isNaN(input.valueAsNumber) ? old : input.valueAsNumber;
    const value = Math.min(max, Math.max(min, kind.includes("Int") ? Math.trunc(typed) : typed));
    input.value = String(value);
    model.set({ value });
  };
  input.onchange = enter;
  input.oninput = () => {
    const isWhole = input.value && input.validity.valid;
    if (model.state.continuous_update && isWhole) model.set({ value: input.valueAsNumber });
  };
  watch("value min max step", ({ value, min = "", max = "", step }) => {
    Object.assign(input, { min, max, step: step ?? "any" });
    if (input.valueAsNumber !== value) input.value = value;
  });
  return labelled(shown, [input]);
}

/** @type {View} */
export function text(shown) {
  const { model, watch } = shown;
  const kind = model.state._model_name;
  const type = kind === "PasswordModel" ? "password" : kind.startsWith("Color") ? "color" : "text";
  const input =
    kind === "TextareaModel"
      ? element("textarea", { rows: model.state.rows ?? 2 })
      : element("input", { type });
  const list = element("datalist", { id: newId() });
  if ("options" in model.state) input.setAttribute("list", list.id);
  const enter = () => {
    const { ensure_option: isStrict, options } = model.state;
    if (!isStrict || options.includes(input.value)) model.set({ value: input.value });
  };
  input.onchange = enter;
  input.oninput = () => model.state.continuous_update && enter();
  input.onkeydown = ({ key }) => {
    if (key !== "Enter" || kind === "TextareaModel") return;
    enter();
    model.send({ event: "submit" });
  };
  watch("value", ({ value }) => input.value === value || (input.value = value));
  watch("placeholder", ({ placeholder = "" }) => (input.placeholder = placeholder));
  watch("options", ({ options = [] }) => {
    list.replaceChildren(...options.map((words = "") => new Option(words)));
  });
  return labelled(shown, [input, list]);
}

/** @type {View} */
export function button({ model, watch }) {
  const isToggle = "value" in model.state;
  const made = action("", () =>
    isToggle ? model.set({ value: !model.state.value }) : model.send({ event: "click" }),
  );
  watch("description disabled", ({ description, disabled }) => {
    Object.assign(made, { textContent: description, disabled });
  });
  if (isToggle) watch("value", ({ value }) => (made.ariaPressed = String(value)));
  return made;
}

/** @type {View} */
export function player({ model, watch, signal }) {
  const { state } = model;
  const made = action("", () => model.set({ playing: !state.playing }));
  let round = 0;
  // The next step waits for Python, so a slow picture slows the film and skips no frame.
  const play = async () => {
    const mine = ++round;
    if (state.playing && state.value >= state.max) await model.set({ value: state.min });
    while (mine === round && state.playing && !signal.aborted && !model.store.kernel.isStopped) {
      const next = state.value + state.step;
      if (next > state.max && !state.repeat) return model.set({ playing: false });
      const pause = new Promise((resume) => setTimeout(resume, state.interval));
      await Promise.all([model.set({ value: next > state.max ? state.min : next }), pause]);
    }
  };
  watch("disabled", ({ disabled }) => (made.disabled = disabled));
  watch("playing", ({ playing }) => {
    made.textContent = playing ? "Pause" : "Play";
    queueMicrotask(play);
  });
  return made;
}

/** @type {View} */
export function upload(shown) {
  const { model, watch } = shown;
  const input = element("input", { type: "file" });
  /** @param {File} file */
  const described = async (file) => {
    const { name, type, size, lastModified } = file;
    return { name, type, size, last_modified: lastModified, content: await file.arrayBuffer() };
  };
  input.onchange = async () => {
    model.set({ value: await track(Promise.all([...(input.files ?? [])].map(described))) });
  };
  watch("accept multiple", ({ accept, multiple }) => Object.assign(input, { accept, multiple }));
  watch("value", ({ value }) => value.length || (input.value = ""));
  return labelled(shown, [input]);
}

/** @type {View} */
export function progress(shown) {
  const bar = element("progress");
  shown.watch("value min max bar_style description", (state) => {
    Object.assign(bar, { max: state.max - state.min || 1, value: state.value - state.min });
    bar.dataset.style = state.bar_style;
    bar.ariaLabel = state.description || "Progress";
  });
  return labelled(shown, [bar]);
}

/** @type {View} */
export function valid(shown) {
  const mark = element("span");
  shown.watch("value readout", ({ value, readout }) => {
    mark.textContent = value ? "✓" : `✗ ${readout}`;
  });
  return labelled(shown, [mark], "div");
}

/** @type {View} */
export function picture({ watch, signal }) {
  const image = element("img", { className: "dark-light" });
  watch("value format", ({ value, format }) => {
    const old = image.src;
    if (format === "url") image.src = new TextDecoder().decode(value);
    else image.src = URL.createObjectURL(new Blob([value], { type: `image/${format}` }));
    URL.revokeObjectURL(old);
  });
  signal.addEventListener("abort", () => URL.revokeObjectURL(image.src));
  watch("tooltip", ({ tooltip }) => (image.alt = tooltip ?? ""));
  watch("width height", (state) => {
    for (const side of ["width", "height"]) if (state[side]) image.setAttribute(side, state[side]);
  });
  return element("div", { className: "kw-picture" }, image);
}

/** @type {View} */
export function words(shown) {
  const kind = shown.model.state._model_name;
  const made = element("div", { className: "kw-words" });
  shown.watch("value", ({ value }) => {
    made[kind === "LabelModel" ? "textContent" : "innerHTML"] = value;
    if (kind !== "HTMLModel") typeset(made);
  });
  return shown.model.state.description ? labelled(shown, [made], "div") : made;
}
