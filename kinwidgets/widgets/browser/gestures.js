// What the pointer, a finger and the keys do to a picture.

import { nearestStop } from "./values.js";

/** @import { Picture } from "./picture.js" */
/** @import { Line, Placed } from "./types.d.ts" */
/** @typedef {{ curve: string, sex: string, age: number, value: number, is_new: boolean }} Bend */

// A press that moves fewer pixels than this is a click.
const SLACK = 5;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * The curves of a panel that can be dragged, with the height of each at an age.
 * @param {Placed} placed
 * @param {number} age
 */
function handlesAt({ panel }, age) {
  const lines = /** @type {Line[]} */ (panel.marks.filter((mark) => mark.kind === "Line" && !mark.baseline));
  return lines.map((line) => ({ sex: line.label.toLowerCase(), value: line.y[line.x.indexOf(age)] ?? 0 }));
}

/**
 * Open the story of the relative at the cursor, or enlarge its panel; or go back.
 * @param {Picture} picture
 * @param {number} panel
 */
function openOrClose(picture, panel) {
  const { cursor, chart } = picture;
  const spot = cursor && picture.stops(cursor.panel).read(cursor.stop).spot;
  if (spot?.story.length) picture.chosen = spot.kin === picture.chosen ? "" : spot.kin;
  else if (picture.chosen) picture.chosen = panel > 0 ? picture.chosen : "";
  else if (picture.enlarged >= 0) closeUp(picture);
  else if (chart && chart.panels.length > 1 && panel >= 0) {
    picture.enlarged = panel;
    picture.cursor = cursor && { ...cursor, panel: 0 };
  }
  picture.draw();
}

/** @param {Picture} picture */
function closeUp(picture) {
  if (picture.cursor && picture.enlarged >= 0) picture.cursor.panel = picture.enlarged;
  [picture.enlarged, picture.chosen] = [-1, ""];
}

/**
 * @param {Picture} picture
 * @param {(bend: Bend) => void} bend
 */
function followPointer(picture, bend) {
  const { canvas } = picture;
  /** @type {{ left: number, top: number, hasMoved: boolean, pull?: (top: number, isNew: boolean) => Bend } | null} */
  let press = null;

  const locate = (/** @type {PointerEvent} */ event) => {
    const frame = canvas.getBoundingClientRect();
    const [left, top] = [event.clientX - frame.left, event.clientY - frame.top];
    const panel = picture.placed.findIndex(({ cell }) => left >= cell.left && left <= cell.right && top >= cell.top && top <= cell.bottom);
    return { left, top, panel };
  };
  const hover = (/** @type {PointerEvent} */ event) => {
    const { left, top, panel } = locate(event);
    picture.point(panel < 0 ? null : { panel, stop: nearestStop(picture.stops(panel), picture.placed[panel], left, top) });
    canvas.style.cursor = picture.placed[panel]?.panel.drag ? "ns-resize" : "";
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    hover(event);
    const { left, top, panel } = locate(event);
    const placed = picture.placed[panel];
    press = { left, top, hasMoved: false };
    if (!placed?.panel.drag || !picture.cursor) return;
    const [age] = picture.stops(panel).at(picture.cursor.stop);
    const distance = (/** @type {{ value: number }} */ { value }) => Math.abs(placed.y(value) - top);
    const { sex } = handlesAt(placed, age).reduce((one, other) => (distance(other) < distance(one) ? other : one));
    // The scale stays as it was at the press, though the axis may grow during the drag.
    const perPixel = 1 / (placed.y(1) - placed.y(0));
    press.pull = (at, isNew) => ({ curve: placed.panel.drag, sex, age, value: (at - placed.y(0)) * perPixel, is_new: isNew });
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    const { left, top } = locate(event);
    const hadMoved = press?.hasMoved;
    if (press) press.hasMoved ||= Math.hypot(left - press.left, top - press.top) > SLACK;
    if (!press?.pull) hover(event);
    else if (press.hasMoved) bend(press.pull(top, !hadMoved));
  });
  canvas.addEventListener("pointerup", (event) => {
    if (press && !press.hasMoved) {
      openOrClose(picture, locate(event).panel);
      if (picture.chosen || event.pointerType !== "touch") picture.point(null);
    }
    press = null;
  });
  for (const type of ["pointerleave", "pointercancel"]) {
    canvas.addEventListener(type, (event) => {
      press = null;
      // Values stay after a finger lifts, for it hid them.
      if (type === "pointercancel" || /** @type {PointerEvent} */ (event).pointerType !== "touch") picture.point(null);
    });
  }
}

