// The teacher's question, over the page on a student's phone.

import { make } from "../../../widgets/browser/dom.js";
import { cardDesk } from "../../remote/browser/desk.js";
import { facts } from "../../remote/browser/page.js";
import { accepted, verdictOf } from "../../remote/browser/verdicts.js";
import { fieldFor } from "../../study/browser/card.js";
import { ownHtml } from "../../study/browser/parts.js";
import { post } from "./line.js";

/** @import { Keys, Task } from "../../remote/browser/types.d.ts" */
/** @import { Field } from "../../study/browser/types.d.ts" */
/** @typedef {{ number: number, task: Task | null, kin: [string, number][], isRevealed: boolean }} Poll */

const FAMILY = "<p>How many living relatives do you have? Count as siblings all your mother's other children, and first cousins only. No name goes with your numbers, and you need not answer.</p>";

/**
 * @param {Poll["kin"]} kin
 * @returns {Field}
 */
function familyField(kin) {
  const inputs = kin.map(([, most]) => make("input", { type: "number", min: "0", max: String(most), required: "" }));
  const labels = kin.map(([label], i) => make("label", { class: "kw-field" }, `${label} `, inputs[i]));
  return { node: make("div", {}, ...labels), get: () => inputs.map((each) => each.valueAsNumber), show() {} };
}

export class Asking {
  /** @type {{ number: number, reveal: () => void, end: () => void } | undefined} */
  #open;

  /** @param {Keys} keys */
  constructor(keys) {
    this.keys = keys;
  }

  /** @param {Poll | null} poll */
  show(poll) {
    if (poll?.number !== this.#open?.number) {
      this.#open?.end();
      this.#open = poll ? this.#ask(poll) : undefined;
    }
    if (poll?.isRevealed) this.#open?.reveal();
  }

  /** @param {Poll} poll */
  #ask({ number, task, kin }) {
    const ending = new AbortController();
    const field = task ? fieldFor(task, ending.signal) : familyField(kin);
    const [told, send] = [make("div", { role: "status", class: "kw-told" }), make("button", { class: "kw-act kw-main" }, "Send")];
    const form = make("form", {}, ownHtml(task?.prompt ?? FAMILY), field.node, make("div", { class: "kw-acts" }, send), told);
    const sheet = make("details", { class: "kw-card kw-asking", open: "" }, make("summary", {}, "Your teacher asks"), form);
    // What she sent outlives a reload, so that the answer can still be shown over it.
    const memory = `${location.pathname.split("/")[1]} poll ${number}`;
    const say = (/** @type {string} */ news) => (told.textContent = news);
    if (sessionStorage[memory]) say("Your answer has been sent.");
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      try {
        const value = field.get();
        if (task) accepted(task.form, value);
        await post("answer", { number, value }, say);
        sessionStorage[memory] = JSON.stringify(value);
        say("Sent. You may change it until the answer is shown.");
      } catch (error) {
        say(/** @type {Error} */ (error).message);
      }
    });
    document.body.append(sheet);
    const reveal = async () => {
      if (send.hidden) return;
      send.hidden = true;
      say("The answer is on your teacher's screen.");
      const key = task && sessionStorage[memory] && (await this.keys(task.name, facts.example));
      if (!task || !key) return;
      const given = JSON.parse(sessionStorage[memory]);
      const value = accepted(task.form, given);
      field.show(value, key.model, task.kind === "prediction");
      told.innerHTML = verdictOf(key, value).feedback ?? "";
      if (!sessionStorage[`${memory} kept`]) await cardDesk(task, facts, this.keys)("answer", given);
      sessionStorage[`${memory} kept`] = "yes";
      dispatchEvent(new Event("kinwidgets:renew"));
    };
    return { number, reveal, end: () => (ending.abort(), sheet.remove()) };
  }
}
