// `html[data-busy]` is true while Python has a request, or an output is still being drawn.
// Styles follow `html[data-waiting]`, which comes later, so that a quick answer restyles nothing.

const PATIENCE = 300;

/** @type {Set<Promise<unknown>>} */
const underWay = new Set();
let timer = 0;

/**
 * Count the page as busy until this is done.
 * @template Result
 * @param {Promise<Result>} work
 * @returns {Promise<Result>}
 */
export function track(work) {
  const { dataset } = document.documentElement;
  const finish = () => {
    underWay.delete(work);
    if (underWay.size) return;
    dataset.busy = "false";
    clearTimeout(timer);
    delete dataset.waiting;
  };
  if (!underWay.size) {
    dataset.busy = "true";
    timer = window.setTimeout(() => (dataset.waiting = ""), PATIENCE);
  }
  underWay.add(work);
  work.then(finish, finish);
  return work;
}

/** Resolves when what is under way now has ended. */
export const finished = () => Promise.allSettled(underWay);
