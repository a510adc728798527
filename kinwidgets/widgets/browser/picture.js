// A chart in an element: it lays itself out, and shows the values at a cursor.

import { escaped, make } from "./dom.js";
import { LEADING, arrange } from "./layout.js";
import { px, rectangle, textAt } from "./marks.js";
import { legendHtml, panelLayers } from "./panels.js";
import { lookOf } from "./theme.js";
import { stopsOf } from "./values.js";
import { wrapped } from "./words.js";

/** @import { Box, Chart, Look, Panel, Placed, Spot, Stops } from "./types.d.ts" */

export class Picture {
  /** @type {Chart | null} */
  chart = null;
  /** @type {Placed[]} */
  placed = [];
  /** The panel that is enlarged, or -1. */
  enlarged = -1;
  /** The kin whose story is open. */
  chosen = "";
  /** @type {{ panel: number, stop: number } | null} */
  cursor = null;
  /** @type {Map<Panel, Stops>} */
  #stops = new Map();
  /** @type {Look | null} */
  #look = null;
  #header = "";
  /** @type {string[]} */
  #layers = [];

  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.title = make("div", { class: "kw-title" });
    this.legend = make("div", { class: "kw-legend" });
    this.back = make("button", { type: "button", class: "kw-tool", hidden: "" });
    this.canvas = make("div", {
      class: "kw-canvas",
      tabindex: "0",
      role: "application",
      "aria-roledescription": "chart",
      "data-lm-suppress-shortcuts": "true",
    });
    this.canvas.innerHTML = '<svg aria-hidden="true"><g></g><g></g></svg>';
    this.marks = this.canvas.querySelectorAll("g")[0];
    this.overlay = this.canvas.querySelectorAll("g")[1];
    this.tip = make("div", { class: "kw-tip", "aria-live": "polite" });
    this.footer = make("div", { class: "kw-footer" });
    this.canvas.append(this.tip);
    root.append(make("div", { class: "kw-header" }, this.title, this.back), this.legend, this.canvas, this.footer);
  }

  /** @param {Chart | null} chart */
  show(chart) {
    if (chart?.panels.length !== this.chart?.panels.length) [this.enlarged, this.cursor] = [-1, null];
    this.chart = chart;
    this.#stops.clear();
    if (!this.story()) this.chosen = "";
    this.draw();
  }

  /** The box of the kin whose story is open. */
  story() {
    return this.#spots().find((spot) => spot.kin === this.chosen && spot.story.length);
  }

  #spots() {
    return (this.chart?.panels[0].marks ?? []).filter((mark) => mark.kind === "Spot");
  }

  /** @param {number} index Among the panels on show. */
  stops(index) {
    const { panel } = this.placed[index];
    const stops = this.#stops.get(panel) ?? stopsOf(panel, this.chart ?? panel);
    this.#stops.set(panel, stops);
    return stops;
  }

  /** What a click or a key can do with this chart, in a few words. */
  #hint() {
    const panels = this.chart?.panels ?? [];
    if (panels.some((panel) => panel.drag)) return ["Drag a curve", "Plus and minus bend the curve there."];
    if (this.#spots().some((spot) => spot.story.length)) return ["Click a relative", "Enter explains a relative."];
    return panels.length > 1 && !panels[0].bare ? ["Click to enlarge", "Enter enlarges a panel, and Page Down goes to the next."] : ["", ""];
  }

  /**
   * @param {Chart} chart
   * @param {Look} look
   */
  #letter(chart, look) {
    const [hint, keys] = this.#hint();
    const isOpen = this.enlarged >= 0 || Boolean(this.chosen);
    const scale = chart.panels[0].marks.find((mark) => mark.kind === "Heat")?.scale_label;
    const measure = [chart.ylabel && `↑ ${chart.ylabel}`, scale && `Colour: ${scale}`].filter(Boolean);
    const legend = measure.map((text) => `<span>${escaped(text ?? "")}</span>`).join("") + legendHtml(chart.legend, look);
    const footer = `<span>${escaped(chart.xlabel)}</span><i>${isOpen ? "" : hint}</i>`;
    this.canvas.ariaLabel = `${chart.description} Arrow keys read the values. ${keys}`;
    if (this.title.textContent !== chart.title) this.title.textContent = chart.title;
    if (this.#header === legend + footer + isOpen) return;
    this.#header = legend + footer + isOpen;
    [this.legend.innerHTML, this.footer.innerHTML] = [legend, footer];
    Object.assign(this.back, { hidden: !isOpen, textContent: this.chosen ? "Close" : "All panels" });
    this.canvas.classList.toggle("kw-draggable", chart.panels.some((panel) => panel.drag));
  }

  draw() {
    const { chart, root } = this;
    root.classList.toggle("kw-empty", !chart);
    if (!chart || !root.clientWidth) return;
    const trees = chart.panels.filter((panel) => panel.marks.some((mark) => mark.kind === "Spot" && mark.kin));
    root.classList.toggle("kw-trees", trees.length > 1 && this.enlarged < 0 && !this.chosen);
    const zoom = Math.min(root.clientWidth / 860, root.clientHeight / 400);
    const font = px(root.clientWidth < 480 ? 10.5 : 12 * Math.max(zoom, 1));
    root.style.fontSize = `${font}px`;
    const look = (this.#look = lookOf(root, font));
    this.#letter(chart, look);
    const area = { left: 0, top: 0, right: this.canvas.clientWidth, bottom: this.canvas.clientHeight };
    const spot = this.story();
    if (spot) this.#paint(this.#storyLayers(chart.panels[0], spot, area, look));
    else {
      const isAll = this.enlarged < 0;
      this.placed = arrange(isAll ? chart.panels : [chart.panels[this.enlarged]], isAll ? chart.columns : 1, area, look);
      this.#paint(this.placed.flatMap((placed) => panelLayers(placed, look)));
    }
    this.point(this.cursor);
  }

  /**
   * Replace only the layers that have changed, since text is slow to lay out.
   * @param {string[]} layers
   */
  #paint(layers) {
    const isAlike = layers.length === this.#layers.length;
    if (!isAlike) this.marks.innerHTML = layers.map((layer) => `<g>${layer}</g>`).join("");
    else layers.forEach((layer, i) => layer === this.#layers[i] || (this.marks.children[i].innerHTML = layer));
    this.#layers = layers;
  }

  /**
   * The diagram with the sources of one relative lit up, and their story beside or beneath it.
   * @param {Panel} panel
   * @param {Spot} spot
   * @param {Box} area
   * @param {Look} look
   */
  #storyLayers(panel, spot, area, look) {
    const { font } = look;
    const isWide = area.right > 50 * font;
    const tree = isWide ? { ...area, right: 0.66 * area.right } : { ...area, bottom: area.bottom - 9.5 * font };
    const card = isWide ? { ...area, left: tree.right + font } : { ...area, top: tree.bottom + 4, right: 0.62 * area.right };
    const size = isWide ? font : 0.9 * font;
    let [words, top] = ["", card.top + size];
    const write = (/** @type {string} */ text, /** @type {number} */ scale, style = "") => {
      const lines = wrapped(text, card.right - card.left - 12, look, size * scale, style.includes("600"));
      words += textAt(lines, card.left + 9, top, size * scale, style);
      top += lines.length * size * scale * LEADING + (isWide ? 0.3 * size : 0);
    };
    if (isWide) write(spot.name, 1.15, 'font-weight="600"');
    for (const { equation, words: reading, colour } of spot.story) {
      const from = top - 0.7 * size;
      write(equation, isWide ? 1.25 : 1.1, 'class="kw-equation"');
      write(reading, 1);
      if (colour) words += `<path d="${rectangle(card.left, from, card.left + 4, top - 0.7 * size)}" fill="${look.ink(colour)}"/>`;
      top += 0.4 * size;
    }
    const ages = isWide ? { ...card, top } : { ...area, top: card.top, left: card.right };
    this.placed = [...arrange([panel], 1, tree, look), ...arrange(spot.detail ? [spot.detail] : [], 1, ages, look)];
    const [{ x, y }] = this.placed;
    const lights = this.#spots().map((each) => {
      const shape = rectangle(x(each.x - each.width / 2), y(each.y + each.height / 2), x(each.x + each.width / 2), y(each.y - each.height / 2));
      const source = spot.story.find(({ kin }) => kin && kin === each.kin);
      if (!source && each !== spot) return `<path d="${shape}" class="kw-dimmed"/>`;
      const outline = `<path d="${shape}" class="kw-lit" data-kin="${escaped(each.kin)}" stroke="${source ? look.ink(source.colour) : "currentColor"}"/>`;
      const tag = source && textAt([source.role], x(each.x), y(each.y + each.height / 2) - 0.45 * font, 0.9 * font, 'text-anchor="middle" class="kw-role"');
      return outline + (tag ?? "");
    });
    return [...this.placed.flatMap((placed) => panelLayers(placed, look)), lights.join("") + words];
  }

  /**
   * Show the values at a stop, or none.
   * @param {{ panel: number, stop: number } | null} cursor
   */
  point(cursor) {
    const [placed, look] = [cursor && this.placed[cursor.panel], this.#look];
    const stops = cursor && placed && this.stops(cursor.panel);
    this.cursor = stops && cursor.stop >= 0 && cursor.stop < stops.count ? cursor : null;
    if (!this.cursor || !placed || !stops || !look) {
      this.overlay.replaceChildren();
      this.tip.replaceChildren();
      return;
    }
    const { box, x, y } = placed;
    const [[atX, atY], { title, rows, spot }] = [stops.at(this.cursor.stop), stops.read(this.cursor.stop)];
    const [left, top] = [stops.rule === "y" ? (box.left + box.right) / 2 : x(atX), stops.rule === "x" ? box.top : y(atY)];
    const [wide, high] = spot ? [Math.max(x(spot.width / 2) - x(0), 7), Math.max(y(0) - y(spot.height / 2), 5)] : [0, 0];
    const guides = { x: `M${left} ${box.top}V${box.bottom}`, y: `M${box.left} ${top}H${box.right}`, "": rectangle(left - wide, top - high, left + wide, top + high) };
    const dots = rows.map(({ point, colour }) =>
      point && Number.isFinite(point[0] + point[1])
        ? `<circle cx="${x(point[0])}" cy="${y(point[1])}" r="${0.33 * look.font}" fill="${colour ? look.ink(colour) : "none"}"/>`
        : "",
    );
    this.overlay.innerHTML = `<g class="kw-cursor"><path d="${guides[stops.rule]}"/>${dots.join("")}</g>`;
    const lines = rows.map(({ name, text, colour }) => {
      const key = colour ? make("i", { style: `background:${look.ink(colour)}` }) : "";
      return make("div", {}, key, make("span", {}, name), " ", make("b", {}, text));
    });
    const story = spot && spot === this.story() ? spot.story.map((each) => `${each.equation}. ${each.words}`) : [];
    const heading = make("strong", {}, [placed.panel.title, title].filter(Boolean).join("\n"));
    this.tip.replaceChildren(heading, ...lines, make("span", { class: "kw-unseen" }, story.join(" ")));
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    const { clientWidth: across, clientHeight: down } = this.canvas;
    const beside = left + wide + 12 + width < across ? left + wide + 12 : left - wide - 12 - width;
    const above = beside < 0 ? (top - high - height - 8 >= 0 ? top - high - height - 8 : top + high + 8) : top - high;
    this.tip.style.translate = `${Math.max(Math.min(beside, across - width), 0)}px ${Math.max(Math.min(above, down - height), 0)}px`;
  }
}
