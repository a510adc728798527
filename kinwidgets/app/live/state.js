// A widget's state on the wire: JSON, with its binary parts sent beside it.

/**
 * @typedef {Record<string, any>} State
 * @typedef {(string | number)[]} Path
 * @typedef {import("./kernel.js").Bytes} Bytes
 */

/**
 * @param {unknown} value
 * @returns {value is Bytes}
 */
const isBytes = (value) => value instanceof ArrayBuffer || ArrayBuffer.isView(value);

/** @param {Bytes} bytes */
function octets(bytes) {
  if (!ArrayBuffer.isView(bytes)) return new Uint8Array(bytes);
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/**
 * The state of a message, with each buffer in its place.
 * @param {{state: State, buffer_paths?: Path[]}} data
 * @param {DataView[]} buffers
 */
export function joinBuffers({ state, buffer_paths: paths = [] }, buffers) {
  paths.forEach((path, i) => {
    const holder = path.slice(0, -1).reduce((/** @type {State} */ part, key) => part[key], state);
    holder[path[path.length - 1]] = buffers[i];
  });
  return state;
}

/**
 * A copy of a state without its buffers, and those with their paths.
 * @param {State} whole
 */
export function splitBuffers(whole) {
  /** @type {Path[]} */
  const paths = [];
  /** @type {Bytes[]} */
  const buffers = [];
  /** @type {(value: any, path: Path) => any} */
  const without = (value, path) => {
    if (isBytes(value)) {
      paths.push(path);
      buffers.push(value);
      return undefined; // JSON leaves this out of an object, and has null for it in a list
    }
    if (Array.isArray(value)) return value.map((each, i) => without(each, [...path, i]));
    if (!value || typeof value !== "object" || value.toJSON) return value;
    const entries = Object.entries(value);
    return Object.fromEntries(entries.map(([key, each]) => [key, without(each, [...path, key])]));
  };
  return { state: without(whole, []), paths, buffers };
}

/**
 * Whether two values of an attribute have the same content.
 * @param {any} one
 * @param {any} other
 * @returns {boolean}
 */
export function isSame(one, other) {
  if (Object.is(one, other)) return true;
  if (!one || !other || typeof one !== "object" || one.constructor !== other.constructor) {
    return false;
  }
  if (isBytes(one)) {
    const [ours, theirs] = [octets(one), octets(other)];
    return ours.length === theirs.length && ours.every((octet, i) => octet === theirs[i]);
  }
  if (one instanceof Date) return one.getTime() === other.getTime();
  const keys = Object.keys(one);
  return (
    keys.length === Object.keys(other).length && keys.every((key) => isSame(one[key], other[key]))
  );
}
