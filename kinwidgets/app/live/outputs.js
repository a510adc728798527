// Draw what a cell or an Output widget prints, displays or raises.

import { arrange, element, viewsOf } from "./dom.js";
import { markdown, typeset } from "./markup.js";
import { terminal } from "./terminal.js";

/**
 * @typedef {Record<string, any>} Output One output, as a notebook's file has it.
 * @typedef {(id: string, signal: AbortSignal) => HTMLElement} ShowWidget
 * @typedef {(value: any, output: Output, type: string) => HTMLElement} Renderer
 */

const WIDGET = "application/vnd.jupyter.widget-view+json";

/** @type {Renderer} */
function html(source) {
  const made = element("div", { className: "output text_html" });
  // Unlike innerHTML, a fragment runs its scripts, as a notebook does for code that was just run.
  made.append(document.createRange().createContextualFragment(source));
  typeset(made);
  return made;
}

/** @type {Renderer} */
function image(value, { data, metadata }, type) {
  const { width, height, alt } = metadata?.[type] ?? {};
  const content = type === "image/svg+xml" ? `,${encodeURIComponent(value)}` : `;base64,${value}`;
  const made = element("img", { src: `data:${type}${content}`, className: "dark-light kw-figure" });
  made.alt = alt ?? data["text/plain"] ?? "A figure";
  if (width) made.width = width;
  if (height) made.height = height;
  return made;
}

/** @type {Renderer} */
function latex(source) {
  const made = element("div", { className: "kw-latex" }, source);
  typeset(made);
  return made;
}

/** @type {Renderer} */
function script(source) {
  const made = element("div");
  try {
    new Function("element", source)(made);
  } catch (error) {
    made.append(element("p", { className: "kw-error" }, `JavaScript error: ${error}`));
  }
  return made;
}

/**
 * In JupyterLab's order of preference.
 * @type {Record<string, Renderer>}
 */
const RENDERERS = {
  "text/html": html,
  "text/markdown": (source, { data }) => markdown(source, data["text/plain"] ?? source),
  "text/latex": latex,
  "image/svg+xml": image,
  "image/png": image,
  "image/jpeg": image,
  "image/gif": image,
  "image/webp": image,
  "application/javascript": script,
  "application/json": (value) => terminal(JSON.stringify(value, null, 2)),
  "text/plain": (text) => terminal(text, "kw-plain"),
};

/**
 * @param {Output} output
 * @param {ShowWidget} showWidget
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
function drawn(output, showWidget, signal) {
  if (output.output_type === "stream") {
    // A progress bar that has wiped itself leaves only spaces.
    if (!output.text.trim()) return element("div", { hidden: true });
    return terminal(output.text, `kw-stream kw-${output.name}`);
  }
  if (output.output_type === "error") {
    const summary = element("summary", {}, `${output.ename}: ${output.evalue}`);
    const trace = terminal(output.traceback.join("\n"));
    return element("details", { className: "kw-error" }, summary, trace);
  }
  const { data } = output;
  if (data[WIDGET]) return showWidget(data[WIDGET].model_id, signal);
  const type = Object.keys(RENDERERS).find((each) => each in data);
  if (type) return RENDERERS[type](data[type], output, type);
  const kinds = Object.keys(data).join(", ");
  return element("p", { hidden: !kinds }, `This kind of output (${kinds}) needs JupyterLab.`);
}

/**
 * A function that shows a list of outputs in an element, drawing only those that are new.
 * @param {Element} area
 * @param {ShowWidget} showWidget
 * @param {AbortSignal} signal
 * @returns {(outputs: Output[]) => void}
 */
export function outputList(area, showWidget, signal) {
  const views = viewsOf((/** @type {Output} */ each, life) => drawn(each, showWidget, life), signal);
  return (outputs) => arrange(area, views(outputs));
}
