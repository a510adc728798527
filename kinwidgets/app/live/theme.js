// Fit the live page into the book's theme.

/**
 * Keep `--kw-header` at the height of what the theme holds at the top of the window, and
 * `--kw-top` at that together with the page's own bar, while that is held there too.
 * @param {HTMLElement} bar
 */
export function measureTop(bar) {
  const headers = [...document.querySelectorAll(".bd-header, .bd-header-article")];
  /** @param {Element} node */
  const held = (node) =>
    ["sticky", "fixed"].includes(getComputedStyle(node).position) ? node.clientHeight : 0;
  const measure = () => {
    const header = Math.max(0, ...headers.map(held));
    // No board is there while it connects, and each change restyles the whole page.
    const { style, dataset } = document.documentElement;
    style.setProperty("--kw-header", `${header}px`);
    style.setProperty("--kw-top", `${header + (dataset.live === "connecting" ? 0 : held(bar))}px`);
  };
  const sizes = new ResizeObserver(measure);
  for (const node of [...headers, bar]) sizes.observe(node);
  new MutationObserver(measure).observe(bar, { attributes: true, subtree: true });
}
