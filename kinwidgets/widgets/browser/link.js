// A board's settings in the page's address.

/** @import { Model } from "./types.d.ts" */

// Each view may run its own copy of this code, so what they share is kept on the page.
const shared = /** @type {{ kinwidgetsOpened?: Set<string> }} */ (globalThis);

/** The book's pages keep the settings in their address. JupyterLab has its own use for that. */
const isBook = () => "live" in document.documentElement.dataset;

/**
 * The name of a board's parameter. A second board of one kind on a page is numbered.
 * @param {HTMLElement} tools
 */
function parameterOf(tools) {
  const alike = [...document.querySelectorAll(`.kw-tools[data-name="${tools.dataset.name}"]`)];
  const index = alike.indexOf(tools);
  return `kw-${tools.dataset.name}${index > 0 ? `-${index + 1}` : ""}`;
}

/**
 * The page's address with a board's settings, and never with the server's token.
 * @param {HTMLElement} tools
 * @param {Model} model
 */
export function linkTo(tools, model) {
  const [address, { settings }] = [new URL(location.href), model.get("state")];
  address.searchParams.delete("token");
  address.searchParams.delete(parameterOf(tools));
  if (Object.keys(settings).length) address.searchParams.set(parameterOf(tools), JSON.stringify(settings));
  return address;
}

/**
 * @param {HTMLElement} tools
 * @param {Model} model
 */
export function keepInAddress(tools, model) {
  if (isBook() && tools.isConnected) history.replaceState(history.state, "", linkTo(tools, model));
}

/**
 * Hand the settings in the address to Python, once for each time that the page is opened.
 * @param {HTMLElement} tools
 * @param {Model} model
 */
export function openFromAddress(tools, model) {
  const [name, opened] = [parameterOf(tools), (shared.kinwidgetsOpened ??= new Set())];
  const first = new URL(performance.getEntriesByType("navigation")[0]?.name || location.href);
  const text = opened.has(name) ? null : first.searchParams.get(name);
  opened.add(name);
  if (!text) return;
  let value = text;
  try {
    value = JSON.parse(text);
  } catch {
    // Python says that the link is not whole.
  }
  model.send({ action: "open", value });
  if (first.hash === `#${name}`) tools.closest(".kinwidgets-board")?.scrollIntoView({ block: "center" });
}

/**
 * A link that also brings its board into view.
 * @param {HTMLElement} tools
 * @param {Model} model
 */
export const linkToShare = (tools, model) => Object.assign(linkTo(tools, model), { hash: parameterOf(tools) }).href;
