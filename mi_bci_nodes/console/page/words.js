// The table of messages, and the plain words for what a node says.
import table from "./messages.js";

const PATTERNS = Object.entries(table.reasons).map(([name, pattern]) => [name, new RegExp(pattern, "i")]);
let blinkKind = "double";

export function setBlinkKind(kind) {
  blinkKind = kind === "single" ? kind : "double";
}

// Empty if the table has no such entry.
export function words(key, values = {}) {
  const known = { blink: table.messages[`blink.${blinkKind}`], ...values };
  return (table.messages[key] ?? "").replace(/\{(\w+)\}/g, (_, name) => known[name] ?? "");
}

export const sentences = (...parts) => parts.filter(Boolean).join(" ");

// Such as left_hand.
export function jointName(name) {
  const [side, joint] = name.split("_");
  const [sideWord, jointWord] = [words(`therapy.${side}`), words(`therapy.joint.${joint}`)];
  return sideWord && jointWord ? words("therapy.side_and_joint", { side: sideWord.toLowerCase(), joint: jointWord }) : name.replaceAll("_", " ");
}

// What happened, what to do about it, and what is spoken.
export function explain(message) {
  const [name, pattern] = PATTERNS.find(([, one]) => one.test(message)) ?? ["unknown"];
  return entry(name, pattern ? jointName(message.match(pattern).slice(1).find(Boolean) ?? "") : message);
}

// The same for one of therapy's causes. One from a part that the chair shares is worded as the chair's is.
export const explainCause = ({ code, joint, text }) => (words(`reason.${code}.text`) ? entry(code, jointName(joint)) : explain(text));

function entry(name, detail) {
  const [text, advice, say] = ["text", "do", "say"].map((part) => words(`reason.${name}.${part}`, { detail }));
  return { name, text, advice, say };
}

export function fillPage() {
  document.documentElement.lang = words("language");
  for (const one of document.querySelectorAll("[data-text]")) one.textContent = words(one.dataset.text);
  for (const one of document.querySelectorAll("[data-label]")) one.setAttribute("aria-label", words(one.dataset.label));
}
