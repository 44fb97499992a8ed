// The head map, and what to do about each electrode that is not good.
import { $, blank, colour, element, line, setRows, setText } from "./dom.js";
import { sentences, words } from "./words.js";

const INKS = { good: "go", fair: "warn", poor: "poor" };
// Each row of the 10-10 system, in steps from the crown towards the nose.
const ROWS = { N: 5, Fp: 4, AF: 3, F: 2, FC: 1, FT: 1, C: 0, T: 0, A: 0, CP: -1, TP: -1, M: -1, P: -2, PO: -3, O: -4, I: -5 };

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

export function drawContacts(quality) {
  drawHead(quality);
  const good = quality.filter(([, grade]) => grade === "good").length;
  const count = quality.length;
  setText($("contact-count"), count ? words(good === count ? "contact.all_good" : "contact.some_good", { good, count }) : "");
  const labels = new Map();
  for (const wanted of ["poor", "fair"]) {
    for (const [label, grade, cause] of quality) if (grade === wanted) labels.set(cause, [...(labels.get(cause) ?? []), label]);
  }
  const advice = [...labels].map(([cause, all]) => [`${all.join(", ")}:`, sentences(words(`contact.${cause}.text`), words(`contact.${cause}.do`))]);
  if (count > 1 && quality.every(([, grade]) => grade === "poor")) advice.unshift(["", words("contact.all_bad")]);
  if (good === count) advice.push(["", words(count ? "contact.nothing_to_do" : "contact.unknown")]);
  setRows($("bad-contacts"), advice, ([which, text]) => element("li", {}, element("b", {}, which), " ", text));
}

function drawHead(quality) {
  const { pen, width, height } = blank("head");
  const radius = Math.min(width, height) / 2.8;
  const dot = radius / (quality.length > 20 ? 9.5 : 6.5);
  pen.translate(width / 2, height / 2);
  Object.assign(pen, { strokeStyle: colour("edge"), lineWidth: 2, textAlign: "center" });
  pen.font = `600 ${dot * 0.9}px system-ui, sans-serif`;
  pen.arc(0, 0, radius * 1.22, 0, 2 * Math.PI);
  pen.stroke();
  line(pen, [[-0.14 * radius, -1.21 * radius], [0, -1.35 * radius], [0.14 * radius, -1.21 * radius]]);
  for (const [label, grade] of quality) {
    const spot = place(label);
    if (!spot) continue;
    const [x, y] = [spot[0] * radius, -spot[1] * radius];
    // Each grade has its shape, for those who cannot tell the colours apart.
    pen.save();
    pen.translate(x, y);
    if (grade === "fair") pen.rotate(Math.PI / 4);
    pen.fillStyle = colour(INKS[grade]);
    pen.beginPath();
    pen.roundRect(-dot, -dot, 2 * dot, 2 * dot, grade === "good" ? dot : 0);
    pen.fill();
    pen.restore();
    pen.fillStyle = "#000";
    pen.fillText(label, x, y, 2 * dot);
  }
}
