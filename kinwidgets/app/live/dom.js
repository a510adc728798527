// What every part of the page is built with.

/**
 * A new element. Strings among its children stay text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * A button.
 * @param {string} text
 * @param {() => unknown} onclick
 */
export function action(text, onclick) {
  return element("button", { type: "button", className: "kw-button", onclick }, text);
}

/**
 * Give a parent these children. Those that stay are not moved, and so keep the focus.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function arrange(parent, children) {
  for (const old of [...parent.children]) if (!children.includes(old)) old.remove();
  children.forEach((child, i) => {
    if (parent.children[i] !== child) parent.insertBefore(child, parent.children[i] ?? null);
  });
}

/**
 * The views of a changing list. Each item is drawn once, and its signal ends when it leaves.
 * @template Item
 * @param {(item: Item, signal: AbortSignal) => HTMLElement} draw
 * @param {AbortSignal} signal Ends them all.
 * @returns {(items: Item[]) => HTMLElement[]}
 */
export function viewsOf(draw, signal) {
  /** @type {{item: Item, node: HTMLElement, life: AbortController}[]} */
  let views = [];
  signal.addEventListener("abort", () => views.forEach(({ life }) => life.abort()));
  return (items) => {
    const old = views;
    views = items.map((item) => {
      const at = old.findIndex((view) => view.item === item);
      if (at >= 0) return old.splice(at, 1)[0];
      const life = new AbortController();
      return { item, life, node: draw(item, life.signal) };
    });
    for (const { life } of old) life.abort();
    return views.map(({ node }) => node);
  };
}

/** A name that nothing else on the page has. */
export const newId = () => `kw-${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;
