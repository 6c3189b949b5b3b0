// What a person should know before a signature, which is permanent: the ledger's own findings when there is signal, and
// what the phone can tell by itself when there is none.
import { NoAnswer, Refusal, post } from "./api.js";
import { fill, h } from "./dom.js";
import { repeatedLoadNotice } from "./loads.js";
import { findingList, notice } from "./problems.js";
import { drawsOf } from "./shapes.js";
import { isListed } from "./species.js";
import { barriers, gapList, paperGaps } from "./standing.js";
import { CHECKS } from "./stock.js";
import { allItems } from "./storage.js";
import { t } from "./words.js";

/** @typedef {import("./records.js").Company} Company */
/** @typedef {import("./records.js").Event} Event */
/** @typedef {import("./records.js").Finding} Finding */

const TRIAL_WAIT_MS = 5_000;
const MOST_FINDINGS_SHOWN = 10;

// These say how a figure was worked out, and ask nothing of the person who signs.
const ROUTINE = [
  "reading",
  "default_used",
  "air_drying",
  "covered_by_bis",
  "pending_energy",
  "estimated_volume",
  "measured_volume",
  "yard_order",
  "stock_gain",
  "billed_energy",
  "felling_closed",
];

/**
 * @param {Finding} finding
 * @param {Event[]} events
 */
function isWorthAStop({ code, field, serious }, events) {
  const isForLabel = code === "unused_value" && field === "moisture_pct";
  // What a load's weight implies about its timber says nothing when its volume came from that weight.
  const isCircular =
    (code === "green_moisture" || (code === "out_of_range" && field === "mass_t")) &&
    events.some(({ data }) => data.t_per_m3);
  return serious || !(ROUTINE.includes(code) || isForLabel || isCircular);
}

// By type of event: a field, and the methodology's range for it per m³ that comes out.
/** @type {Record<string, Record<string, string>>} */
const RANGES_PER_M3 = {
  harvest: { fuel_l: "harvest_fuel", lubricant_kg: "harvest_lubricant" },
  processing: { electricity_kwh: "mill_electricity" },
  installation: { fuel_l: "site_fuel", electricity_kwh: "site_electricity", waste_kg: "site_waste" },
};

/**
 * The ledger's findings, or null if it cannot say now. A refusal that waiting would not cure is thrown.
 * @param {Company} company
 * @param {Event[]} events
 * @returns {Promise<Finding[] | null>}
 */
async function ledgerFindings({ mending }, events) {
  /** @type {Company["items"]} */
  const items = await allItems();
  // These events may build on others that the ledger does not have yet.
  const isAhead = items.some(({ state, place }) => state !== "sent" && place < (mending?.place ?? Infinity));
  if (isAhead || !navigator.onLine) return null;
  const asked = post("/trials", { events: events.map(({ type, date, data }) => ({ type, date, data })) });
  try {
    /** @type {{outcomes: {findings: Finding[]}[]} | null} */
    const trial = await Promise.race([asked, new Promise((resolve) => setTimeout(resolve, TRIAL_WAIT_MS, null))]);
    return trial && trial.outcomes.flatMap(({ findings }) => findings);
  } catch (error) {
    /** @param {{row?: number, retry?: boolean}} problem */
    const isFinal = ({ row, retry }) => row && !retry;
    if (error instanceof NoAnswer || (error instanceof Refusal && !error.problems.some(isFinal))) return null;
    throw error;
  }
}

/**
 * @param {Event} event
 * @returns {Finding[]}
 */
function phoneFindings({ type, data }) {
  const unusual = Object.entries(RANGES_PER_M3[type] ?? {}).flatMap(([field, name]) => {
    const { low, high, unit } = CHECKS.ranges[name];
    const perM3 = Number(data[field]) / Number(data.volume_m3);
    const value = `${Number(perM3.toFixed(2))} ${unit}`;
    return perM3 < low || perM3 > high ? [{ code: "out_of_range", field, value, expected: `${low}–${high}` }] : [];
  });
  const isUnlisted = type === "harvest" && !isListed(data.species);
  return [
    ...(isUnlisted ? [{ code: "unlisted_species", field: "species", value: data.species, expected: "" }] : []),
    ...unusual,
  ];
}

