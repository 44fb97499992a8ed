// A cue, an instruction or an outcome, and calibration's buttons beneath it.
import { $, setPicture, setText, showCues } from "./dom.js";
import { ask } from "./server.js";
import { words } from "./words.js";

export function drawStage({ stage, activity }, situation) {
  const isWaiting = !stage?.title || situation.kind === "starting";
  const shown = isWaiting ? { picture: "waiting", title: words("state.starting.wait"), text: "", feedback: -1, progress: -1 } : stage;
  setText($("stage-title"), shown.title);
  setText($("stage-text"), shown.text);
  setPicture("stage-picture", shown.picture);
  for (const name of ["feedback", "progress"]) {
    // It keeps its place, so that the picture does not jump and draw the eyes.
    $(name).style.visibility = shown[name] < 0 ? "hidden" : "visible";
    $(name).value = shown[name] ?? 0;
  }
  $("stage").classList.toggle("final", Boolean(shown.final));
  $("report").hidden = !shown.report || Boolean(activity); // The home page has its own link.
}

let isRecording = false;

export function drawCalibration(calibration) {
  const phase = calibration?.phase ?? "idle";
  $("calibration").hidden = !calibration || phase === "over";
  isRecording = phase === "recording";
  const button = $("start-or-pause");
  setText(button, words(`calibration.${{ waiting: "start", paused: "resume" }[phase] ?? "pause"}`));
  button.classList.toggle("primary", phase === "waiting" || phase === "paused");
  // Not `disabled`, which would take the keyboard's focus away between two steps.
  button.ariaDisabled = phase === "idle";
  $("redo").ariaDisabled = !calibration?.can_redo;
  const gesture = calibration?.gesture;
  setText($("seen"), gesture ? words(gesture.now ? "calibration.seen" : "calibration.unseen", gesture) : "");
  $("seen").classList.toggle("good", Boolean(gesture?.now));
}

function start() {
  showCues();
  ask("start");
}

const unlessDisabled = (perform) => (event) => event.currentTarget.ariaDisabled !== "true" && perform();
$("start-or-pause").addEventListener("click", unlessDisabled(() => (isRecording ? ask("pause") : start())));
$("redo").addEventListener("click", unlessDisabled(() => ask("redo")));
