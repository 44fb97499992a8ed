// The connection, the stop, and which view is shown.
import { announce, announceLoss } from "./announce.js";
import { drawCalibration, drawStage } from "./stage.js";
import { $, setText } from "./dom.js";
import { drawHelper } from "./helper.js";
import { drawHome } from "./home.js";
import { drawOrthosis } from "./orthosis.js";
import { drawLesson, drawRider, isByWays } from "./rider.js";
import { act, address, ask, notify, request, server } from "./server.js";
import { setUpSound } from "./sound.js";
import { describe, drawState } from "./state.js";
import { onFirstTap } from "./taps.js";
import { drawTherapy } from "./therapy.js";
import { fillPage, sentences, setBlinkKind, words } from "./words.js";

const LOST_MS = 600;
const HOME_LOST_MS = 3000;
const state = {};
let source = null;
let heardAt = -Infinity;
let triedAt = -Infinity;
let polling = false;
let unconfirmed = false;
let leavesLimbOut = false;

const isHome = () => state.activity?.kind === "";
const isMonitor = () => Boolean(state.monitor) || state.activity?.kind === "fit";
const hasStop = () => !isHome() && !isMonitor();
// Until it is known that nothing can move, something can.
const canMove = () => hasStop() && !state.calibration && state.activity?.moves !== false;

function connect() {
  source?.close();
  triedAt = performance.now();
  let first = true;
  source = new EventSource(address("events"));
  source.onmessage = ({ data }) => {
    receive(JSON.parse(data), first);
    first = false;
  };
}

// The server feeds only a few streams, so that a stop always finds a free connection.
async function poll() {
  if (polling) return;
  polling = true;
  const answer = await request("state");
  const everything = answer?.ok && (await answer.json().catch(() => null));
  if (!everything) heardAt = -Infinity;
  else if (source.readyState !== EventSource.OPEN) receive(everything, true);
  setTimeout(() => (polling = false), everything ? 50 : 300);
}

function receive(changes, isEverything) {
  // A practice drive takes the page over from a calibration, and has other sections.
  if (isEverything) for (const name in state) delete state[name];
  Object.assign(state, changes);
  heardAt = performance.now() - Math.max(0, Date.now() - 1000 * changes.sent_s);
  draw(changes);
  showConnection();
}

function chooseView() {
  if (isHome()) return "home";
  if (isMonitor()) return "monitor";
  if (location.hash === "#helper") return "helper";
  return state.stage?.title || !state.status ? "stage" : "rider";
}

function draw(changes = state) {
  const view = chooseView();
  if (view !== document.body.dataset.view) {
    if ([view, document.body.dataset.view].includes("home")) notify("");
    document.body.dataset.view = view;
    changes = state;
  }
  document.body.classList.toggle("by-ways", isByWays(state));
  setBlinkKind(state.setup?.blink);
  const situation = describe(state, view);
  drawHeader(view);
  drawState(state, situation);
  drawLesson(state, view, situation);
  drawCalibration(state.calibration);
  drawTherapy(state, situation);
  if (view === "home") drawHome(state.home);
  else if (view === "rider") drawRider(state, changes);
  else if (view === "stage") drawStage(state, situation);
  else drawHelper(state, changes, view);
  if (changes.orthosis || !state.orthosis) drawOrthosis(state.orthosis);
  announce(state, situation);
}

function drawHeader(view) {
  const { status, activity, home } = state;
  $("stop").hidden = $("views").hidden = !hasStop();
  $("brand").hidden = hasStop();
  setText($("stop-keys"), words(canMove() ? "page.stop_keys" : "page.stop_key"));
  $("stop").setAttribute("aria-keyshortcuts", canMove() ? "Space Escape" : "Escape");
  $("to-rider").ariaCurrent = view === "helper" ? null : "page";
  $("to-helper").ariaCurrent = view === "helper" ? "page" : null;
  setText($("whose"), home?.person?.name ?? "");
  const driving = status && !state.setup?.therapy && !state.therapy && (!state.stage?.title || state.practice);
  $("park").hidden = !driving || status.parked;
  $("unpark").hidden = !driving || !status.parked;
  if (leavesLimbOut && state.therapy?.at_rest !== false) notify("");
  leavesLimbOut &&= state.therapy?.at_rest === false;
  $("finish-anyway").hidden = !leavesLimbOut;
  $("finish").hidden = !activity?.kind || activity.kind === "calibrate";
  $("finish").classList.toggle("primary", view === "monitor");
  const next = words("home.next", { step: words(`home.${home?.next}.step`) });
  setText($("finish"), view === "monitor" ? next : words("page.finish"));
}

function showConnection() {
  const { activity, stage } = state;
  const silent = performance.now() - heardAt > (hasStop() ? LOST_MS : HOME_LOST_MS);
  // An outcome is not out of date when its program has ended.
  const lost = (silent || (activity?.phase === "lost" && !activity.ending)) && !stage?.final;
  if (lost && !document.body.classList.contains("lost") && hasStop()) announceLoss();
  if (isHome() && !silent) unconfirmed = false; // What was to be stopped has ended.
  document.body.classList.toggle("lost", lost);
  $("alert").hidden = !lost && !unconfirmed;
  const why = server.replaced ? "replaced" : unconfirmed ? "" : hasStop() ? "lost" : "home_lost";
  setText($("alert"), sentences(unconfirmed && words("connection.unconfirmed"), words(`connection.${why}`)));
  const streaming = source.readyState === EventSource.OPEN;
  if (!streaming && !server.replaced) poll();
  if ((silent || !streaming) && performance.now() - triedAt > 1000) connect();
}

// It keeps trying until it is confirmed, whatever the state of the event stream.
async function stop() {
  const report = (failed) => {
    unconfirmed = failed;
    showConnection();
  };
  // A slow request is reported but never cancelled, or a busy computer would get no stop at all.
  const overdue = setTimeout(report, 1500, true);
  const confirmed = await act("stop");
  clearTimeout(overdue);
  report(!confirmed);
  clearTimeout(stop.again);
  if (unconfirmed && !server.replaced) stop.again = setTimeout(() => unconfirmed && stop(), 500);
}

// Only another button, in another place, leaves a limb out.
async function finish(anyway) {
  leavesLimbOut = !(await ask("finish", { anyway })) && state.therapy?.at_rest === false;
}

// On the press and not the release, which a shaking hand may make beside the button.
for (const id of ["stop", "therapy-pause"]) {
  $(id).addEventListener("pointerdown", stop);
  $(id).addEventListener("click", (event) => event.detail || stop());
}
for (const name of ["park", "unpark"]) $(name).addEventListener("click", () => ask(name, null, { inState: true }));
onFirstTap($("finish"), () => finish(false));
onFirstTap($("finish-anyway"), () => finish(true));
addEventListener("keydown", (event) => {
  if ((event.key === " " && canMove()) || (event.key === "Escape" && hasStop())) {
    event.preventDefault();
    if (!event.repeat) stop();
  }
});
// Space stops, and must not also press the button that has the focus.
addEventListener("keyup", (event) => event.key === " " && canMove() && event.preventDefault());
addEventListener("hashchange", () => draw());
const resized = new ResizeObserver(() => requestAnimationFrame(() => draw()));
for (const canvas of document.querySelectorAll("canvas")) resized.observe(canvas);
fillPage();
setUpSound();
setInterval(showConnection, 100);
connect();
draw();
