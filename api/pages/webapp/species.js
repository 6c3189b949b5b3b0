// Species that the methodology's table does not list, and the listed ones that may have been meant.
import { fill, h } from "./dom.js";
import { folded } from "./finding.js";
import { CHECKS, SPECIES } from "./stock.js";
import { t } from "./words.js";

const MOST_OFFERED = 4;
const FEWEST_LETTERS = 4;
const LETTERS_PER_SLIP = 5;

/** @type {string[]} */
const LISTED = SPECIES;

/** @param {string} name */
export const isListed = (name) => LISTED.some((listed) => listed.toLowerCase() === name.toLowerCase());

/**
 * How many letters must be added, dropped or changed to make one text of the other.
 * @param {string} one
 * @param {string} other
 */
function slipsBetween(one, other) {
  let above = Array.from({ length: other.length + 1 }, (_, place) => place);
  for (const [line, letter] of [...one].entries()) {
    const row = [line + 1];
    for (let place = 0; place < other.length; place++)
      row.push(Math.min(row[place] + 1, above[place + 1] + 1, above[place] + Number(letter !== other[place])));
    above = row;
  }
  return above[other.length];
}

/**
 * Botanical names for a common name, an abbreviation or a misspelling, the nearest first.
 * @param {string} typed
 * @returns {string[]}
 */
export function speciesNear(typed) {
  const wanted = folded(typed.replaceAll(".", " "));
  const allowed = Math.ceil(wanted.length / LETTERS_PER_SLIP);
  /** @param {string} spelling */
  const distance = (spelling) =>
    Math.min(slipsBetween(wanted, spelling), spelling.startsWith(wanted) ? allowed : Infinity);
  const scored = [...new Set([...LISTED, ...Object.keys(CHECKS.common_names)])].map((name) => {
    /** @type {string[]} */
    const spellings = [name, `${name[0]} ${name.split(" ")[1]}`, ...(CHECKS.common_names[name] ?? [])];
    return { name, slips: Math.min(...spellings.map(folded).map(distance)) };
  });
  const near = scored.filter(({ slips }) => slips <= allowed).sort((a, b) => a.slips - b.slips);
  const offered = near[0]?.slips === 0 ? near.slice(0, 1) : near.slice(0, MOST_OFFERED);
  return offered.map(({ name }) => name).filter((name) => name !== typed);
}

/**
 * Offers botanical names under a species' field, once something that is not listed has been typed.
 * @param {{input: HTMLInputElement, node: HTMLElement}} control
 */
export function offerSpecies({ input, node }) {
  const offers = h("div.offers", { role: "status" });
  /** @param {string} name */
  function choice(name) {
    function onclick() {
      input.value = name;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    }
    return h("button.secondary.small", { type: "button", onclick }, h("i", name));
  }
  input.addEventListener("input", () => {
    const name = input.value.trim();
    if (name.length < FEWEST_LETTERS || isListed(name)) return fill(offers);
    const near = speciesNear(name);
    return fill(offers, t(near.length ? "species.near" : "species.unlisted", { name }), h("div.row", near.map(choice)));
  });
  node.append(offers);
}
