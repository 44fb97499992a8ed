// The helper's view and the monitor: the signal, the gestures, and what a technician needs.
import { drawContacts } from "./contacts.js";
import { $, blank, colour, element, line, option, setRows, setText } from "./dom.js";
import { drawCourse, drawMap } from "./map.js";
import { ask } from "./server.js";
import { sentences, words } from "./words.js";

const SCALES_UV = [25, 50, 100, 200, 500, 2000];
const FILTERS = ["brain", "movement", "muscle", "raw"];
const DENOISED_ROW = 200;
const [LOWEST_DB, HIGHEST_DB] = [-30, 40];
const LIT_MS = 1200;
const lights = new Map(["clench", "long_clench", "blink"].map((name) => [name, { count: null, at: -Infinity }]));
let drawnAt = -Infinity;

export function drawHelper(state, changes, view) {
  $("map-panel").hidden = !state.pose && !state.practice;
  $("denoised-panel").hidden = !state.denoised;
  $("log-panel").hidden = view === "monitor" && !state.problems;
  setText($("source"), state.source ?? "");
  if ("view" in changes) drawControls(state.view);
  if ("raw" in changes) drawTraces("raw", state.raw, "text", Number($("scale").value));
  if ("denoised" in changes) drawTraces("denoised", state.denoised, "accent", DENOISED_ROW);
  if ("spectrum" in changes) drawSpectrum(state.spectrum ?? []);
  if ("quality" in changes || !state.quality) drawContacts(state.quality ?? []);
  if (state.practice && changes.practice) drawCourse("map", state);
  if (!state.practice && (changes.pose || "obstacles" in changes)) drawMap(state);
  drawGestures(state);
  const { status, therapy, problems, delays } = state;
  setText($("technical"), sentences((therapy ?? status)?.fault?.text, ...(problems ?? []).map(({ text }) => text), status?.blind));
  const delay = (name) => `${words(`signal.delay.${name}`)} ${name in delays ? `${delays[name]} ms` : words("signal.delay.silent")}`;
  setText($("delays"), delays ? `${words("signal.delays")}: ${["EEG", "Gestures", "Imagery"].map(delay).join(", ")}` : "");
  if ("log" in changes) setRows($("log"), state.log ?? [], ([time, text]) => element("li", {}, element("time", {}, time), text));
}

function drawControls(view) {
  const groups = view?.groups ?? [];
  setRows($("group"), groups.map((label, at) => [at, label]), option);
  $("group").parentElement.hidden = groups.length < 2;
  if (view) for (const name of ["filter", "notch", "group"]) $(name).value = String(view[name]);
}

function drawGestures({ gestures, levels, setup }) {
  const now = performance.now();
  const rows = [...lights].map(([name, light]) => {
    const count = gestures?.[name] ?? 0;
    // What was counted while another view was shown is not news.
    if (light.count !== null && count > light.count && now - drawnAt < LIT_MS) light.at = now;
    light.count = gestures ? count : null;
    const isLit = now - light.at < LIT_MS;
    const title = name === "blink" && setup?.blink === "single" ? "single_blink" : name;
    return [name, words(`gesture.${title}`), words(isLit ? "gesture.seen" : count ? "gesture.count" : "gesture.unseen", { count }), isLit];
  });
  drawnAt = now;
  setRows($("lights"), rows, ([name, title, note, isLit]) => element("li", { id: `light-${name}`, className: isLit ? "lit" : "" }, element("b", {}, title), element("span", {}, note)));
  for (const name of ["muscle", "blink"]) {
    const [level, threshold] = levels?.[name] ?? [0, 0];
    setText($(name).querySelector("small"), levels ? `${Math.round(level)} / ${Math.round(threshold)} µV` : "");
    $(name).querySelector("meter").value = threshold ? level / threshold : 0;
  }
}

// `rowUnits` is the distance between two rows, in the units of the traces.
function drawTraces(id, traces, ink, rowUnits) {
  const { pen, width, height } = blank(id);
  if (!traces || !width) return;
  const { labels, rows } = traces;
  const margin = Math.min(width / 3, Math.max(...labels.map((label) => pen.measureText(label).width)) + 8);
  const pitch = height / rows.length;
  Object.assign(pen, { fillStyle: colour("dim"), strokeStyle: colour(ink), lineWidth: 1 });
  rows.forEach((row, index) => {
    const middle = (index + 0.5) * pitch;
    const step = (width - margin) / (row.length - 1);
    pen.fillText(labels[index], 0, middle, margin - 4);
    // One wild electrode must not hide the others.
    line(pen, row.map((value, at) => [margin + at * step, middle - Math.max(-1.5, Math.min(1.5, value / rowUnits)) * pitch]));
  });
}

function drawSpectrum(rows) {
  const { pen, width, height } = blank("spectrum");
  if (!rows.length) return;
  const [left, right, bottom, topHz] = [44, width - 20, height - 18, rows[0].length];
  const across = (hertz) => left + (hertz / topHz) * (right - left);
  const down = (decibels) => 6 + ((bottom - 6) * (HIGHEST_DB - Math.max(LOWEST_DB, Math.min(HIGHEST_DB, decibels)))) / (HIGHEST_DB - LOWEST_DB);
  Object.assign(pen, { fillStyle: colour("dim"), strokeStyle: colour("line"), textAlign: "center" });
  for (let hertz = 10; hertz <= topHz; hertz += 10) {
    line(pen, [[across(hertz), 0], [across(hertz), bottom]]);
    if (width > 330 || hertz % 20) pen.fillText(hertz === 50 ? "50 Hz" : hertz, across(hertz), height - 7);
  }
  pen.textAlign = "right";
  for (let decibels = -20; decibels <= HIGHEST_DB; decibels += 20) {
    line(pen, [[left, down(decibels)], [right, down(decibels)]]);
    pen.fillText(`${decibels} dB`, left - 3, down(decibels));
  }
  Object.assign(pen, { strokeStyle: colour("accent"), globalAlpha: 0.6 });
  for (const row of rows) line(pen, row.map((decibels, at) => [across(at + 1), down(decibels)]));
}

setRows($("scale"), SCALES_UV.map((size) => [size, `${size} µV`]), option);
$("scale").value = 100;
setRows($("filter"), FILTERS.map((name) => [name, words(`signal.filters.${name}`)]), option);
setRows($("notch"), [[true, words("signal.notch_on")], [false, words("signal.notch_off")]], option);
for (const name of ["filter", "notch", "group"]) {
  $(name).addEventListener("change", () => ask("view", { filter: $("filter").value, notch: $("notch").value === "true", group: Number($("group").value) }));
}
