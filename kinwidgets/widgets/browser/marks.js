// Each kind of mark as SVG.

import { escaped } from "./dom.js";
import { LEADING } from "./layout.js";
import { channels } from "./theme.js";
import { widthOf, wrapped } from "./words.js";

/** @import { Band, Bars, Heat, Label, Line, Look, Mark, Placed, Segments, Stripe } from "./types.d.ts" */

/** @type {Record<string, string>} */
export const DASHES = { "--": "6 3", ":": "1.5 3", "-.": "7 3 1.5 3" };
const ANCHORS = { left: "start", center: "middle", right: "end" };
// Marks give their sizes in the points of a printed figure, whose text is this large.
const PRINTED_TEXT = 8.5;

export const px = (/** @type {number} */ value) => Math.round(value * 10) / 10;

/**
 * Lines of text, with the middle of the first at (x, y).
 * @param {string[]} lines
 * @param {number} x
 * @param {number} y
 * @param {number} size
 */
export function textAt(lines, x, y, size, attributes = "") {
  const row = (/** @type {string} */ line, /** @type {number} */ i) =>
    `<text x="${px(x)}" y="${px(y + (0.35 + i * LEADING) * size)}" font-size="${px(size)}" ${attributes}>${escaped(line)}</text>`;
  return lines.map(row).join("");
}

/**
 * @param {number} x
 * @param {number} y
 * @param {number} toX
 * @param {number} toY
 */
export const rectangle = (x, y, toX, toY) => `M${px(x)} ${px(y)}H${px(toX)}V${px(toY)}H${px(x)}z`;

/**
 * @param {Line} line
 * @param {Placed} placed
 * @param {Look} look
 */
function lineSvg(line, { x, y }, look) {
  const [colour, scale] = [look.ink(line.colour), look.font / 12];
  const radius = px(0.62 * line.size * scale);
  let [curve, points, isBroken] = ["", "", true];
  line.x.forEach((value, i) => {
    const isKnown = Number.isFinite(value + line.y[i]);
    const [left, top] = [px(x(value)), px(y(line.y[i]))];
    if (isKnown && line.dash !== "none") curve += `${isBroken ? "M" : "L"}${left} ${top}`;
    if (isKnown && line.marker === "D") points += `M${left - radius} ${top}l${radius} ${-radius}l${radius} ${radius}l${-radius} ${radius}z`;
    else if (isKnown && line.marker) points += `M${left} ${top}h.01`;
    isBroken = !isKnown;
  });
  const dashes = DASHES[line.dash] ? ` stroke-dasharray="${DASHES[line.dash].replace(/[\d.]+/g, (length) => String(px(+length * scale)))}"` : "";
  const cap = line.marker === "s" ? "square" : "round";
  const dots = line.marker === "D" ? `fill="${colour}"` : `stroke="${colour}" stroke-width="${2 * radius}" stroke-linecap="${cap}"`;
  return (
    (curve && `<path d="${curve}" fill="none" stroke="${colour}" stroke-width="${px(1.15 * line.width * scale)}" stroke-linejoin="round" opacity="${line.alpha}"${dashes}/>`) +
    (points && `<path d="${points}" ${dots} opacity="${line.alpha}"/>`)
  );
}

/**
 * @param {Band} band
 * @param {Placed} placed
 * @param {Look} look
 */
function bandSvg(band, { x, y }, look) {
  const edge = (/** @type {Float32Array} */ values) => Array.from(band.x, (at, i) => `${px(x(at))} ${px(y(values[i] || 0))}`);
  const outline = [...edge(band.low), ...edge(band.high).reverse()].join("L");
  return outline && `<path d="M${outline}z" fill="${look.ink(band.colour)}" opacity="${band.alpha}"/>`;
}

/**
 * @param {Bars} bars
 * @param {Placed} placed
 * @param {Look} look
 */
function barsSvg(bars, { x, y }, look) {
  const shapes = Array.from(bars.at, (at, i) => {
    const [from, to, base] = [at - bars.width / 2, at + bars.width / 2, bars.base[i]];
    const end = base + (bars.length[i] || 0);
    return bars.sideways ? rectangle(x(base), y(from), x(end), y(to)) : rectangle(x(from), y(base), x(to), y(end));
  });
  const path = (/** @type {string} */ shape, /** @type {string} */ colour) => `<path d="${shape}" fill="${look.ink(colour)}" opacity="${bars.alpha}"/>`;
  const { colour } = bars;
  return typeof colour === "string" ? path(shapes.join(""), colour) : shapes.map((shape, i) => path(shape, colour[i])).join("");
}

/**
 * @param {Segments} segments
 * @param {Placed} placed
 * @param {Look} look
 */
