// What several screens show.
import { h } from "../dom.js";
import { number, t, term } from "../words.js";

export const heading = (title, eyebrow) => h("header.heading", eyebrow && h("p.eyebrow", eyebrow), h("h1", title));

export const section = (title, ...parts) => h("section", h("h2", title), parts);

const packSize = ({ pieces, thickness_mm, width_mm, length_mm }) =>
  t("pack.size", { pieces, thickness: number(thickness_mm), width: number(width_mm), length: number(length_mm) });

export const describe = (lot) =>
  [
    ...(lot.pack ? [packSize(lot.pack)] : lot.products.map((product) => term("product", product))),
    ...lot.species.map((each) => each.name),
  ].join(" · ");

// The event that an item being mended holds.
/** @type {(company: import("../records.js").Company) => import("../records.js").Event | undefined} */
export const typedBefore = ({ mending }) => mending?.statements[0].statement;
