// The picture of a board, as an anywidget.

import { follow } from "./dom.js";
import { followGestures } from "./gestures.js";
import { Picture } from "./picture.js";
import { watchTheme } from "./theme.js";
import { tablesOf } from "./values.js";

/** @import { Bend } from "./gestures.js" */
/** @import { Chart, Host, Model } from "./types.d.ts" */

/**
 * A frame from Python, with each array taken from its buffer.
 * @param {{ numbers?: DataView }} frame
 * @returns {Chart | null}
 */
function unpacked({ numbers, ...chart }) {
  if (!numbers) return null;
  const floats = new Float32Array(numbers.buffer.slice(numbers.byteOffset, numbers.byteOffset + numbers.byteLength));
  /** @type {(part: any) => any} */
  const fill = (part) => {
    if (Array.isArray(part)) return part.map(fill);
    if (!part || typeof part !== "object") return part;
    if ("offset" in part) return floats.subarray(part.offset, part.offset + part.length);
    return Object.fromEntries(Object.entries(part).map(([name, each]) => [name, fill(each)]));
  };
  return fill(chart);
}

/**
 * Send the points of a drag one at a time. Only the latest waits, so that no queue builds.
 * @param {Model} model
 * @param {AbortSignal} signal
 */
function dragSender(model, signal) {
  /** @type {Bend[]} */
  let waiting = [];
  let isBusy = false;
  const next = () => {
    const value = waiting.shift();
    isBusy = Boolean(value);
    if (value) model.send({ action: "drag", value });
  };
  follow(model, "msg:custom", next, signal);
  return (/** @type {Bend} */ bend) => {
    const last = bend.is_new ? undefined : waiting.pop();
    waiting = [...waiting.slice(-1), { ...bend, is_new: bend.is_new || Boolean(last?.is_new) }];
    if (!isBusy) next();
  };
}

/** @param {Host} host */
function render({ model, el }) {
  const ending = new AbortController();
  const { signal } = ending;
  el.classList.add("kw-screen");
  const picture = new Picture(el);
  /** @type {HTMLElement | null} */
  let table = null;
  const tabulate = () => table?.replaceChildren(...(picture.chart ? tablesOf(picture.chart) : []));
  const show = () => {
    picture.show(unpacked(model.get("frame")));
    tabulate();
  };
  // The board's tools name the element that is to hold the table, or none.
  el.addEventListener("kw-table", (event) => {
    table = /** @type {CustomEvent} */ (event).detail;
    tabulate();
  });
  followGestures(picture, dragSender(model, signal));
  follow(model, "change:frame", show, signal);
  // JupyterLab marks the page before the new theme's style sheet has arrived.
  watchTheme(() => [0, 600].map((wait) => setTimeout(() => picture.draw(), wait)), signal);
  const sizes = new ResizeObserver(() => requestAnimationFrame(() => picture.draw()));
  sizes.observe(el);
  show();
  return () => {
    sizes.disconnect();
    ending.abort();
  };
}

export default { render };
