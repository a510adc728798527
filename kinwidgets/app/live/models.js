// The page's copy of each ipywidgets model, kept in step with the kernel's.

import { isSame, joinBuffers, splitBuffers } from "./state.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("./kernel.js").Bytes} Bytes
 * @typedef {import("./kernel.js").Message} Message
 * @typedef {(...details: any[]) => void} Listener
 */

export class Model {
  /** @type {Map<string, Set<Listener>>} */
  #listeners = new Map();
  /**
   * For each attribute that the reader has changed, the message that carries its latest value.
   * Until Python gets to that message, what it says of the attribute is out of date.
   * @type {Map<string, string>}
   */
  awaited = new Map();
  life = new AbortController();

  /**
   * @param {string} id
   * @param {State} state
   * @param {Models} store
   */
  constructor(id, state, store) {
    this.id = id;
    this.state = state;
    this.store = store;
  }

  /**
   * Hear of `change` (with the names that changed) or `custom` (with content and buffers).
   * @param {"change" | "custom"} event
   * @param {Listener} listener
   * @param {AbortSignal} signal
   */
  on(event, listener, signal) {
    if (signal.aborted) return;
    const listeners = this.#listeners.get(event) ?? new Set();
    this.#listeners.set(event, listeners.add(listener));
    signal.addEventListener("abort", () => listeners.delete(listener));
  }

  /**
   * @param {"change" | "custom"} event
   * @param {...unknown} details
   */
  emit(event, ...details) {
    for (const listener of [...(this.#listeners.get(event) ?? [])]) {
      try {
        listener(...details);
      } catch (error) {
        reportError(error); // one broken view must not hold up the others
      }
    }
  }

  /**
   * Call `show` now, and whenever one of these attributes changes.
   * @param {string} names Parted by spaces.
   * @param {(state: State) => unknown} show
   * @param {AbortSignal} signal
   */
  watch(names, show, signal) {
    const watched = names.split(" ");
    /** @param {string[]} changed */
    const listener = (changed) => changed.some((name) => watched.includes(name)) && show(this.state);
    this.on("change", listener, signal);
    show(this.state);
  }

  /**
   * Change the page's copy only.
   * @param {State} changes
   * @returns {string[]} The attributes that differ.
   */
  assign(changes) {
    const changed = Object.keys(changes).filter((name) => !isSame(this.state[name], changes[name]));
    for (const name of changed) this.state[name] = changes[name];
    if (changed.length) this.emit("change", changed);
    return changed;
  }

  /**
   * Change both copies. Resolves when Python has dealt with it.
   * @param {State} changes
   */
  set(changes) {
    return this.save(this.assign(changes));
  }

  /**
   * Tell Python the present values of these attributes.
   * @param {string[]} names
   */
  async save(names) {
    if (names.length) await this.store.update(this, names);
  }

  /**
   * Send a custom message.
   * @param {unknown} content
   * @param {Bytes[]} [buffers]
   */
  send(content, buffers = []) {
    this.store.flush();
    return this.store.tell(this, { method: "custom", content }, buffers).done;
  }
}

const UNSENT = "unsent";

export class Models {
  /** @type {Map<string, Model>} */
  #byId = new Map();
  /** @type {{model: Model, state: State, waiting: (() => void)[]} | null} */
  #held = null;
  #underWay = 0;

  /**
   * @param {import("./kernel.js").Kernel} kernel
   * @param {(model: Model) => void} onOpen
   */
  constructor(kernel, onOpen) {
    this.kernel = kernel;
    this.onOpen = onOpen;
  }

  /** @param {unknown} reference An id, with or without its prefix. */
  get(reference) {
    return this.#byId.get(String(reference).replace("IPY_MODEL_", ""));
  }

  /**
   * While Python is busy with an update, the moves of one control merge into the next, so a drag
   * builds no queue. Anything else sends that first, so Python sees the reader's acts in order.
   * @param {Model} model
   * @param {string[]} names
   * @returns {Promise<void>}
   */
  update(model, names) {
    if (this.#held?.model !== model) this.flush();
    const held = (this.#held ??= { model, state: {}, waiting: [] });
    for (const name of names) {
      held.state[name] = model.state[name];
      model.awaited.set(name, UNSENT);
    }
    return new Promise((resolve) => {
      held.waiting.push(resolve);
      if (!this.#underWay) this.flush();
    });
  }

  /** Send the update that is held back, if there is one. */
  flush() {
    if (!this.#held) return;
    const { model, state: whole, waiting } = this.#held;
    this.#held = null;
    const { state, paths, buffers } = splitBuffers(whole);
    const { id, done } = this.tell(model, { method: "update", state, buffer_paths: paths }, buffers);
    for (const name in whole) model.awaited.set(name, id);
    this.#underWay++;
    done.then(() => {
      for (const name in whole) if (model.awaited.get(name) === id) model.awaited.delete(name);
      if (!--this.#underWay) this.flush();
      for (const resolve of waiting) resolve();
    });
  }

  /**
   * @param {Model} model
   * @param {State} data
   * @param {Bytes[]} buffers
   */
  tell(model, data, buffers) {
    return this.kernel.tell({ comm_id: model.id, data }, buffers, ({ header, content }) => {
      if (header.msg_type === "stream") console.info(content.text);
      if (header.msg_type !== "error") return;
      console.error(`${content.ename}: ${content.evalue}`);
      // Python may have refused the value, and says so only by this error.
      if (data.method === "update") this.tell(model, { method: "request_state" }, []);
    });
  }

  /** @param {Message} message One of `comm_open`, `comm_msg` and `comm_close`. */
  handle({ header, content, buffers, parent_header: parent }) {
    const { comm_id: id, data } = content;
    if (header.msg_type === "comm_open" && content.target_name === "jupyter.widget") {
      const opened = new Model(id, joinBuffers(data, buffers), this);
      this.#byId.set(id, opened);
      return this.onOpen(opened);
    }
    const model = this.#byId.get(id);
    if (!model) return;
    if (header.msg_type === "comm_close") {
      this.#byId.delete(id);
      model.life.abort();
    } else if (data.method === "custom") model.emit("custom", data.content, buffers);
    else if (data.method === "update" || data.method === "echo_update") {
      // The page already has what it sent itself.
      if (data.method === "echo_update" && parent.session === this.kernel.session) return;
      const state = joinBuffers(data, buffers);
      for (const [name, carrier] of model.awaited) if (carrier !== parent.msg_id) delete state[name];
      model.assign(state);
    }
  }
}