function segmentsSvg({ ends, colour, width, alpha }, { x, y }, look) {
  let path = "";
  for (let i = 0; i < ends.length; i += 2) path += `${i % 4 ? "L" : "M"}${px(x(ends[i]))} ${px(y(ends[i + 1]))}`;
  return `<path d="${path}" fill="none" stroke="${look.ink(colour)}" stroke-width="${px((width * look.font) / 10)}" opacity="${alpha}"/>`;
}

/**
 * @param {Stripe} stripe
 * @param {Placed} placed
 * @param {Look} look
 */
function stripeSvg({ start, end, colour, alpha }, { x, box }, look) {
  const [from, to] = end === null ? [x(start) - 0.5, x(start) + 0.5] : [x(start), x(end)];
  return `<path d="${rectangle(from, box.top, to, box.bottom)}" fill="${look.ink(colour)}" opacity="${alpha}"/>`;
}

/**
 * The colours of a scale. On a dark page, its palest end fades into the page.
 * @param {Heat} heat
 * @param {Look} look
 */
export function rampOf({ ramp }, look) {
  if (look.ink("#ffffff") === "#ffffff") return ramp.map(channels);
  return ramp.map(channels).map((rgb) => {
    const shift = 280 - Math.min(...rgb) - Math.max(...rgb);
    return rgb.map((each) => Math.min(Math.max(each + shift, 0), 255));
  });
}

/**
 * @param {Heat} heat
 * @param {Placed} placed
 * @param {Look} look
 */
function heatSvg(heat, { x, y }, look) {
  const [[rows, columns], [low, high], ramp] = [heat.shape, heat.scale, rampOf(heat, look)];
  const pixels = new ImageData(columns, rows);
  heat.values.forEach((value, i) => {
    if (!Number.isFinite(value)) return;
    const along = Math.min(Math.max((value - low) / (high - low), 0), 0.9999) * (ramp.length - 1);
    const [step, part] = [Math.floor(along), along % 1];
    const at = 4 * ((rows - 1 - Math.floor(i / columns)) * columns + (i % columns));
    for (let k = 0; k < 3; k++) pixels.data[at + k] = ramp[step][k] * (1 - part) + ramp[step + 1][k] * part;
    pixels.data[at + 3] = 255;
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d", { willReadFrequently: true })?.putImageData(pixels, 0, 0);
  const [left, right, bottom, top] = heat.box;
  const place = `x="${px(x(left))}" y="${px(y(top))}" width="${px(x(right) - x(left))}" height="${px(y(bottom) - y(top))}"`;
  return `<image href="${canvas.toDataURL()}" ${place} preserveAspectRatio="none" style="image-rendering:pixelated"/>`;
}

/**
 * @param {Label} label
 * @param {Placed} placed
 * @param {Look} look
 */
function labelSvg(label, { x, y, box }, look) {
  const width = box.right - box.left;
  const room = label.corner ? 0.37 * width : label.room ? x(label.room) - x(0) - 4 : Infinity;
  let size = (label.size * look.font) / PRINTED_TEXT;
  let lines = wrapped(label.text, room, look, size, label.bold);
  if (lines.length > 1) lines = wrapped(label.text, room, look, (size *= 0.88), label.bold);
  if (lines.length > 2) lines = wrapped(label.text, room, look, (size *= 0.85), label.bold);
  size *= Math.min(1, room / Math.max(1, ...lines.map((line) => widthOf(line, look, size, label.bold))));
  const left = label.corner ? box.left + label.x * width : x(label.x);
  const middle = label.corner ? box.bottom - label.y * (box.bottom - box.top) + size / 2 : y(label.y);
  const above = (lines.length - 1) * LEADING * size * (label.corner ? 1 : 0.5);
  const style = `text-anchor="${ANCHORS[label.align]}" fill="${look.ink(label.ink)}"${label.bold ? ' font-weight="600"' : ""}`;
  return textAt(lines, left, middle - above, size, style);
}

/**
 * @param {Mark} mark
 * @param {Placed} placed
 * @param {Look} look
 */
export function markSvg(mark, placed, look) {
  switch (mark.kind) {
    case "Line":
      return lineSvg(mark, placed, look);
    case "Band":
      return bandSvg(mark, placed, look);
    case "Bars":
      return barsSvg(mark, placed, look);
    case "Segments":
      return segmentsSvg(mark, placed, look);
    case "Stripe":
      return stripeSvg(mark, placed, look);
    case "Heat":
      return heatSvg(mark, placed, look);
    case "Label":
      return labelSvg(mark, placed, look);
    default:
      return "";
  }
}
