// Where each panel and its words go, for the room that there is.

import { roundTicks, widthOf, wrapped } from "./words.js";

/** @import { Box, Line, Look, Panel, Placed, Tick } from "./types.d.ts" */

export const LEADING = 1.2;
export const SMALL = 0.9;
/** @type {Record<number, number>} */
const USUAL_COLUMNS = { 4: 2, 5: 3, 6: 3, 9: 3, 10: 5 };

/**
 * The chart's own number of columns if its panels have room, or else the best shape.
 * @param {Panel[]} panels
 * @param {number | null} asked
 * @param {number} width
 * @param {number} height
 * @param {number} font
 */
function columnsFor(panels, asked, width, height, font) {
  const count = panels.length;
  const usual = asked ?? (count < 4 ? count : (USUAL_COLUMNS[count] ?? 4));
  if (width / usual >= font * (panels[0].bare ? 24 : 11) && width > height) return usual;
  const badness = (/** @type {number} */ columns) => {
    const rows = Math.ceil(count / columns);
    return Math.abs(Math.log(width / columns / (height / rows) / 1.5)) + (0.6 * (rows * columns - count)) / count;
  };
  return Array.from(panels, (_, i) => i + 1).reduce((best, each) => (badness(each) < badness(best) ? each : best));
}

/**
 * The curves that are named at their right ends, in a panel that has the picture to itself.
 * @param {Panel} panel
 * @returns {Line[]}
 */
export function namedCurves(panel) {
  const lines = panel.marks.filter((mark) => mark.kind === "Line");
  const named = lines.filter((line) => line.dash !== "none" && line.x.length > 2 && (line.name || line.label));
  return named.length > 1 && named.length < 9 && !panel.mirrored ? named : [];
}

/**
 * @param {Panel} panel
 * @param {Box} cell
 * @param {Look} look
 * @param {boolean} isAlone
 */
function lettering(panel, cell, look, isAlone) {
  const [width, height, { font }] = [cell.right - cell.left, cell.bottom - cell.top, look];
  const [line, small] = [font * LEADING, font * SMALL];
  const title = wrapped(panel.title, width - 6, look, font, true);
  const ylabel = wrapped(panel.ylabel, width - 6, look, small);
  const xlabel = wrapped(panel.xlabel, width - 3 * font, look, small);
  const top = line * title.length + line * SMALL * ylabel.length + (panel.bare ? 0 : 0.6 * font);
  const side = isAlone || width < 32 * font ? 1 : font / 2;
  if (panel.bare) return { title, xlabel, ylabel, yticks: [], endRoom: 0, margins: { left: side, top, right: side, bottom: 1 } };
  const bottom = (panel.xticks?.length === 0 ? 0.3 : 1.6) * font + line * SMALL * xlabel.length;
  const yticks = panel.yticks ?? roundTicks(panel.ylim, Math.min(Math.floor((height - top - bottom) / (2.4 * font)), 6));
  const widest = Math.max(0, ...yticks.map(([, text]) => widthOf(text, look, small)));
  // Whole steps keep the panels still while a slider changes the numbers.
  const left = Math.min(Math.max(Math.ceil(widest / font + 0.6), width > 12 * font ? 3 : 2) * font, 0.36 * width);
  const names = isAlone && width > 45 * font ? namedCurves(panel).map((each) => each.name || each.label) : [];
  const endRoom = Math.min(Math.max(0, ...names.map((name) => widthOf(name, look, small) + font)), 0.25 * width);
  const right = panel.marks.some((mark) => mark.kind === "Heat") ? 4.6 * font : Math.max(endRoom, font);
  return { title, xlabel, ylabel, yticks, endRoom, margins: { left, top, right, bottom } };
}

/**
 * @param {Panel} panel
 * @param {number} width
 * @param {Look} look
 * @returns {Tick[]}
 */
function ticksAlong(panel, width, look) {
  const room = (/** @type {Tick[]} */ ticks) => Math.max(...ticks.map(([, text]) => widthOf(text, look))) + look.font;
  const most = Math.min(Math.floor(width / room(roundTicks(panel.xlim, 5))), 7);
  const ticks = panel.xticks ?? roundTicks(panel.xlim, most, panel.mirrored);
  if (ticks.length < 2) return ticks;
  const apart = (width * (ticks[1][0] - ticks[0][0])) / (panel.xlim[1] - panel.xlim[0]);
  const every = Math.ceil((room(ticks) - look.font) / apart);
  const zero = Math.max(ticks.findIndex(([at]) => at === 0), 0);
  return ticks.filter((_, i) => (i - zero) % every === 0);
}

/**
 * @param {Panel[]} panels
 * @param {number | null} asked The chart's own number of columns.
 * @param {Box} area
 * @param {Look} look
 * @returns {Placed[]}
 */
export function arrange(panels, asked, area, look) {
  const [width, height] = [area.right - area.left, area.bottom - area.top];
  const columns = columnsFor(panels, asked, width, height, look.font);
  const [across, down] = [width / columns, height / Math.ceil(panels.length / columns)];
  const cells = panels.map((panel, i) => {
    const [left, top] = [area.left + (i % columns) * across, area.top + Math.floor(i / columns) * down];
    const cell = { left, top, right: left + across, bottom: top + down };
    return { panel, cell, ...lettering(panel, cell, look, panels.length === 1) };
  });
  return cells.map(({ margins, ...own }) => {
    const { panel, cell } = own;
    const inRow = cells.filter((other) => other.cell.top === cell.top).map((other) => other.margins);
    const inColumn = cells.filter((other) => other.cell.left === cell.left).map((other) => other.margins);
    const top = cell.top + Math.max(...inRow.map((each) => each.top));
    const box = {
      left: cell.left + Math.max(...inColumn.map((each) => each.left)),
      top,
      right: cell.right - margins.right,
      bottom: Math.max(cell.bottom - Math.max(...inRow.map((each) => each.bottom)), top + 8),
    };
    const [[left, right], [low, high]] = [panel.xlim, panel.ylim];
    return {
      ...own,
      box,
      xticks: panel.bare ? [] : ticksAlong(panel, box.right - box.left, look),
      x: (value) => box.left + ((value - left) / (right - left)) * (box.right - box.left),
      y: (value) => box.bottom - ((value - low) / (high - low)) * (box.bottom - box.top),
    };
  });
}
