// A whole panel as SVG: its axes, its words and its marks. And the legend, as HTML.

import { escaped } from "./dom.js";
import { LEADING, SMALL, namedCurves } from "./layout.js";
import { DASHES, markSvg, px, rampOf, rectangle, textAt } from "./marks.js";
import { roundTicks, widthOf, wrapped } from "./words.js";

/** @import { Heat, Key, Look, Placed } from "./types.d.ts" */

/**
 * @param {Placed} placed
 * @param {Look} look
 */
function axesSvg({ panel, box, cell, xticks, yticks, xlabel, x, y }, look) {
  const size = look.font * SMALL;
  const hasGrid = !panel.yticks && !panel.marks.some((mark) => mark.kind === "Heat");
  const grid = hasGrid ? yticks.map(([at]) => `M${px(box.left)} ${px(y(at))}H${px(box.right)}`).join("") : "";
  const ticks = xticks.map(([at]) => `M${px(x(at))} ${px(box.bottom)}v3`).join("");
  const up = yticks.map(([at, text]) => {
    const lines = wrapped(text, box.left - cell.left - 5, look, size);
    const small = lines.length > 1 ? 0.85 * size : size;
    return textAt(lines, box.left - 4, y(at) - ((lines.length - 1) * small * LEADING) / 2, small, 'text-anchor="end"');
  });
  const along = xticks.map(([at, text]) => textAt([text], x(at), box.bottom + 4 + size / 2, size, 'text-anchor="middle"'));
  const name = textAt(xlabel, (box.left + box.right) / 2, box.bottom + 1.85 * look.font, size, 'text-anchor="middle"');
  const line = `M${px(box.left)} ${px(box.bottom)}H${px(box.right)}${ticks}`;
  return `<path d="${grid}" class="kw-grid"/><path d="${line}" class="kw-axis"/><g class="kw-ticks">${up.join("")}${along.join("")}${name}</g>`;
}

/**
 * @param {Heat} heat
 * @param {Placed} placed
 * @param {Look} look
 */
function scaleSvg(heat, { box }, look) {
  const [ramp, size, [low, high]] = [rampOf(heat, look), look.font * SMALL, heat.scale];
  const [left, height] = [box.right + 4, box.bottom - box.top];
  const steps = ramp.map((rgb, i) => {
    const edge = (/** @type {number} */ k) => box.bottom - (height * k) / ramp.length;
    return `<path d="${rectangle(left, edge(i), left + 0.6 * look.font, edge(i + 1) - 0.4)}" fill="rgb(${rgb})"/>`;
  });
  const ticks = roundTicks(heat.scale, Math.min(4, height / (2 * look.font))).map(([at, text]) =>
    textAt([text], left + 0.8 * look.font, box.bottom - (height * (at - low)) / (high - low), 0.9 * size),
  );
  return `${steps.join("")}<g class="kw-ticks">${ticks.join("")}</g>`;
}

/**
 * Each curve's name at its right end, moved apart where they would overlap.
 * @param {Placed} placed
 * @param {Look} look
 */
function endNamesSvg({ panel, box, endRoom, y }, look) {
  const size = look.font * SMALL;
  const names = namedCurves(panel).map((line) => ({
    colour: look.ink(line.colour),
    lines: wrapped(line.name || line.label, endRoom - 6, look, size),
    at: Math.max(y(line.y.findLast(Number.isFinite) ?? 0), box.top),
  }));
  let floor = box.bottom;
  const lowestFirst = names.sort((one, other) => other.at - one.at);
  return lowestFirst
    .map(({ colour, lines, at }) => {
      const first = Math.min(at, floor) - (lines.length - 1) * size * LEADING;
      floor = first - size * LEADING;
      return textAt(lines, box.right + 5, first, size, `fill="${colour}"`);
    })
    .join("");
}

/**
 * A panel in layers, from the back. A move of a slider seldom changes the first, which is the words.
 * @param {Placed} placed
 * @param {Look} look
 */
export function panelLayers(placed, look) {
  const { panel, box, cell, title, ylabel } = placed;
  const [line, heat] = [look.font * LEADING, panel.marks.find((mark) => mark.kind === "Heat")];
  const longest = Math.max(1, ...title.map((each) => widthOf(each, look, look.font, true)));
  const size = look.font * Math.min(1, (cell.right - cell.left - 4) / longest);
  const words =
    textAt(title, cell.left + 2, cell.top + line / 2, size, 'font-weight="600"') +
    `<g class="kw-ticks">${textAt(ylabel, cell.left + 2, cell.top + line * (title.length + 0.45), look.font * SMALL)}</g>`;
  const marks = panel.marks.map((mark) => markSvg(mark, placed, look)).join("");
  if (panel.bare) return [words, marks];
  // An inner svg clips the marks, with a little room for a line that runs along an edge.
  const [left, top, width, height] = [box.left - 1, box.top - 3, box.right - box.left + 2, box.bottom - box.top + 5].map(px);
  const clipped = `<svg x="${left}" y="${top}" width="${width}" height="${height}" viewBox="${left} ${top} ${width} ${height}">${marks}</svg>`;
  return [words + axesSvg(placed, look), clipped + (heat ? scaleSvg(heat, placed, look) : "") + (placed.endRoom ? endNamesSvg(placed, look) : "")];
}

/**
 * @param {Key[]} legend
 * @param {Look} look
 */
export function legendHtml(legend, look) {
  const entry = (/** @type {Key} */ { label, colour, alpha, line: [dash, marker] }) => {
    const isDot = dash === "none";
    const stroke = `stroke="${look.ink(colour)}" stroke-width="${dash && !isDot ? 2.2 : 8}" stroke-dasharray="${DASHES[dash] ?? "none"}"`;
    const shape = isDot ? `d="M9 5h.01" stroke-linecap="${marker === "o" ? "round" : "square"}"` : 'd="M0 5h18"';
    const turned = marker === "D" ? ' transform="rotate(45 9 5)"' : "";
    return `<span><svg viewBox="0 0 18 10" aria-hidden="true"><path ${shape} ${stroke} opacity="${alpha}"${turned}/></svg>${escaped(label)}</span>`;
  };
  return legend.map(entry).join("");
}
