// A double tap is one press. Its second half must not land on whatever the first has put there.
const DOUBLE_TAP_MS = 700;
const SAME_PLACE_PX = 40;
let last = { at: -Infinity };

// Whether this press is the second half of one. Call it once for each press that it is to know of.
export function isSecondTap({ timeStamp: at, clientX: x = 0, clientY: y = 0 }) {
  const isSecond = at - last.at < DOUBLE_TAP_MS && Math.hypot(x - last.x, y - last.y) < SAME_PLACE_PX;
  last = { at, x, y };
  return isSecond;
}

export const onFirstTap = (button, perform) => button.addEventListener("click", (event) => isSecondTap(event) || perform());
