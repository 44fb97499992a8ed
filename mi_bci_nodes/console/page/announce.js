// Tells each change to a rider who watches the room and not the screen.
import { firstThatFits, sound, warn } from "./sound.js";
import { explain, wayName, words } from "./words.js";

const TUNES = { fault: "bad" };
const HALTS = ["blocked", "too_narrow", "touching", "unseen", "drop", "drop_sensor"];
const SHORTEST_HIGHLIGHT_S = 1;
// An offer has been spoken at least this long before the next takes its place.
const TO_ANSWER_S = 0.4;
const CARRY_ON_S = 3;
const NO_HURRY_S = 6;
let before = {};

export function announceLoss() {
  sound("bad", [words("connection.say")]);
}

export function announce(state, { kind, reason }) {
  const { status, stage, therapy, practice, setup } = state;
  if (["starting", "ending", "home"].includes(kind)) {
    before = { kind };
    return;
  }
  const now = { ...status, ...lights(status), kind, cause: reason?.name, notice: status?.notice?.text, cue: stage?.title ? stage.title + stage.picture : "", lesson: practice?.lesson };
  if (status && !therapy) announceChair(now, reason, setup?.highlight_s ?? SHORTEST_HIGHLIGHT_S);
  if (now.notice && now.notice !== before.notice) warn(explain(status.notice).say);
  if (now.cue && now.cue !== before.cue) sound(stage.tone, [stage.speech, therapy && reason?.say], practice ? NO_HURRY_S : 0);
  // A lesson's words give way to an offer, so they are not begun while choices are offered.
  else if (now.lesson && now.lesson !== before.lesson && now.highlight === "none" && now.proposal === "none") sound("", [words(`lesson.${now.lesson}.say`)], NO_HURRY_S);
  before = now;
}

// Each differs from the last whenever something else is offered or proposed, even in the same direction.
function lights(status) {
  const { highlight = "none", proposal = "none", ways } = status ?? {};
  // A way that only carries on is found afresh again and again, and is said once.
  const which = ways?.carries_on ? "on" : `${ways?.offer} ${ways?.lit}`;
  const isProposed = proposal !== "none";
  const isOffered = highlight !== "none" && !(ways && isProposed);
  return { offered: isOffered && (ways?.carries_on ? which : highlight + which), proposed: isProposed && proposal + which };
}

function announceChair(now, reason, highlightS) {
  const lit = now.ways?.offered[now.ways.lit];
  const name = lit && wayName(lit, "say");
  const changed = (name) => now[name] !== before[name];
  const ready = words("state.disarmed.ready.say");
  if (changed("kind")) {
    const hasStopped = ["armed", "attendant"].includes(before.kind);
    const state = words(`state.${hasStopped && now.kind === "fault" ? "disarmed" : now.kind}.say`);
    const phrases = now.kind === "disarmed" && !hasStopped && !now.locked_out ? [ready] : [state, now.kind !== "armed" && reason.say];
    sound(TUNES[now.kind] ?? now.kind, phrases);
  } else if (changed("commands")) {
    sound("command", [words(now.ways?.taken.length ? "ways.going.say" : `command.${now.last_command}.going.say`)]);
  } else if (changed("proposed") && now.proposed) {
    sound(`${now.proposal}?`, firstThatFits([[words("ways.ask.say"), name], [words(`command.${now.proposal}.ask.say`)]]));
  } else if (changed("cause") && HALTS.includes(now.cause)) {
    warn(reason.say);
  } else if (changed("obstacle") && now.obstacle && !now.ways) {
    sound("obstacle");
  } else if (changed("locked_out") && !now.locked_out && now.kind === "disarmed") {
    sound("", [ready], NO_HURRY_S);
  }
  if (changed("offered") && now.offered) {
    const carriesOn = now.ways?.carries_on;
    const withinS = carriesOn ? CARRY_ON_S : highlightS - TO_ANSWER_S;
    const wordings = [carriesOn ? [name, words("ways.carry_on.say")] : [name], [words(`command.${now.highlight}.say`)]];
    sound(now.highlight, firstThatFits(wordings, withinS), withinS);
  }
}
