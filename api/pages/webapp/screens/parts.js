// What several screens show.
import { h } from "../dom.js";
import { term } from "../words.js";

export const heading = (title, eyebrow) => h("header.heading", eyebrow && h("p.eyebrow", eyebrow), h("h1", title));

export const section = (title, ...parts) => h("section", h("h2", title), parts);

export const describe = (lot) =>
  [...lot.products.map((product) => term("product", product)), ...lot.species.map((each) => each.name)].join(" · ");

// The event that an item being mended holds.
/** @type {(company: import("../records.js").Company) => import("../records.js").Event | undefined} */
export const typedBefore = ({ mending }) => mending?.statements[0].statement;
