// Markdown, which the server renders with the book's own parser, and mathematics.

import { element } from "./dom.js";
import { ask, page } from "./server.js";
import { track } from "./work.js";

const MATH = /\$[^$]+\$|\\\(|\\\[|\\begin\{/;
const scope = /** @type {{MathJax?: any}} */ (window);
/** @type {Promise<unknown> | undefined} */
let queue;

/** Only pages with mathematics of their own come with MathJax. */
async function loadMathJax() {
  if (!document.querySelector("script[src*='mathjax']")) {
    scope.MathJax = { startup: { typeset: false } };
    const src = `${page.base}kinwidgets/_static/mathjax/tex-chtml.js`;
    await new Promise((onload, onerror) => {
      document.head.append(element("script", { src, onload, onerror }));
    });
  } else if (!scope.MathJax?.startup?.promise) {
    await new Promise((loaded) => addEventListener("load", loaded));
  }
  await scope.MathJax.startup.promise;
}

/**
 * Typeset an element's mathematics. MathJax takes one job at a time.
 * @param {HTMLElement} node
 */
function typesetMarked(node) {
  queue = (queue ?? loadMathJax())
    .then(() => scope.MathJax.typesetPromise([...node.querySelectorAll(".math")]))
    .catch(reportError);
  return track(queue);
}

/**
 * Typeset the TeX in an element of plain text or HTML, if it has any.
 * @param {HTMLElement} node
 */
export function typeset(node) {
  if (!MATH.test(node.textContent ?? "")) return;
  const walker = document.createTreeWalker(node, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(/** @type {Text} */ (walker.currentNode));
  for (const text of texts) {
    if (!MATH.test(text.data) || text.parentElement?.closest("code, pre, script, style")) continue;
    const tex = text.data.replace(/\$\$[^$]+\$\$|(?<!\\)\$([^$]+)\$/g, (whole, inline) =>
      inline ? `\\(${inline}\\)` : whole,
    );
    text.replaceWith(element("span", { className: "math" }, tex));
  }
  if (node.querySelector(".math")) typesetMarked(node);
}

/**
 * An element that the rendered Markdown will fill.
 * @param {string} source
 * @param {string} plain What to show if the server has gone.
 */
export function markdown(source, plain) {
  const made = element("div", { className: "kw-markdown" });
  const fill = async () => {
    const reply = await ask("POST", "kinwidgets/markdown", { body: JSON.stringify({ source }) });
    made.innerHTML = (await reply.json()).html;
    if (made.querySelector(".math")) await typesetMarked(made);
  };
  track(fill().catch(() => made.replaceChildren(element("pre", {}, plain))));
  return made;
}
