// Numbers as text, and text that fits.

/** @import { Limits, Look, Tick } from "./types.d.ts" */

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
/** @type {Map<string, number>} */
const widths = new Map();

/**
 * @param {string} text
 * @param {Look} look
 */
export function widthOf(text, look, size = look.font, bold = false) {
  const font = `${bold ? "600 " : ""}100px ${look.family}`;
  let width = widths.get(font + text);
  if (width === undefined) {
    if (widths.size > 5000) widths.clear();
    ruler.font = font;
    widths.set(font + text, (width = ruler.measureText(text).width / 100));
  }
  return width * size;
}

/**
 * Break text into lines, at spaces and after hyphens.
 * @param {string} text
 * @param {number} room
 * @param {Look} look
 */
export function wrapped(text, room, look, size = look.font, bold = false) {
  /** @type {string[]} */
  const lines = [];
  for (const paragraph of text ? text.split("\n") : []) {
    let line = "";
    for (const word of paragraph.split(/(?<=[ -])/)) {
      if (line && widthOf((line + word).trim(), look, size, bold) > room) {
        lines.push(line.trim());
        line = "";
      }
      line += word;
    }
    lines.push(line.trim());
  }
  return lines;
}

/**
 * A value to about three figures.
 * @param {number} value
 */
export function figure(value) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const text = size < 5e-7 ? "0" : size >= 100 ? size.toFixed(0) : size.toPrecision(3);
  return (value < 0 && text !== "0" ? "−" : "") + text;
}

/**
 * A position on an axis, without needless digits.
 * @param {number} value
 */
export const position = (value) => String(Number(value.toPrecision(6))).replace("-", "−");

/**
 * Round positions within the limits, at most about so many.
 * @param {Limits} limits
 * @param {number} most
 * @returns {Tick[]}
 */
export function roundTicks([low, high], most, mirrored = false) {
  const least = (high - low) / Math.max(most, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 2.5, 5].find((each) => each * power >= least * 0.999) ?? 10);
  const first = Math.ceil(low / step - 1e-6);
  const count = Math.floor(high / step + 1e-6) - first + 1;
  if (count < 2 && most < 6) return roundTicks([low, high], most + 1, mirrored);
  return Array.from({ length: count || 0 }, (_, i) => {
    const value = (first + i) * step;
    return [value, position(mirrored ? Math.abs(value) : value)];
  });
}
