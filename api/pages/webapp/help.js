// The guides and the glossary. They open over the screen, so that a half-filled form is still there afterwards.
import { modal } from "./desk/parts.js";
import { fill, h } from "./dom.js";
import { notice } from "./problems.js";
import { language, t } from "./words.js";

/** @typedef {["plain" | "label" | "code", string][]} Spans */
/** @typedef {{text: Spans, commands: string[]}} Step */
/** @typedef {{name: string, alt: string, width_px: number, height_px: number}} Picture */
/** @typedef {{title: string, text: Spans, steps: Step[], numbered: boolean, note: Spans, picture: Picture | null}} Task */
/** @typedef {{name: string, title: string, roles: string[], text: Spans, tasks: Task[]}} Guide */
/** @typedef {{name: string, other_names: Record<string, string>, text: Spans}} Term */

const TAGS = { plain: "span", label: "b", code: "code" };

// Whoever follows a guide opens it again after each step, and must find their place.
const place = { tab: "", scrolled_px: 0, unfolded: new Set() };

/** @param {Spans} spans */
const words = (spans) => spans.map(([style, text]) => h(TAGS[style], text));

/** @param {Picture} picture */
const image = ({ name, alt, width_px, height_px }) =>
  h("img", { src: `/app/pictures/${language}/${name}.webp`, alt, width: width_px, height: height_px, loading: "lazy" });

/** @param {Step} step */
const stepItem = ({ text, commands }) =>
  h("li", words(text), commands.length > 0 && h("pre", commands.map((command) => h("code", command))));

/** @param {Task} task */
function taskFold({ title, text, steps, numbered, note, picture }) {
  const ontoggle = () => place.unfolded[fold.open ? "add" : "delete"](title);
  /** @type {HTMLDetailsElement} */
  const fold = h(
    "details.fold",
    { open: place.unfolded.has(title), ontoggle },
    h("summary", title),
    text.length > 0 && h("p", words(text)),
    h(numbered ? "ol" : "ul", steps.map(stepItem)),
    note.length > 0 && h("p", words(note)),
    picture && image(picture),
  );
  return fold;
}

/** @param {Term} term */
function termRow({ name, other_names, text }) {
  const others = Object.entries(other_names).map(([code, other]) => h("span", { lang: code }, other));
  return [h("dt", name, h("small", others)), h("dd", words(text))];
}

/**
 * @param {{guides: Guide[], glossary: Term[]}} help
 * @param {string[]} roles
 */
function pages({ guides, glossary }, roles) {
  const isOwn = (/** @type {Guide} */ guide) => guide.roles.some((role) => roles.includes(role));
  const ordered = [...guides.filter(isOwn), ...guides.filter((guide) => !isOwn(guide))];
  const contents = new Map(
    ordered.map(({ title, text, tasks }) => [title, () => [h("p", words(text)), tasks.map(taskFold)]]),
  );
  contents.set(t("help.glossary"), () => h("dl", glossary.map(termRow)));
  const outlet = h("div");
  const tabs = [...contents.keys()].map((title) =>
    h("button.secondary.small", { onclick: () => show((place.tab = title)) }, title),
  );
  /** @param {string} title */
  function show(title) {
    for (const tab of tabs) tab.ariaPressed = String(tab.textContent === title);
    fill(outlet, contents.get(title)?.());
  }
  show(place.tab || ordered[0].title);
  return [h("div.row", tabs), outlet];
}

/** @param {string[]} roles the company's, whose guides come first */
export async function openHelp(roles) {
  const body = h("div.help");
  modal(t("help.title"), body);
  const dialog = body.parentElement;
  const answer = await fetch(`/app/help/${language}.json`).catch(() => null);
  if (!answer?.ok) return void fill(body, notice("warn", null, t("needs_signal")));
  fill(body, pages(await answer.json(), roles));
  dialog.scrollTop = place.scrolled_px;
  dialog.addEventListener("scroll", () => dialog.open && (place.scrolled_px = dialog.scrollTop));
}
