// A connection to one Jupyter kernel, by the JSON form of the server's websocket protocol.

const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

// A message with buffers is a count, the offset of each part, the JSON, and then the buffers.
function decode(data) {
  if (typeof data === "string") return { ...JSON.parse(data), buffers: [] };
  const view = new DataView(data);
  const offsets = Array.from({ length: view.getUint32(0) }, (_, i) => view.getUint32(4 * i + 4));
  const [text, ...buffers] = offsets.map((start, i) => data.slice(start, offsets[i + 1]));
  return { ...JSON.parse(new TextDecoder().decode(text)), buffers };
}

function encode(message, buffers) {
  if (!buffers.length) return JSON.stringify(message);
  const parts = [new TextEncoder().encode(JSON.stringify(message)), ...buffers];
  const head = new DataView(new ArrayBuffer(4 * (parts.length + 1)));
  head.setUint32(0, parts.length);
  let offset = head.byteLength;
  parts.forEach((part, i) => {
    head.setUint32(4 * i + 4, offset);
    offset += part.byteLength;
  });
  return new Blob([head, ...parts]);
}

export class Kernel {
  #session = newId();
  #requests = new Map();

  // `onMessage` sees every broadcast first, and returns true if it has dealt with it.
  constructor({ base, xsrf }, onMessage, onLost) {
    Object.assign(this, { base, xsrf, onMessage, onLost });
  }

  #fetch(method, path) {
    const headers = { "X-XSRFToken": this.xsrf };
    return fetch(this.base + path, { method, headers, keepalive: true });
  }

  async start() {
    const reply = await this.#fetch("POST", "kinwidgets/kernels");
    if (!reply.ok) throw new Error(`The server answered ${reply.status}.`);
    this.id = (await reply.json()).id;
    const path = `${this.base}api/kernels/${this.id}/channels?session_id=${this.#session}`;
    this.socket = new WebSocket(location.origin.replace(/^http/, "ws") + path);
    this.socket.binaryType = "arraybuffer";
    this.socket.onmessage = (event) => this.#receive(decode(event.data));
    await new Promise((resolve, reject) => {
      this.socket.onopen = resolve;
      this.socket.onerror = () => reject(new Error("The kernel did not answer."));
    });
    this.socket.onclose = () => this.#lose();
  }

  stop() {
    this.onLost = () => {};
    this.#lose();
  }

  interrupt() {
    return this.#fetch("POST", `api/kernels/${this.id}/interrupt`);
  }

  #lose() {
    if (this.socket) this.socket.onclose = null;
    this.socket?.close();
    if (this.id) this.#fetch("DELETE", `api/kernels/${this.id}`).catch(() => {});
    this.id = null;
    for (const request of this.#requests.values()) request.finish();
    this.#requests.clear();
    this.onLost();
  }

  #receive(message) {
    if (message.channel !== "iopub") return;
    const request = this.#requests.get(message.parent_header.msg_id);
    const state = message.header.msg_type === "status" && message.content.execution_state;
    if (state === "restarting" || state === "dead") this.#lose();
    else if (state === "idle") {
      this.#requests.delete(message.parent_header.msg_id);
      request?.finish();
      this.#showLoad();
    } else if (!this.onMessage(message)) request?.onOutput(message);
  }

  // Resolves when the kernel has finished with the message.
  send(type, content, { buffers = [], onOutput = () => {} } = {}) {
    if (!this.id) return Promise.resolve();
    const header = {
      msg_id: newId(),
      msg_type: type,
      session: this.#session,
      username: "reader",
      date: new Date().toISOString(),
      version: "5.3",
    };
    const message = { header, parent_header: {}, metadata: {}, content, channel: "shell" };
    this.socket.send(encode(message, buffers));
    return new Promise((finish) => {
      this.#requests.set(header.msg_id, { finish, onOutput });
      this.#showLoad();
    });
  }

  #showLoad() {
    document.documentElement.dataset.busy = this.#requests.size > 0;
  }

  run(code, onOutput) {
    const content = { code, silent: false, allow_stdin: false, stop_on_error: false };
    return this.send("execute_request", content, { onOutput });
  }
}
