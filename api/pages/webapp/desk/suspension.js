// The registry records that an FSC or PEFC certificate was not in force.
import { h } from "../dom.js";
import { t, term } from "../words.js";
import { actForm } from "./act.js";
import { page } from "./parts.js";

/** @param {object} company */
export function suspendScreen(company) {
  const fields = ["certificate", "suspended_from", "suspended_until", "withdrawn", "evidence"];
  const back = ["parties", t("tab.parties")];
  return page(
    { title: term("type", "suspension"), eyebrow: null, back, actions: null, narrow: true },
    h("p.muted", t("suspension.text")),
    actForm(company, "suspension", { fields, next: "parties" }).node,
  );
}