/**
 * Why the timber will not earn credits, where this event is the cause or spreads it to other timber.
 * @param {Company} company
 * @param {Event} event
 */
function newBarriers({ lotOf }, event) {
  if (["harvest", "declaration"].includes(event.type)) return paperGaps(event);
  const sources = drawsOf(event.data).flatMap(({ batch }) => lotOf(batch) ?? []);
  const found = sources.map(barriers);
  const spreads = found.flat().filter((gap) => found.some((gaps) => !gaps.includes(gap)));
  const isSawnUnhauled = sources.some(
    (lot) => lot.products.includes("roundwood") && lot.gaps?.includes("no_transport"),
  );
  const skipsHaul = isSawnUnhauled && ["processing", "drying"].includes(event.type);
  /** @param {import("./records.js").Lot} lot */
  const isGreen = ({ gaps = [] }) => gaps.includes("no_drying") && !gaps.includes("ineligible_product");
  const skipsKiln = event.type === "delivery" && sources.some(isGreen);
  return [...spreads, ...(skipsHaul ? ["no_transport"] : []), ...(skipsKiln ? ["no_drying"] : [])];
}

/** @param {string[]} gaps */
export const noCreditsNotice = (gaps) =>
  gaps.length > 0 && notice("warn", t("warning.no_credits"), gapList([...new Set(gaps)]));

/**
 * A mill may move timber between its own plants. Anyone else's load with no receiver is likely a slip.
 * @param {Company} company
 * @param {Event} event
 */
function noReceiverNotice({ lotOf, parties }, { type, data }) {
  if (type !== "transport" || data.to) return false;
  const holder = parties.find(({ code }) => code === lotOf(drawsOf(data)[0].batch)?.holder_code);
  return holder?.roles.includes("mill") === false && notice("warn", null, t("warning.no_receiver", holder));
}

/**
 * @param {Company} company
 * @param {Event[]} events
 */
async function warningsOf(company, events) {
  const stated = events.map((event) => event.data.event ?? event);
  const [tried, repeated] = await Promise.all([
    ledgerFindings(company, events),
    repeatedLoadNotice(company, events[0]),
  ]);
  const worth = (tried ?? stated.flatMap(phoneFindings)).filter((finding) => isWorthAStop(finding, stated));
  const findings = [...new Map(worth.map((finding) => [JSON.stringify(finding), finding])).values()];
  return [
    repeated,
    noReceiverNotice(company, events[0]),
    noCreditsNotice(stated.flatMap((event) => newBarriers(company, event))),
    findings.length > 0 &&
      notice(
        "warn",
        t("warning.findings"),
        findingList(findings.slice(0, MOST_FINDINGS_SHOWN)),
        findings.some(({ serious }) => serious) && t("warning.serious"),
        !tried && h("small", t("warning.unchecked")),
      ),
  ];
}

/**
 * Stands between a form and its signature. `allows` shows any warnings and says no; asked again about the same
 * warnings, it says yes. `notes` are the screen's own.
 * @param {Company} company
 * @param {HTMLElement} button the form's own
 */
export function warningGate(company, button) {
  const node = h("div.warnings");
  const label = button.textContent;
  let seen = "";
  function reset() {
    seen = "";
    fill(node);
    fill(button, label);
  }
  /**
   * @param {Event[]} events
   * @param {Node[]} [notes]
   */
  async function allows(events, notes = []) {
    const warnings = h("div", notes, await warningsOf(company, events));
    if (!warnings.textContent || warnings.textContent === seen) return true;
    seen = warnings.textContent;
    fill(node, warnings, h("p.hint", t("warning.permanent")));
    fill(button, t(notes.length ? "warning.agree" : "warning.sign_anyway"));
    node.scrollIntoView({ block: "center" });
    return false;
  }
  return { node, allows, reset };
}
