// The connection and the stop. Everything from outside reaches the page as text, never as markup.
import { $ } from "./dom.js";
import { drawHelper } from "./helper.js";
import { drawOrthosis } from "./orthosis.js";
import { drawRider } from "./rider.js";
import { sound, unlockSound } from "./sound.js";

const LOST_MS = 600;
const LOST = "No connection. What you see is out of date, and STOP may not work.";
const state = {};
let source = null;
let heardAt = -Infinity;
let triedAt = -Infinity;
let unconfirmed = false;

function connect() {
  source?.close();
  triedAt = performance.now();
  let first = true;
  source = new EventSource("events");
  source.onerror = () => {
    heardAt = -Infinity;
    showConnection();
  };
  source.onmessage = ({ data }) => {
    const changes = JSON.parse(data);
    // Another program may have taken over the port, as a practice drive does after calibration.
    if (first) for (const name in state) delete state[name];
    first = false;
    Object.assign(state, changes);
    heardAt = performance.now() - Math.max(0, Date.now() - 1000 * changes.sent_s);
    showConnection();
    draw(changes);
  };
}

function draw(changes = state) {
  drawRider(state, changes);
  if (changes.orthosis || !state.orthosis) drawOrthosis(state.orthosis);
  if (document.body.dataset.view === "helper") drawHelper(state, changes);
}

function showConnection() {
  const lost = performance.now() - heardAt > LOST_MS;
  if (lost && !document.body.classList.contains("lost")) sound("bad");
  document.body.classList.toggle("lost", lost);
  $("alert").hidden = !lost && !unconfirmed;
  $("alert").textContent = unconfirmed ? "The stop was NOT confirmed. Use the emergency stop." : LOST;
  if (lost && performance.now() - triedAt > 1000) connect();
}

// It keeps trying until it is confirmed, whatever the state of the event stream.
async function stop() {
  const report = (failed) => {
    unconfirmed = failed;
    showConnection();
  };
  // A slow request is reported but never cancelled, or a busy computer would get no stop at all.
  const overdue = setTimeout(report, 1500, true);
  const answer = await fetch("stop", { method: "POST", priority: "high" }).catch(() => null);
  clearTimeout(overdue);
  report(!answer?.ok);
  clearTimeout(stop.again);
  if (unconfirmed) stop.again = setTimeout(stop, 500);
}

function showView() {
  document.body.dataset.view = location.hash === "#helper" ? "helper" : "rider";
  draw();
}

// On the press and not the release, which a shaking hand may make beside the button.
$("stop").addEventListener("pointerdown", stop);
$("stop").addEventListener("click", (event) => event.detail || stop());
addEventListener("keydown", (event) => {
  if (event.key === " " || event.key === "Escape") {
    event.preventDefault();
    if (!event.repeat) stop();
  }
});
for (const kind of ["click", "keydown"]) addEventListener(kind, unlockSound);
addEventListener("hashchange", showView);
addEventListener("resize", () => draw());
setInterval(showConnection, 100);
connect();
showView();
unlockSound();
