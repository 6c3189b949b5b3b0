// What a lot lacks in order to earn credits, each gap with the way to mend it.
import { fill, h } from "../dom.js";
import { eventName } from "../insertion.js";
import { barriers, paperGaps } from "../standing.js";
import { t } from "../words.js";
import { section } from "./parts.js";

/** @typedef {import("../records.js").Company} Company */
/** @typedef {import("../records.js").Lot} Lot */
/** @typedef {import("../records.js").LoggedEvent} LoggedEvent */

/**
 * @param {string} path
 * @param {string} word
 */
const button = (path, word) => h("a.button.secondary.small", { href: `#/${path}` }, t(word));

/**
 * Only an event's author can mend it, so the button hands over a message for them.
 * @param {string} gap
 * @param {LoggedEvent} event
 */
function askButton(gap, event) {
  const text = `${eventName(event)}: ${t(`gap.${gap}`)} ${location.origin}/app#/b/${event.batch}`;
  async function onclick() {
    if (navigator.share) return navigator.share({ text }).catch(() => {}); // closing the dialog rejects
    await navigator.clipboard.writeText(text);
    fill(node, t("mend.copied"));
  }
  const node = h("button.secondary.small", { type: "button", onclick }, t("mend.ask", { name: event.author }));
  return node;
}

/**
 * The events to blame for a gap, each with the screen on which its author mends it.
 * @param {string} gap
 * @param {Lot} lot
 * @param {LoggedEvent[]} history
 * @returns {[event: LoggedEvent, path: string, word: string][]}
 */
function causes(gap, { code }, history) {
  /**
   * @param {LoggedEvent} event
   * @param {string} type
   * @returns {boolean} whether all the timber that it takes has been through an event of that type
   */
  const follows = (event, type) =>
    event.takes.length > 0 &&
    event.takes.every((take) => {
      const parent = history.find(({ entry }) => entry === take.parent);
      return parent !== undefined && (parent.type === type || follows(parent, type));
    });
  /**
   * @param {string[]} before the types that it should have come before
   * @param {string} missed
   * @returns {[LoggedEvent, string, string][]}
   */
  const insertions = (before, missed) =>
    history
      .filter((event) => before.includes(event.type) && !follows(event, missed))
      .slice(0, 1)
      .map((event) => [event, `insert/${code}/${event.entry}/${missed}`, `mend.insert_${missed}`]);
  if (gap === "no_transport") return insertions(["processing", "drying"], "transport");
  if (gap === "no_drying") return insertions(["delivery"], "drying");
  /** @param {LoggedEvent} event */
  function isCause(event) {
    if (gap === "pending_energy") return Boolean(event.findings.find(({ code }) => code === gap));
    if (gap === "no_evidence") return event.unanswered.length > 0;
    if (gap === "no_dry_density") return event.type === "drying";
    if (gap === "epd_expired") return event.type === "declaration";
    return ["harvest", "declaration"].includes(event.type) && paperGaps(event).includes(gap);
  }
  if (gap === "pending_energy")
    return history
      .filter(isCause)
      .slice(-1)
      .map((event) => [event, "bill", "action.bill"]);
  const [screen, word] = gap === "no_evidence" ? ["evidence", "action.evidence"] : ["correct", "action.correct"];
  return history.filter(isCause).map((event) => [event, `${screen}/${code}/${event.entry}`, word]);
}

/**
 * The step that closes a gap of a lot that has not gone past it.
 * @param {string} gap
 * @param {Lot} lot
 * @param {Company} company
 */
function nextStep(gap, lot, { may }) {
  if (gap === "pending_energy") return !lot.sent_by && may("energy_bill") && button("bill", "action.bill");
  const toDry = lot.gaps?.includes("no_drying") && !lot.products.includes("roundwood") && may("drying");
  return toDry && ["no_drying", "no_dry_density"].includes(gap) && button(`log/drying/${lot.code}`, "action.drying");
}

/**
 * @param {Company} company
 * @param {Lot} lot
 * @param {LoggedEvent[] | null} events its history, if there is signal
 */
export function gapSection(company, lot, events) {
  if (!lot.gaps || lot.gaps.includes("ineligible_product")) return false;
  const history = events?.filter(({ voided }) => !voided) ?? [];
  const isRoundwood = lot.products.includes("roundwood");
  const stillToDo = lot.gaps.filter((gap) => gap === "no_dry_density" || (gap === "no_drying" && !isRoundwood));
  const unanswered = history.some((event) => event.unanswered.length) ? ["no_evidence"] : [];
  /** @param {string} gap */
  function row(gap) {
    const step = nextStep(gap, lot, company);
    const mends = (step ? [] : causes(gap, lot, history)).map(([event, path, word]) =>
      h(
        "div.mend",
        h("small", eventName(event)),
        event.author === company.me.name ? button(path, word) : askButton(gap, event),
      ),
    );
    const waits = !step && !events && h("small", t("mend.needs_signal"));
    return h("li.gap", h("div.mend", h("span", t(`gap.${gap}`)), step), mends, waits);
  }
  const gaps = [
    ...new Set([...barriers(lot), ...stillToDo, ...(lot.provisional ? ["pending_energy"] : []), ...unanswered]),
  ];
  return gaps.length > 0 && section(t("mend.title"), h("ul.plain.card.list", gaps.map(row)));
}
