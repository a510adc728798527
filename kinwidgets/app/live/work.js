// `html[data-busy]` is true while Python has a request, or an output is still being drawn.

/** @type {Set<Promise<unknown>>} */
const underWay = new Set();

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
    if (!underWay.size) dataset.busy = "false";
  };
  if (!underWay.size) dataset.busy = "true";
  underWay.add(work);
  work.then(finish, finish);
  return work;
}

/** Resolves when what is under way now has ended. */
export const finished = () => Promise.allSettled(underWay);
