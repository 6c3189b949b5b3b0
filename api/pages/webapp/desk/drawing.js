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

/** @type {(text: string, letters: number) => string} */
export const cut = (text, letters) => ([...text].length > letters ? `${[...text].slice(0, letters - 1).join("")}…` : text);
