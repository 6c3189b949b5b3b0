// What the administrator of an empty ledger sees first.
import { h } from "../../dom.js";
import { t } from "../../words.js";
import { action } from "../parts.js";

/**
 * Nothing, once a company is registered or for anyone but the registry.
 * @param {import("./shared.js").Company} company
 */
export function firstStep({ me, parties }) {
  if (!me.roles.includes("registry") || me.roles.length > 1 || parties.some((party) => party.code !== me.code)) return null;
  return h(
    "section.card.panel.first-step",
    h("h2", t("first.title")),
    h("ol", ["company", "invite", "log"].map((step) => h("li", t(`first.${step}`)))),
    action("register", t("first.start"), "primary"),
  );
}
