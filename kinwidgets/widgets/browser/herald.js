// Tell the page that a source has been downloaded, so that it can use it.

/** @import { Host } from "./types.d.ts" */

/** @param {Host} host */
function render({ model }) {
  const tell = () => document.dispatchEvent(new Event("kinwidgets:downloaded"));
  model.on("msg:custom", tell);
  return () => model.off("msg:custom", tell);
}

export default { render };
