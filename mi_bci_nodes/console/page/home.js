// The home page: the row of steps, and the one that is open.
import { $, element } from "./dom.js";
import { STEPS, mayLeave, plainWords } from "./home_steps.js";
import { ask, hasSecret } from "./server.js";
import { words } from "./words.js";

let drawn = { key: "", place: "" };

export function drawHome(home) {
  const key = JSON.stringify(home ?? null);
  if (key === drawn.key) return;
  const place = `${home?.step}/${home?.person?.key}/${home?.note}`;
  // A result or a failure stands at the top, so the step begins anew to show it.
  const hasNews = Boolean(home?.has_news || home?.failure);
  const isSamePlace = place === drawn.place && (drawn.hasNews || !hasNews);
  const [focused, typed] = [document.activeElement?.id, isSamePlace ? typedValues() : []];
  const wasOpen = isSamePlace && $("step").querySelector("details")?.open;
  drawn = { key, place, hasNews };
  $("steps").replaceChildren(...(home ? Object.keys(STEPS).map((name, at) => stepButton(home, name, at)) : []));
  $("step").replaceChildren(...(home ? content(home) : locked()).flat().filter(Boolean));
  if (wasOpen) $("step").querySelector("details")?.setAttribute("open", "");
  for (const [id, value, checked] of typed) {
    const field = $(id);
    if (field && (!field.options || [...field.options].some((one) => one.value === value))) Object.assign(field, { value, checked });
  }
  if (!isSamePlace) $("step").scrollTo(0, 0);
  ((isSamePlace && $(focused)) || $("step-title"))?.focus({ preventScroll: true });
}

// A headset or a cable may appear while someone types, and the step is then drawn again.
const typedValues = () => [...$("step").querySelectorAll("[data-edited]")].map(({ id, value, checked }) => [id, value, checked]);
$("step").addEventListener("input", ({ target }) => (target.dataset.edited = ""));

function stepButton(home, name, at) {
  const isDone = home.done.includes(name);
  const mark = element("span", { className: "mark", ariaHidden: "true" }, isDone ? "✓" : at < 5 ? String(at + 1) : "");
  const properties = { id: `go-${name}`, disabled: !home.open.includes(name), ariaCurrent: name === home.step ? "step" : null, onclick: () => mayLeave() && ask("go", { step: name }) };
  return element("li", {}, element("button", properties, mark, words(`home.${name}.step`), isDone && element("span", { className: "unseen" }, `, ${words("home.done")}`)));
}

const title = (key) => element("h1", { id: "step-title", tabIndex: -1 }, words(key));
const locked = () => (hasSecret ? [] : [title("home.locked.title"), element("p", {}, words("home.locked.text"))]);

function content(home) {
  const note = element("p", { className: "research" }, words("home.research"));
  const outcome = home.note && element("p", { id: "outcome", role: "alert" }, home.note);
  return [title(`home.${home.step}.title`), home.failure && failure(home.failure), outcome, ...STEPS[home.step](home), note];
}

function failure(cause) {
  return element("div", { className: "warning", role: "alert" }, element("p", {}, element("b", {}, words("home.failed")), " ", plainWords(cause)), element("small", {}, `${words("page.details")}: ${cause.text}`));
}
