// A connection to one Jupyter kernel, by the JSON form of the server's websocket protocol.

import { newId } from "./dom.js";
import { ask, page } from "./server.js";
import { track } from "./work.js";

/**
 * @typedef {ArrayBuffer | ArrayBufferView} Bytes
 *
 * @typedef {object} Message
 * @property {string} channel
 * @property {{msg_id: string, msg_type: string}} header
 * @property {{msg_id?: string, session?: string}} parent_header
 * @property {Record<string, any>} content
 * @property {DataView[]} buffers
 *
 * @typedef {object} Request
 * @property {Set<string>} awaited The channels that have yet to close it.
 * @property {() => void} finish
 * @property {(message: Message) => void} onMessage
 */

/**
 * A message with buffers is a count, the offset of each part, the JSON, and then the buffers.
 * @param {string | ArrayBuffer} data
 * @returns {Message}
 */
function decode(data) {
  if (typeof data === "string") return { ...JSON.parse(data), buffers: [] };
  const view = new DataView(data);
  const offsets = Array.from({ length: view.getUint32(0) }, (_, i) => view.getUint32(4 * i + 4));
  // Each is copied, so that a typed array can be laid over it whatever its offset was.
  const [text, ...buffers] = offsets.map((at, i) => new DataView(data.slice(at, offsets[i + 1])));
  return { ...JSON.parse(new TextDecoder().decode(text)), buffers };
}

/**
 * @param {object} message
 * @param {Bytes[]} buffers
 */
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
  return new Blob(/** @type {BlobPart[]} */ ([head, ...parts]));
}

export class Kernel {
  session = newId();
  isStopped = false;
  #id = "";
  /** @type {WebSocket | undefined} */
  #socket;
  /** @type {Map<string | undefined, Request>} */
  #requests = new Map();

  /**
   * @param {(message: Message) => boolean} onBroadcast Sees each first; true if it dealt with it.
   * @param {() => void} onLost
   */
  constructor(onBroadcast, onLost) {
    this.onBroadcast = onBroadcast;
    this.onLost = onLost;
  }

  /** Use the kernel that came with the page, or else wait for one, however long that takes. */
  async start() {
    const given = page.kernel;
    page.kernel = null;
    try {
      if (given) return await this.#connect(given);
    } catch {
      // The page took so long to load that the server has ended it.
    }
    await this.#connect((await (await ask("POST", "kinwidgets/kernels")).json()).id);
  }

  /** @param {string} id */
  async #connect(id) {
    this.#id = id;
    if (this.isStopped) return this.stop();
    const path = `${page.base}api/kernels/${this.#id}/channels?session_id=${this.session}`;
    const socket = (this.#socket = new WebSocket(location.origin.replace(/^http/, "ws") + path));
    socket.binaryType = "arraybuffer";
    socket.onmessage = (event) => this.#receive(decode(event.data));
    await new Promise((resolve, reject) => {
      socket.onopen = resolve;
      socket.onerror = () => reject(new Error("The kernel did not answer."));
    });
    socket.onclose = () => this.#lose();
  }

  stop() {
    this.isStopped = true;
    this.#socket?.close();
    // If the server does not hear this, it ends the kernel a little later by itself.
    if (this.#id) ask("DELETE", `kinwidgets/kernels?id=${this.#id}`, { keepalive: true }).catch(() => {});
    this.#id = "";
    for (const request of this.#requests.values()) request.finish();
    this.#requests.clear();
  }

  interrupt() {
    ask("POST", `api/kernels/${this.#id}/interrupt`).catch(() => this.#lose());
  }

  #lose() {
    if (this.isStopped) return;
    this.stop();
    this.onLost();
  }

  /** @param {Message} message */
  #receive(message) {
    const { channel, header, content, parent_header: parent } = message;
    const request = this.#requests.get(parent.msg_id);
    const state = header.msg_type === "status" && content.execution_state;
    if (state === "restarting" || state === "dead") return this.#lose();
    if (!state && !(channel === "iopub" && this.onBroadcast(message))) request?.onMessage(message);
    if (!request || !(state === "idle" || channel === "shell")) return;
    request.awaited.delete(channel);
    if (!request.awaited.size) request.finish();
  }

  /**
   * @param {string} channel
   * @param {string} type
   * @param {object} content
   * @param {{buffers?: Bytes[], parent?: object}} more
   */
  #post(channel, type, content, { buffers = [], parent = {} }) {
    const header = {
      msg_id: newId(),
      msg_type: type,
      session: this.session,
      username: "reader",
      date: new Date().toISOString(),
      version: "5.3",
    };
    const message = { header, parent_header: parent, metadata: {}, content, channel };
    if (!this.isStopped) this.#socket?.send(encode(message, buffers));
    return header.msg_id;
  }

  /**
   * @param {string} id
   * @param {string[]} channels
   * @param {Request["onMessage"]} onMessage
   * @returns {Promise<void>}
   */
  #follow(id, channels, onMessage) {
    if (this.isStopped) return Promise.resolve();
    const awaited = new Set(channels);
    return track(new Promise((finish) => this.#requests.set(id, { awaited, finish, onMessage })));
  }

  /**
   * Send to a widget. `done` resolves when the kernel has finished with the message.
   * @param {object} content
   * @param {Bytes[]} buffers
   * @param {Request["onMessage"]} onMessage
   */
  tell(content, buffers, onMessage) {
    const id = this.#post("shell", "comm_msg", content, { buffers });
    const done = this.#follow(id, ["iopub"], onMessage).then(() => void this.#requests.delete(id));
    return { id, done };
  }

  /**
   * Run code. `onMessage` goes on hearing what its threads show after it has ended.
   * @param {string} code
   * @param {Request["onMessage"]} onMessage
   */
  run(code, onMessage) {
    const content = { code, silent: false, allow_stdin: true, stop_on_error: false };
    const id = this.#post("shell", "execute_request", content, {});
    return this.#follow(id, ["iopub", "shell"], onMessage);
  }

  /**
   * Answer a call of `input()`.
   * @param {Message} question
   * @param {string} value
   */
  answer(question, value) {
    this.#post("stdin", "input_reply", { status: "ok", value }, { parent: question.header });
  }
}
