// The therapist's controls: start, pause, the held return and the range check. All but pause need the secret.
import { $, setText, showCues } from "./dom.js";
import { act, ask } from "./server.js";
import { jointName, sentences, words } from "./words.js";

const BEAT_MS = 30;
const MANUAL = ["halted", "returning", "checking"];
const [start, zero, back, check, limit] = ["therapy-start", "zero", "hold-return", "hold-check", "set-limit"].map($);
let pressed = null;

export function drawTherapy({ therapy: status, setup }, situation) {
  const isShown = Boolean(status) && status.phase !== "done" && !["starting", "ending"].includes(situation.kind);
  const isManual = isShown && MANUAL.includes(status.phase);
  $("therapy").hidden = !isShown;
  if (!isManual) release();
  if (!isShown) return;
  const needsZero = status.fault?.code === "servos_lost_power";
  for (const button of [start, back, check]) button.hidden = !isManual;
  limit.hidden = !isManual || needsZero;
  zero.hidden = !isManual || !needsZero;
  $("therapy-pause").hidden = isManual;
  start.ariaDisabled = Boolean(status.fault) || status.phase !== "halted";
  const isWholeRange = !status.checked && !setup?.must_check;
  setText(start, words(status.begun ? "therapy.resume" : isWholeRange ? "therapy.start_unchecked" : "therapy.start"));
  const target = { joint: jointName(status.check_joint), degrees: Math.round(status.check_deg) };
  setText(check, words(status.check_joint ? "therapy.hold_check" : "therapy.hold_check_any", target));
  $("open-loop").hidden = !status.open_loop;
  const set = status.limits.map(([joint, degrees]) => `${jointName(joint)} ${degrees}°`);
  const missing = status.checked ? "" : set.length || setup?.must_check ? "therapy.check_unfinished" : "therapy.unchecked";
  setText($("return-speed"), status.return_degps ? words("therapy.returns_at", { speed: status.return_degps }) : "");
  setText($("limits"), sentences(set.length && words("therapy.limits", { limits: set.join(", ") }), words(missing)));
  $("limits").classList.toggle("missing", !status.checked);
  for (const button of [back, check]) button.classList.toggle("running", status.held && pressed?.button === button);
}

// One request at a time, so that none waits in a queue and outlives the press.
async function hold(button, action) {
  if (pressed) return;
  const press = (pressed = { button });
  for (let name = `press_${action}`; pressed === press; name = "hold") {
    const [confirmed] = await Promise.all([act(name), new Promise((wake) => setTimeout(wake, BEAT_MS))]);
    if (!confirmed && pressed === press) release();
  }
}

function release() {
  if (pressed) act("release");
  pressed = null;
}

for (const [button, action] of [[back, "return"], [check, "check"]]) {
  button.addEventListener("pointerdown", (event) => {
    // A finger is captured by what it touched, and would go on holding after it had slid off.
    button.releasePointerCapture(event.pointerId);
    if (event.button === 0) hold(button, action);
  });
  // Space is the stop, so the keyboard holds with Enter.
  button.addEventListener("keydown", (event) => event.key === "Enter" && !event.repeat && hold(button, action));
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  button.addEventListener("pointerleave", release);
  button.addEventListener("blur", () => pressed?.button === button && release());
}
for (const kind of ["pointerup", "pointercancel", "keyup", "blur", "pagehide", "visibilitychange"]) addEventListener(kind, release);
const request = (name) => ask(name, null, { inState: true });
start.addEventListener("click", () => {
  if (start.ariaDisabled === "true") return;
  showCues();
  request("start");
});
zero.addEventListener("click", () => request("confirm_zero"));
limit.addEventListener("click", () => request("set_limit"));