/**
 * The stop that an arrow key leads to.
 * @param {Picture} picture
 * @param {{ panel: number, stop: number }} cursor
 * @param {[number, number]} arrow
 * @param {number} stride
 */
function afterArrow(picture, { panel, stop }, [right, up], stride) {
  const stops = picture.stops(panel);
  const within = (/** @type {number} */ index) => Math.min(Math.max(index, 0), stops.count - 1);
  if (stops.rule === "x" && up) return { panel: (panel - up + picture.placed.length) % picture.placed.length, stop };
  if (!up || stops.rule) return { panel, stop: within(stop + stride * (right || up)) };
  if (stops.across) {
    const next = stop + stride * up * stops.across;
    return { panel, stop: next === within(next) ? next : stop };
  }
  const [x, y] = stops.at(stop);
  const cost = (/** @type {number} */ index) => {
    const [toX, toY] = stops.at(index);
    return (toY - y) * up > 0 ? Math.abs(toY - y) + 2 * Math.abs(toX - x) : Infinity;
  };
  return { panel, stop: Array.from({ length: stops.count }, (_, i) => i).reduce((best, i) => (cost(i) < cost(best) ? i : best), stop) };
}

/**
 * @param {Picture} picture
 * @param {(bend: Bend) => void} bend
 */
function followKeys(picture, bend) {
  picture.canvas.addEventListener("keydown", (event) => {
    const { key } = event;
    const count = picture.placed.length;
    if (!count || event.ctrlKey || event.metaKey || event.altKey) return;
    const cursor = picture.cursor ?? { panel: 0, stop: 0 };
    const placed = picture.placed[cursor.panel];
    const go = (/** @type {{ panel: number, stop: number }} */ { panel, stop }) => picture.point({ panel, stop: Math.min(stop, picture.stops(panel).count - 1) });
    if (key in ARROWS) go(picture.cursor ? afterArrow(picture, cursor, ARROWS[key], event.shiftKey ? 10 : 1) : cursor);
    else if (key === "Home" || key === "End") go({ ...cursor, stop: key === "End" ? Infinity : 0 });
    else if (key === "PageDown" || key === "PageUp") go({ ...cursor, panel: (cursor.panel + (key === "PageUp" ? count - 1 : 1)) % count });
    else if (key === "Enter" || key === " ") openOrClose(picture, cursor.panel);
    else if (key === "Escape" && (picture.enlarged >= 0 || picture.chosen)) picture.back.click();
    else if ("+=-".includes(key) && placed.panel.drag) {
      const [age] = picture.stops(cursor.panel).at(cursor.stop);
      const [{ sex, value }] = handlesAt(placed, age);
      bend({ curve: placed.panel.drag, sex, age, value: value + ((key === "-" ? -1 : 1) * placed.panel.ylim[1]) / 25, is_new: true });
    } else return;
    event.preventDefault();
    event.stopPropagation();
  });
  picture.canvas.addEventListener("blur", () => picture.point(null));
}

/**
 * @param {Picture} picture
 * @param {(bend: Bend) => void} bend Called with each point that a curve is dragged to.
 */
export function followGestures(picture, bend) {
  followPointer(picture, bend);
  followKeys(picture, bend);
  picture.back.addEventListener("click", () => {
    closeUp(picture);
    picture.draw();
    picture.canvas.focus({ preventScroll: true });
  });
}
