// Text that was written for a terminal.

import { element } from "./dom.js";

// eslint-disable-next-line no-control-regex
const [CODE, ERASED] = [/\u001b\[([\d;?]*)([A-Za-z])/, /[^\n\u0008]\u0008/g];
const COLOURS = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

/**
 * Text after its backspaces and carriage returns, by which a progress bar overwrites itself.
 * A line that is still being written keeps its last return, for what comes next.
 * @param {string} text
 */
export function overwritten(text) {
  for (let before = ""; before !== text; ) [before, text] = [text, text.replace(ERASED, "")];
  if (!text.includes("\r")) return text;
  const lines = text.split("\n");
  /** @type {(line: string, i: number) => string} */
  const settled = (line, i) => {
    const parts = line.split("\r");
    const shown = parts.reduce((under, over) => over + under.slice(over.length));
    const last = parts[parts.length - 1];
    return i === lines.length - 1 && last !== shown ? `${shown}\r${last}` : shown;
  };
  return lines.map(settled).join("\n");
}

/**
 * Text as a block, with its bold and its eight plain colours.
 * @param {string} text
 * @param {string} [className]
 */
export function terminal(text, className = "") {
  const block = element("pre", { className, tabIndex: 0 }); // it may scroll
  const parts = text.replace(/\r.*$/, "").split(CODE);
  let [colour, isBold] = ["", false];
  for (let i = 0; i < parts.length; i += 3) {
    const look = [colour && `kw-${colour}`, isBold && "kw-bold"].filter(Boolean).join(" ");
    block.append(look ? element("span", { className: look }, parts[i]) : parts[i]);
    const codes = parts[i + 2] === "m" ? parts[i + 1].split(";").map(Number) : [];
    for (let code; (code = codes.shift()) !== undefined; ) {
      if (code === 38 || code === 48) codes.splice(0, codes[0] === 5 ? 2 : 4);
      if (code === 0 || code === 38 || code === 39) colour = "";
      if (code === 0 || code === 1 || code === 22) isBold = code === 1;
      colour = COLOURS[code - 30] ?? COLOURS[code - 90] ?? colour;
    }
  }
  return block;
}
