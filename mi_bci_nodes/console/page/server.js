// Every request carries the key of the program that served this page, and no other accepts it.
import { $, setText } from "./dom.js";
import { asPartOfPress } from "./taps.js";
import { words } from "./words.js";

const [REFUSED, GONE] = [409, 410];
export const address = (name) => `/${document.documentElement.dataset.key}/${name}`;
export const hasSecret = "secret" in document.documentElement.dataset;
export const server = { replaced: false };

// The response, or null if there is none.
export async function request(name, options) {
  const answer = await fetch(address(name), options).catch(() => null);
  if (answer) server.replaced = answer.status === GONE;
  return answer;
}

const post = (name, values) => request(name, { method: "POST", priority: "high", body: values instanceof Blob ? values : values && JSON.stringify(values) });

// Asks for an action that the console offers, and says whether it was confirmed.
export async function act(name) {
  return Boolean((await post(name))?.ok);
}

// The same, and the page says why if it was not. A node's refusal comes with the state.
export async function ask(name, values, { inState = false } = {}) {
  notify("");
  const answer = await asPartOfPress(post(name, values));
  if (answer?.ok) return true;
  if (inState && answer?.status === REFUSED) return false;
  const refusal = answer?.status === REFUSED ? await answer.text() : "";
  notify(refusal || words("connection.no_answer"));
  return false;
}

export const notify = (text) => setText($("notice"), text);
