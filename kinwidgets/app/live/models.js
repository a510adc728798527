// The page's copy of each ipywidgets model, kept in step with the kernel's.

class Model {
  #listeners = [];
  #unsent = null;
  #busy = false;

  constructor(id, state, store) {
    Object.assign(this, { id, state, store });
  }

  // Calls `show` now, and whenever one of these attributes changes.
  watch(names, show) {
    this.#listeners.push({ names: names.split(" "), show });
    show(this.state);
  }

  receive(changes) {
    Object.assign(this.state, changes);
    for (const { names, show } of this.#listeners) {
      if (names.some((name) => name in changes)) show(this.state);
    }
  }

  // One update is under way at a time, and only the latest waits, so a drag builds no queue.
  async set(changes) {
    this.receive(changes);
    this.#unsent = { ...this.#unsent, ...changes };
    if (this.#busy) return;
    this.#busy = true;
    while (this.#unsent) {
      const state = this.#unsent;
      this.#unsent = null;
      await this.send({ method: "update", state, buffer_paths: [] });
    }
    this.#busy = false;
  }

  send(data, buffers = []) {
    return this.store.kernel.send("comm_msg", { comm_id: this.id, data }, { buffers });
  }
}

function withBuffers({ state, buffer_paths: paths = [] }, buffers) {
  paths.forEach((path, i) => {
    const holder = path.slice(0, -1).reduce((part, key) => part[key], state);
    holder[path.at(-1)] = buffers[i];
  });
  return state;
}

export class Models {
  #byId = new Map();
  kernel = null;

  get(reference) {
    return this.#byId.get(String(reference).replace("IPY_MODEL_", ""));
  }

  // True if the message was for a widget.
  handle(message) {
    const { header, content, buffers, parent_header: parent } = message;
    if (header.msg_type === "comm_open" && content.target_name === "jupyter.widget") {
      const state = withBuffers(content.data, buffers);
      this.#byId.set(content.comm_id, new Model(content.comm_id, state, this));
    } else if (header.msg_type === "comm_msg" && content.data.method === "update") {
      this.get(content.comm_id)?.receive(withBuffers(content.data, buffers));
    } else if (!header.msg_type.startsWith("comm_")) {
      // An Output widget captures what is shown while it names the running request.
      const capturing = [...this.#byId.values()].find(({ state }) => state.msg_id && state.msg_id === parent.msg_id);
      if (!capturing) return false;
      capturing.area ??= document.createElement("div");
      this.showOutput(capturing.area, message);
    }
    return true;
  }
}
