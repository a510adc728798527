// What a cell prints, displays or raises.

import { element, render } from "./controls.js";

const WIDGET = "application/vnd.jupyter.widget-view+json";
const COLOUR_CODES = /\u001b\[[0-9;]*[A-Za-z]/g;

function displayed({ data, metadata }, models) {
  if (data[WIDGET]) return render(models.get(data[WIDGET].model_id));
  if (data["image/png"]) {
    const src = `data:image/png;base64,${data["image/png"]}`;
    return element("img", { src, className: "dark-light", alt: metadata["image/png"]?.alt ?? "A figure" });
  }
  if (data["text/html"]) return element("div", { className: "output text_html", innerHTML: data["text/html"] });
  if (data["text/markdown"]) return element("p", {}, data["text/markdown"].replace(/\\(.)/g, "$1"));
  return element("pre", {}, data["text/plain"] ?? "");
}

export function showOutput(area, { header, content }, models) {
  const type = header.msg_type;
  if (type === "clear_output" && content.wait) area.dataset.stale = "yes";
  else if (type === "clear_output") area.replaceChildren();
  if (!["stream", "error", "display_data", "execute_result"].includes(type)) return;
  if (area.dataset.stale) area.replaceChildren();
  delete area.dataset.stale;
  if (type === "stream") {
    if (!area.lastChild?.classList?.contains("kw-stream")) area.append(element("pre", { className: "kw-stream" }));
    // A carriage return starts its line again, as progress bars expect.
    area.lastChild.textContent = (area.lastChild.textContent + content.text).replace(/^.*\r(?!\n)/gm, "");
  } else if (type === "error") {
    const summary = element("summary", {}, `${content.ename}: ${content.evalue}`);
    const trace = element("pre", {}, content.traceback.join("\n").replace(COLOUR_CODES, ""));
    area.append(element("details", { className: "kw-error" }, summary, trace));
  } else area.append(displayed(content, models));
}
