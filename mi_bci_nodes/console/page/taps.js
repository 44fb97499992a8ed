// A double tap is one press. Its second half must not land on whatever the first has put there.
// So a shield lies over the place of each press until a moment after its answer. STOP and Pause lie above the shield.
import { $ } from "./dom.js";

const DOUBLE_TAP_MS = 700;
const SAME_PLACE_PX = 40;
const CONTROLS = "button:not(.stops, .held), a, summary, [type=checkbox], label:has([type=checkbox])";
const shield = $("shield");
// The last press, for as long as another would be its second half.
let press = null;

function begin(byKey) {
  end();
  press = { byKey, unanswered: 0 };
  prolong();
}

function prolong() {
  clearTimeout(press.timer);
  if (!press.unanswered) press.timer = setTimeout(end, DOUBLE_TAP_MS);
}

function end() {
  clearTimeout(press?.timer);
  press = null;
  shield.hidden = true;
}

// On a slow computer the page changes late, and the second tap comes late too.
export async function asPartOfPress(answer) {
  const own = press ?? {};
  own.unanswered++;
  clearTimeout(own.timer);
  const result = await answer;
  own.unanswered--;
  if (own === press) prolong();
  return result;
}

function cover(control, { clientX: x, clientY: y }) {
  begin(false);
  const box = control.getBoundingClientRect();
  const [left, top] = [Math.min(box.left, x - SAME_PLACE_PX), Math.min(box.top, y - SAME_PLACE_PX)];
  const [right, bottom] = [Math.max(box.right, x + SAME_PLACE_PX), Math.max(box.bottom, y + SAME_PLACE_PX)];
  Object.assign(shield.style, { left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${bottom - top}px` });
  shield.hidden = false;
}

// What stops does so on the way down, and may have given way to another button before the finger lifts.
for (const [kind, controls] of [["click", CONTROLS], ["pointerdown", ".stops"]]) {
  const onPress = (event) => {
    const control = event.target.closest(controls);
    if (control && event.pointerType) cover(control, event);
  };
  addEventListener(kind, onPress, { capture: true });
}
shield.addEventListener("pointerdown", () => press && prolong());
shield.addEventListener("mousedown", (event) => event.preventDefault()); // The focus stays where it is.

// A key has no place, so it is a second half unless another key has come between.
function onKey(event) {
  const { key, target } = event;
  const presses = key === "Enter" || (key === " " && target.matches(CONTROLS));
  const isSecond = (press?.byKey || event.repeat) && !target.matches(".stops, .held");
  if (!presses) {
    if (press?.byKey) end();
  } else if (isSecond) {
    event.preventDefault();
    if (press) prolong();
  } else begin(true);
}
addEventListener("keydown", onKey, { capture: true });
