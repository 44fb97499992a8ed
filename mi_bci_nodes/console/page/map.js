// The maps are drawn in centimetres, with x forward and y to the left, as in ROS.
import { blank, colour, line } from "./dom.js";
import { words } from "./words.js";

const NEAR_CM = 40;

export function drawChair(pen, { chair, obstacles }, scale, nearInk = "warn", dot = 3) {
  if (!chair) return;
  const [front, rear, width] = chair;
  pen.fillStyle = colour("accent");
  pen.beginPath();
  pen.roundRect(-rear, -width / 2, front + rear, width, 10);
  pen.fill();
  Object.assign(pen, { strokeStyle: colour("back"), lineWidth: width / 9 });
  line(pen, [[front * 0.1, -width / 4], [front * 0.6, 0], [front * 0.1, width / 4]]);
  const [far, close] = [colour("dim"), colour(nearInk)];
  for (const [x, y] of obstacles ?? []) {
    const gap = Math.hypot(Math.max(x - front, -rear - x, 0), Math.max(Math.abs(y) - width / 2, 0));
    const size = (gap < NEAR_CM ? 4 + dot : dot) / scale;
    pen.fillStyle = gap < NEAR_CM ? close : far;
    pen.fillRect(x - size / 2, y - size / 2, size, size);
  }
}

export function isSomethingAhead({ chair, obstacles }) {
  const [front, , width] = chair ?? [];
  return obstacles.some(([x, y]) => x > 0 && x < front + NEAR_CM && Math.abs(y) < width / 2);
}

// A simulated room, with the way to the goal.
export function drawCourse(id, { course, practice, chair }) {
  const { pen, width, height } = blank(id);
  if (!course) return;
  const corners = [...course.walls.flat(), ...course.route];
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => {
    const all = corners.map((point) => point[axis]);
    return [all.reduce((a, b) => Math.min(a, b)) - 20, all.reduce((a, b) => Math.max(a, b)) + 20];
  });
  const scale = Math.min(width / (right - left), height / (top - bottom));
  if (!scale) return;
  pen.transform(scale, 0, 0, -scale, (width - scale * (left + right)) / 2, (height + scale * (bottom + top)) / 2);
  drawScene(pen, course, scale, "edge", "dim");
  pen.save();
  pen.translate(...course.route.at(-1));
  pen.scale(1 / scale, -1 / scale);
  drawFlag(pen, 0, 0);
  pen.restore();
  const [x, y, yaw] = practice.pose;
  pen.translate(x, y);
  pen.rotate(yaw);
  drawChair(pen, { chair }, scale);
}

export function drawScene(pen, course, scale, furnitureInk, wallInk) {
  for (const [solids, ink] of [[course.furniture, furnitureInk], [course.walls, wallInk]]) {
    Object.assign(pen, { fillStyle: colour(ink), strokeStyle: colour(ink), lineWidth: 1 / scale });
    for (const solid of solids) {
      line(pen, [...solid, solid[0]]);
      pen.fill();
    }
  }
  Object.assign(pen, { strokeStyle: colour("go"), lineWidth: 2 / scale });
  pen.beginPath();
  pen.arc(...course.route.at(-1), course.goal_radius, 0, 2 * Math.PI);
  pen.stroke();
  pen.setLineDash([3 / scale, 6 / scale]);
  line(pen, course.route);
  pen.setLineDash([]);
}

// In pixels.
export function drawFlag(pen, x, y) {
  Object.assign(pen, { strokeStyle: colour("go"), fillStyle: colour("go"), lineWidth: 2, textAlign: "center", font: "700 13px system-ui, sans-serif" });
  line(pen, [[x, y], [x, y - 20], [x + 14, y - 15], [x, y - 10]]);
  pen.fill();
  pen.fillText(words("practice.goal"), x, y + 11);
}

export function drawRadar(state) {
  const { pen, width, height } = blank("radar");
  const scale = Math.min(width, height) / 380;
  pen.transform(0, -scale, -scale, 0, width / 2, height * 0.6);
  drawChair(pen, state, scale);
}

export function drawMap(state) {
  const { pen, width, height } = blank("map");
  if (!state.pose) return;
  const [x, y, yaw] = state.pose;
  const path = [...(state.path ?? []), [x, y]];
  const bounds = [0, 1].map((axis) => path.map((point) => point[axis]));
  const [middleX, middleY] = bounds.map((all) => (Math.min(...all) + Math.max(...all)) / 2);
  const [spanX, spanY] = bounds.map((all) => Math.max(...all) - Math.min(...all) + 350);
  const scale = Math.min(width / spanX, height / spanY);
  if (!scale) return;
  pen.transform(scale, 0, 0, -scale, width / 2 - scale * middleX, height / 2 + scale * middleY);
  Object.assign(pen, { strokeStyle: colour("line"), lineWidth: 0.5 / scale });
  const reach = Math.min(Math.max(width, height) / scale, 10000);
  for (let offset = -Math.ceil(reach / 100) * 100; offset < reach; offset += 100) {
    const [gridX, gridY] = [middleX, middleY].map((middle) => Math.round(middle / 100) * 100 + offset);
    line(pen, [[gridX, middleY - reach], [gridX, middleY + reach]]);
    line(pen, [[middleX - reach, gridY], [middleX + reach, gridY]]);
  }
  Object.assign(pen, { strokeStyle: colour("go"), lineWidth: 3 / scale });
  line(pen, path);
  pen.translate(x, y);
  pen.rotate(yaw);
  drawChair(pen, state, scale);
}
