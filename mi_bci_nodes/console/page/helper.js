import { $, blank, colour, element, line, setText } from "./dom.js";
import { drawMap } from "./map.js";

const ROW_UNITS = 200;
// Each row of the 10-10 system, in steps from the crown towards the nose.
const ROWS = { N: 5, Fp: 4, AF: 3, F: 2, FC: 1, FT: 1, C: 0, T: 0, A: 0, CP: -1, TP: -1, M: -1, P: -2, PO: -3, O: -4, I: -5 };

export function drawHelper(state, changes) {
  if (changes.raw) drawTraces("raw", state.raw, "text");
  if (changes.denoised) drawTraces("denoised", state.denoised, "accent");
  if (changes.contacts) drawContacts(state.contacts);
  if (changes.pose || changes.obstacles) drawMap(state);
  for (const [name, [level, threshold]] of Object.entries(changes.levels ?? {})) {
    setText($(name).querySelector("span"), `${Math.round(level)} / ${Math.round(threshold)} µV`);
    $(name).querySelector("meter").value = threshold ? level / threshold : 0;
  }
  if (changes.delays) {
    const rows = ["EEG", "Gestures", "Imagery"].flatMap((name) => [
      element("dt", name),
      element("dd", name in state.delays ? `${state.delays[name]} ms` : "silent"),
    ]);
    $("delays").replaceChildren(...rows);
  }
  if (changes.log) {
    $("log").replaceChildren(...state.log.map(([time, text]) => element("li", element("time", time), text)));
  }
}

function drawTraces(id, { labels, rows }, ink) {
  const { pen, width, height } = blank(id);
  const margin = Math.min(width / 3, Math.max(...labels.map((label) => pen.measureText(label).width)) + 8);
  const pitch = height / rows.length;
  Object.assign(pen, { fillStyle: colour("dim"), strokeStyle: colour(ink), lineWidth: 1 });
  rows.forEach((row, index) => {
    const middle = (index + 0.5) * pitch;
    const step = (width - margin) / (row.length - 1);
    pen.fillText(labels[index], 0, middle, margin - 4);
    line(pen, row.map((value, at) => [margin + at * step, middle - (value * pitch) / ROW_UNITS]));
  });
}

// Seen from above, nose up, with the ring through Fp1, T7 and O1 at radius 1.
function place(label) {
  const [, row, column] = label.match(/^([A-Z][A-Zp]?)(z|\d+)$/) ?? [];
  if (!(row in ROWS)) return null;
  const ahead = ROWS[row];
  if (column === "z") return [0, ahead / 4];
  const side = column % 2 ? -1 : 1;
  const steps = ["A", "M"].includes(row) ? 5 : Math.ceil(column / 2);
  const share = Math.abs(ahead) >= 4 ? 1 : steps / 4;
  const angle = (ahead * Math.PI) / 10;
  return [side * share * Math.cos(angle), ahead / 4 + Math.min(share, 1) ** 2 * (Math.sin(angle) - ahead / 4)];
}

function drawContacts(contacts) {
  const { pen, width, height } = blank("head");
  const radius = Math.min(width, height) / 2.75;
  const dot = radius / (contacts.length > 20 ? 9.5 : 8);
  pen.translate(width / 2, height / 2);
  Object.assign(pen, { strokeStyle: colour("line"), lineWidth: 2, textAlign: "center" });
  pen.font = `600 ${dot * 0.9}px system-ui, sans-serif`;
  pen.arc(0, 0, radius * 1.22, 0, 2 * Math.PI);
  pen.stroke();
  line(pen, [[-0.14 * radius, -1.21 * radius], [0, -1.35 * radius], [0.14 * radius, -1.21 * radius]]);
  for (const [label, contact] of contacts) {
    const spot = place(label);
    if (!spot) continue;
    const [x, y, good] = [spot[0] * radius, -spot[1] * radius, contact === "good"];
    pen.fillStyle = colour(good ? "go" : "warn");
    pen.beginPath();
    // Round is good and square is bad, for those who cannot tell the colours apart.
    pen.roundRect(x - dot, y - dot, 2 * dot, 2 * dot, good ? dot : 0);
    pen.fill();
    pen.fillStyle = "#000";
    pen.fillText(label, x, y);
  }
  const bad = contacts.filter(([, contact]) => contact !== "good").map((pair) => pair.join(" "));
  const more = bad.length > 6 ? ` and ${bad.length - 6} more` : "";
  setText($("bad-contacts"), bad.length ? `⚠ ${bad.slice(0, 6).join(", ")}${more}` : `all ${contacts.length} good`);
}
