// One Python for the page: its kernel, its widgets, and where each of its outputs belongs.

import { start as startAnywidget } from "./anywidget.js";
import { Kernel } from "./kernel.js";
import { Models } from "./models.js";
import { overwritten } from "./terminal.js";

/**
 * @typedef {import("./kernel.js").Message} Message
 * @typedef {import("./models.js").Model} Model
 * @typedef {import("./outputs.js").Output} Output
 *
 * @typedef {object} Sink The outputs of one run of a cell, or of an Output widget.
 * @property {() => Output[]} get
 * @property {(outputs: Output[]) => void} set
 * @property {boolean} [clearsNext] Whether the next output replaces those before it.
 */

const OUTPUTS = ["stream", "error", "display_data", "execute_result", "clear_output"];

/**
 * Keep two attributes equal in the browser, for `jslink` and `jsdlink`.
 * @param {Model} link
 */
function connectLink({ state, store, life }) {
  const ways = [[state.source, state.target]];
  if (state._model_name === "LinkModel") ways.push([state.target, state.source]);
  for (const [[from, name], [to, other]] of ways) {
    store.get(from)?.watch(name, (now) => store.get(to)?.set({ [other]: now[name] }), life.signal);
  }
}

export class Session {
  /**
   * The Output widgets that are inside a `with`, the innermost last.
   * @type {{model: Model, sink: Sink}[]}
   */
  #capturing = [];
  /** @type {Map<string, Set<Sink>>} */
  #displays = new Map();
  /** @type {WeakMap<Output, string>} */
  #displayIds = new WeakMap();

  /** @param {() => void} onLost */
  constructor(onLost) {
    this.kernel = new Kernel((message) => this.#broadcast(message), onLost);
    this.models = new Models(this.kernel, (model) => this.#opened(model));
  }

  /**
   * Run code, after any move of a control that is still to be sent.
   * @param {string} code
   * @param {Sink} sink
   * @param {(question: Message) => void} onInput
   * @returns {Promise<boolean>} Whether it ended without an error.
   */
  async run(code, sink, onInput) {
    let isOk = false;
    this.models.flush();
    await this.kernel.run(code, (message) => {
      const { header, content } = message;
      if (header.msg_type === "input_request") onInput(message);
      else if (header.msg_type === "execute_reply") {
        isOk = content.status === "ok";
        // Help, as in `kw.kinship?`, comes with the reply.
        for (const { source, data } of content.payload ?? []) {
          if (source === "page") this.#add(sink, "display_data", { data, metadata: {} });
        }
      } else if (OUTPUTS.includes(header.msg_type)) this.#add(sink, header.msg_type, content);
    });
    return isOk;
  }

  /** @param {Model} model */
  #opened(model) {
    const kind = model.state._model_name;
    if (kind === "AnyModel") startAnywidget(model);
    if (kind === "LinkModel" || kind === "DirectionalLinkModel") connectLink(model);
    if (kind !== "OutputModel") return;
    /** @type {Sink} */
    const sink = { get: () => model.state.outputs, set: (outputs) => void model.set({ outputs }) };
    const capture = () => {
      this.#capturing = this.#capturing.filter((each) => each.model !== model);
      if (model.state.msg_id && !model.life.signal.aborted) this.#capturing.push({ model, sink });
    };
    model.watch("msg_id", capture, model.life.signal);
    model.life.signal.addEventListener("abort", capture);
  }

  /**
   * @param {Message} message
   * @returns {boolean} Whether it is for something other than the cell that caused it.
   */
  #broadcast(message) {
    const { header, content, parent_header: parent } = message;
    const type = header.msg_type;
    if (type.startsWith("comm_")) this.models.handle(message);
    else if (type === "update_display_data") this.#update(content);
    else {
      const captor = this.#capturing.findLast(({ model }) => model.state.msg_id === parent.msg_id);
      if (!captor || !OUTPUTS.includes(type)) return false;
      this.#add(captor.sink, type, content);
    }
    return true;
  }

  /**
   * Replace each output that has this display's id, wherever it is.
   * @param {Message["content"]} content
   */
  #update({ data, metadata, transient }) {
    const id = transient?.display_id;
    /** @param {Output} old */
    const renewed = (old) => {
      if (this.#displayIds.get(old) !== id) return old;
      const output = { ...old, data, metadata };
      this.#displayIds.set(output, id);
      return output;
    };
    for (const sink of this.#displays.get(id) ?? []) sink.set(sink.get().map(renewed));
  }

  /**
   * @param {Sink} sink
   * @param {string} type
   * @param {Message["content"]} content
   */
  #add(sink, type, content) {
    if (type === "clear_output") {
      sink.clearsNext = content.wait;
      return content.wait ? undefined : sink.set([]);
    }
    const { transient, ...rest } = content;
    /** @type {Output} */
    const output = { output_type: type, ...rest };
    if (transient?.display_id) {
      const id = transient.display_id;
      this.#update(content);
      this.#displayIds.set(output, id);
      this.#displays.set(id, (this.#displays.get(id) ?? new Set()).add(sink));
    }
    const outputs = sink.clearsNext ? [] : [...sink.get()];
    sink.clearsNext = false;
    if (type === "stream") {
      const before = outputs.at(-1)?.name === output.name ? outputs.pop()?.text : "";
      output.text = overwritten(before + output.text);
    }
    sink.set([...outputs, output]);
  }
}
