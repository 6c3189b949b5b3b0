// What the desk's graphs and charts are drawn with.
import { fill } from "../dom.js";

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...unknown} children
 * @returns {SVGElement}
 */
export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return fill(node, children);
}

/**
 * Lots' names mostly differ at the end, so the middle goes.
 * @param {string} name
 * @param {number} letters
 */
export function cutName(name, letters) {
  const all = [...name];
  const head = Math.floor((letters - 1) / 3);
  return all.length > letters ? [...all.slice(0, head), "…", ...all.slice(head + 1 - letters)].join("") : name;
}

/** @type {(text: string, letters: number) => string} */
export const cut = (text, letters) => ([...text].length > letters ? `${[...text].slice(0, letters - 1).join("")}…` : text);
