// Follow the theme of whatever page the picture is in, by the colour of that page's own text.

/** @import { Look } from "./types.d.ts" */

/**
 * @param {string} hex
 * @returns {number[]}
 */
export const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

/**
 * A colour for a dark page: the same hue. Inks become light, and pale fills dark.
 * @param {string} hex
 */
function onDark(hex) {
  const rgb = channels(hex);
  const [least, most] = [Math.min(...rgb), Math.max(...rgb)];
  const light = (least + most) / 510;
  const isInk = most - least > 60 && light < 0.7;
  const wanted = isInk ? Math.max(light, 0.66) : Math.min(1.1 - light, 0.9);
  const moved = rgb.map((each) => 255 * wanted + (each - 255 * light) * (isInk ? 0.85 : 1));
  return `#${moved.map((each) => Math.round(Math.min(Math.max(each, 0), 255)).toString(16).padStart(2, "0")).join("")}`;
}

/**
 * @param {Element} element
 * @param {number} font
 * @returns {Look}
 */
export function lookOf(element, font) {
  const style = getComputedStyle(element);
  const [red = 0, green = 0, blue = 0] = (style.color.match(/[\d.]+/g) ?? []).map(Number);
  return { font, family: style.fontFamily, ink: red + green + blue > 384 ? onDark : (colour) => colour };
}

/**
 * Call `changed` when the theme may have changed.
 * @param {() => void} changed
 * @param {AbortSignal} signal
 */
export function watchTheme(changed, signal) {
  const observer = new MutationObserver(changed);
  const attributeFilter = ["data-theme", "data-jp-theme-light", "data-vscode-theme-kind"];
  for (const node of [document.documentElement, document.body]) observer.observe(node, { attributeFilter });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
}
