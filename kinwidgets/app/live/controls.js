// The standard ipywidgets as the browser's own controls, which work by keyboard and on a phone.

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function labelled(model, ...parts) {
  const words = element("span", { className: "kw-label" });
  model.watch("description", (state) => (words.textContent = state.description));
  model.watch("disabled", (state) => parts.forEach((part) => (part.disabled = state.disabled)));
  return element("label", { className: "kw-control" }, words, ...parts);
}

function slider(model) {
  const isRange = Array.isArray(model.state.value);
  const inputs = (isRange ? ["from", "to"] : [""]).map(() => element("input", { type: "range" }));
  const readout = element("span", { className: "kw-readout", ariaHidden: "true" });
  model.watch("value min max step", ({ value, min, max, step, readout_format: format }) => {
    const values = [value].flat();
    const digits = Number(/\.(\d)f/.exec(format)?.[1] ?? 0);
    inputs.forEach((input, i) => Object.assign(input, { min, max, step, value: values[i] }));
    readout.textContent = values.map((each) => each.toFixed(digits)).join("–");
  });
  inputs.forEach((input, i) => {
    input.ariaLabel = model.state.description + (isRange ? [" from", " to"][i] : "");
    input.addEventListener(model.state.continuous_update ? "input" : "change", () => {
      const own = input.valueAsNumber;
      const [low, high] = [model.state.value].flat();
      const pair = i ? [Math.min(low, own), own] : [own, Math.max(high, own)];
      model.set({ value: isRange ? pair : own });
    });
  });
  return labelled(model, ...inputs, readout);
}

function menu(model) {
  const select = element("select", { onchange: () => model.set({ index: select.selectedIndex }) });
  model.watch("_options_labels", (state) => {
    select.replaceChildren(...state._options_labels.map((text) => new Option(text)));
  });
  model.watch("_options_labels index", (state) => (select.selectedIndex = state.index ?? -1));
  return labelled(model, select);
}

function field(model) {
  const type = { boolean: "checkbox", number: "number" }[typeof model.state.value] ?? "text";
  const key = { checkbox: "checked", number: "valueAsNumber", text: "value" }[type];
  const input = element("input", { type, placeholder: model.state.placeholder ?? "" });
  const list = element("datalist", { id: `kw-${model.id}` });
  input.setAttribute("list", list.id);
  input.onchange = () => model.set({ value: input[key] });
  model.watch("value", (state) => (input[key] = state.value));
  model.watch("options", ({ options = [] }) => list.replaceChildren(...options.map((text) => new Option(text))));
  return labelled(model, input, list);
}

function button(model) {
  const onclick = () => model.send({ method: "custom", content: { event: "click" } });
  const made = element("button", { type: "button", className: "kw-button", onclick });
  model.watch("description disabled", ({ description, disabled }) => {
    Object.assign(made, { textContent: description, disabled });
  });
  return made;
}

function player(model) {
  const made = element("button", { type: "button", className: "kw-button" });
  let round = 0;
  const setPlaying = (playing) => {
    made.textContent = playing ? "Pause" : "Play";
    made.ariaPressed = playing;
    return ++round;
  };
  made.onclick = async () => {
    const mine = setPlaying(made.ariaPressed !== "true");
    if (made.ariaPressed === "true" && model.state.value >= model.state.max) {
      await model.set({ value: model.state.min });
    }
    while (mine === round && made.ariaPressed === "true" && made.isConnected) {
      const { value, step, max, interval } = model.state;
      if (value + step > max) setPlaying(false);
      else await Promise.all([model.set({ value: value + step }), new Promise((go) => setTimeout(go, interval))]);
    }
  };
  setPlaying(false);
  return made;
}

function upload(model) {
  const input = element("input", { type: "file", multiple: model.state.multiple });
  input.onchange = async () => {
    const files = [...input.files];
    const value = files.map(({ name, type, size, lastModified }) => ({ name, type, size, last_modified: lastModified }));
    const buffers = await Promise.all(files.map((file) => file.arrayBuffer()));
    const paths = files.map((_, i) => ["value", i, "content"]);
    model.state.value = value;
    model.send({ method: "update", state: { value }, buffer_paths: paths }, buffers);
  };
  model.watch("value", ({ value }) => value.length || (input.value = ""));
  return labelled(model, input);
}

function picture(model) {
  const image = element("img", { className: "dark-light" });
  model.watch("value", ({ value, format }) => {
    const old = image.src;
    image.src = URL.createObjectURL(new Blob([value], { type: `image/${format}` }));
    URL.revokeObjectURL(old);
  });
  model.watch("tooltip", ({ tooltip }) => (image.alt = tooltip ?? ""));
  return element("div", { className: "kw-picture" }, image);
}

function words(model, property) {
  const made = element("div", { className: "kw-words" });
  model.watch("value", ({ value }) => (made[property] = value));
  return made;
}

function box(model, direction) {
  const made = element("div", { className: `kw-box kw-${direction} ${model.state._dom_classes.join(" ")}` });
  model.watch("children", ({ children }) => made.replaceChildren(...children.map((child) => render(model.store.get(child)))));
  return made;
}

const VIEWS = [
  [/^(Int|Float)(Range)?Slider/, slider],
  [/^(Dropdown|Select|RadioButtons|ToggleButtons|SelectionSlider)Model/, menu],
  [/^(Combobox|Text|Checkbox|ToggleButton|(Bounded)?(Int|Float)Text)Model/, field],
  [/^Button/, button],
  [/^Play/, player],
  [/^FileUpload/, upload],
  [/^Image/, picture],
  [/^HTML/, (model) => words(model, "innerHTML")],
  [/^Label/, (model) => words(model, "textContent")],
  [/^(VBox|Accordion|Tab)/, (model) => box(model, "column")],
  [/^(H|Grid)?Box/, (model) => box(model, "row")],
  [/^Output/, (model) => (model.area ??= element("div"))],
];
const LAYOUT = "display visibility width max_width flex_flow align_items";

export function render(model) {
  const view = VIEWS.find(([name]) => name.test(model?.state._model_name))?.[1];
  if (!view) return element("p", {}, "This kind of widget needs JupyterLab.");
  const made = view(model);
  if (view !== picture) model.watch("tooltip", ({ tooltip }) => (made.title = tooltip ?? ""));
  model.store.get(model.state.layout)?.watch(LAYOUT, (layout) => {
    for (const name of LAYOUT.split(" ")) made.style.setProperty(name.replace("_", "-"), layout[name]);
  });
  return made;
}
