// Says how things stand: what happened, and what to do about it.
import { $, setPicture, setText } from "./dom.js";
import { explain, sentences, wayName, words } from "./words.js";

const PICTURES = { armed: "good", disarmed: "paused", fault: "warning", parked: "parked", attendant: "stand", starting: "waiting", ending: "waiting" };
// After any other cause of a stop, the page says that it has cleared.
const NO_FAULT = ["drop", "ready", "clench", "noise", "noise_on_moving", "button", "idle", "attendant_took_over", "attendant_off", "attendant_stuck"];
const NO_NEWS = ["not_begun", "starting", "released"];
// After any other halt, the page says when its cause has cleared.
const NO_THERAPY_FAULT = [...NO_NEWS, "clench", "button", "resisted", "not_returned", "returned", "stepped", "range_end", "limit_set", "zeroed", "ended"];
const DEVICE_MOVES = ["moving", "returning", "checking"];

const named = (kind, text = words(`state.${kind}.text`), reason = null) => ({ kind, title: words(`state.${kind}.title`), picture: PICTURES[kind], text, reason });

// `kind` colours the banner and chooses the sound. `reason` is what `explain` made of the cause.
export function describe(state, view) {
  const { activity, setup, status, therapy, stage } = state;
  if (view === "home") return { kind: "home", title: "", text: "" };
  if (activity?.ending) return named("ending");
  if (therapy) return setup?.starting ? named("starting") : ofTherapy(therapy, state.problems);
  if (status) return setup?.starting && status.fault && !status.attendant ? named("starting") : ofChair(status, state.problems);
  if (!stage?.title) return named("starting");
  if (view === "stage") return { kind: "calibration", title: words("calibration.title"), picture: "headset", text: timeLeft(state.calibration) };
  const kind = { warning: "fault", good: "armed" }[stage.picture] ?? "calibration";
  return { kind, isStage: true, title: stage.title, picture: stage.picture, text: stage.text };
}

function timeLeft(calibration) {
  if (calibration?.minutes === undefined) return words("calibration.nothing_moves");
  if (!calibration.minutes) return words("calibration.nearly_done");
  return words(calibration.at_most ? "calibration.minutes_at_most" : "calibration.minutes_left", calibration);
}

// The supervisor knows only that no fresh EEG comes. The headset's node may know why.
const nearer = (cause, problems) => (cause.code === "eeg_stale" && problems?.find(({ code }) => code.includes("headset"))) || cause;

function ofChair(status, problems) {
  const idle = status.fault ? "fault" : status.parked ? "parked" : "disarmed";
  const kind = status.armed ? "armed" : status.attendant ? "attendant" : idle;
  const reason = explain(nearer(status.reason, problems));
  let { text, advice } = reason;
  if (kind === "disarmed") {
    if (!NO_FAULT.includes(reason.name) && reason.name !== "unknown") text = sentences(text, words("state.disarmed.cleared"));
    if (reason.name !== "attendant_stuck") advice = words(status.locked_out ? "state.disarmed.wait" : "state.disarmed.do");
  } else if (status.armed && status.proposal !== "none") {
    const way = status.ways?.offered[status.ways.lit];
    text = way ? words("ways.ask.text", { way: wayName(way) }) : words(`command.${status.proposal}.ask.text`);
    advice = words("reason.proposal.do");
  } else if (reason.name === "going" && status.ways?.taken.length) {
    text = words("ways.going.text", { way: wayName(status.ways.taken[0]) });
  } else if (reason.name === "going") {
    text = words(`command.${status.last_command}.going.text`) || text;
  }
  return named(kind, sentences(text, advice), reason);
}

function ofTherapy(therapy, problems) {
  const shown = (kind, name, picture, text, reason) => ({ kind, title: words(`therapy.state.${name}`), picture, text, reason });
  if (therapy.phase === "done") return shown("disarmed", "done", "good", words("therapy.tally", { ...therapy, trials: therapy.cued }));
  if (therapy.phase !== "halted") {
    const trial = words("therapy.trial", { number: Math.min(therapy.trials + 1, therapy.planned), count: therapy.planned });
    const held = therapy.phase === "checking" ? "therapy.while_checking" : "therapy.while_held";
    const text = ["returning", "checking"].includes(therapy.phase) ? words(therapy.held ? held : "therapy.returning.text") : trial;
    return DEVICE_MOVES.includes(therapy.phase) ? shown("armed", "moving", "forward", text) : shown("attendant", "still", "rest", text);
  }
  // Why it halted, why the last press did nothing, and what stands in the way, which has the last word.
  const causes = [therapy.reason, therapy.refusal, therapy.fault].filter(Boolean).map((cause) => explain(nearer(cause, problems)));
  const last = causes.at(-1);
  const beside = new Set(causes.filter(({ name }) => name !== last.name && !NO_NEWS.includes(name)).map(({ text }) => text));
  const hasCleared = causes.length === 1 && !NO_THERAPY_FAULT.includes(last.name);
  const advice = hasCleared ? sentences(words("state.disarmed.cleared"), words("reason.returned.do")) : last.advice;
  return shown(therapy.is_well ? "disarmed" : "fault", "halted", "paused", sentences(...beside, last.text, advice), causes[0]);
}

export function drawState(state, situation) {
  $("state").dataset.kind = situation.kind;
  setText($("headline"), situation.title);
  setText($("reason"), situation.text);
  setPicture("state-picture", situation.picture);
  $("simulation").hidden = !state.setup?.simulation;
  $("no-lidar").hidden = !state.setup?.no_lidar;
  $("no-confirming").hidden = !state.setup?.no_confirming;
  $("monitored").hidden = !state.status?.monitored;
  const problems = situation.kind === "starting" ? [] : [state.status?.notice, ...(state.problems ?? [])].filter(Boolean).map(explain);
  const news = problems.filter(({ name, text }) => !situation.text.includes(text) && !(situation.isStage && name === "no_eeg"));
  setText($("problems"), sentences(...news.flatMap(({ text, advice }) => [text, advice])));
}
