// What the phone knows of its company: the ledger's last answer, with the outbox's events laid over it.
import { Refusal, get, getAll } from "./api.js";
import { exceeds } from "./decimal.js";
import { applyEvent } from "./overlay.js";
import { allItems, keep, recall } from "./storage.js";

export const {
  types,
  private: PRIVATE_FIELDS,
  species: SPECIES,
  glued: GLUED,
  checks: CHECKS,
  mill: MILL,
} = await (await fetch("/app/forms.json")).json();

const NOTHING = { lots: [], parties: [], sites: [], notices: [], mandates: { hauliers: [], holders: [] }, counted: [] };

// `counted` lists the outbox's items that the ledger already has.
export async function refreshStock(counted) {
  let me;
  try {
    me = await get("/me");
  } catch (error) {
    if (!(error instanceof Refusal) || error.problems[0].code !== "unauthenticated" || error.problems[0].retry)
      throw error;
    return keep("seen", { ...NOTHING, me: (await recall("seen"))?.me, counted, revoked: true });
  }
  const [parties, mandates, notices, sites] = await Promise.all([
    getAll("/parties"),
    get("/mandates"),
    getAll("/notices"),
    me.roles.includes("installer") ? getAll("/sites") : [],
  ]);
  const holders = new Set([me.code, ...(me.roles.includes("haulier") ? mandates.holders : [])]);
  const lots = (await Promise.all([...holders].map((holder) => getAll("/stock", { holder })))).flat();
  // A person's number comes as null, and the ledger puts it in a document only for a party linked by a mandate.
  const linked = [...mandates.holders, ...mandates.hauliers];
  const lacksNif = (code, { tax_id }) => !tax_id && !(tax_id === null && linked.includes(code));
  const directory = parties
    .map(({ code, name, roles, details }) => ({ code, name, roles, lacksNif: lacksNif(code, details) }))
    .sort((a, b) => a.name.localeCompare(b.name));
  await keep("seen", { me, parties: directory, mandates, notices, sites, lots, counted });
}

// Everything that a screen needs. When an item is being mended, the stock is as it stood `before` it.
export async function company(before = Infinity) {
  const [device, seen = NOTHING, items, online] = await Promise.all([
    recall("device"),
    recall("seen"),
    allItems(),
    recall("online"),
  ]);
  const me = seen.me ?? { code: device?.party, name: "", roles: [], keys: [] };
  const all = new Map(seen.lots.map((lot) => [lot.code, lot]));
  let t_per_m3 = seen.lots.find((lot) => lot.holder_code === me.code && lot.t_per_m3)?.t_per_m3;
  const hauliers = new Set(seen.mandates.hauliers);
  for (const item of items.filter(
    ({ place, state }) => place < before && state !== "refused" && !seen.counted.includes(place),
  )) {
    for (const { statement } of item.statements) {
      applyEvent(all, me.code, statement);
      if (statement.type === "load_factor") t_per_m3 = statement.data.t_per_m3;
      if (statement.type === "mandate") hauliers[statement.data.withdrawn ? "delete" : "add"](statement.data.haulier);
    }
  }
  for (const lot of all.values()) if (lot.holder_code === me.code) lot.t_per_m3 = t_per_m3;
  const job = me.keys?.find((key) => key.public_key === device.key.public)?.job;
  const inHand = (lot) => lot.holder_code === me.code || seen.mandates.holders.includes(lot.holder_code);
  const lots = [...all.values()].filter((lot) => inHand(lot) && (exceeds(lot.exact_m3, "0") || isOpenFelling(lot)));
  lots.sort((a, b) => b.date.localeCompare(a.date) || a.lot.localeCompare(b.lot, undefined, { numeric: true }));
  return {
    ...seen,
    ...{ device, me, items, online, lots, hauliers: [...hauliers] },
    lotOf: (code) => all.get(code),
    nameOf: (code) => seen.parties.find((party) => party.code === code)?.name ?? "",
    may: (type) => types[type].authors.some((role) => me.roles.includes(role)) && (!job || types[type].jobs.includes(job)),
  };
}

// Loads may take more than its estimate, until it is ended.
export const isOpenFelling = (lot) => Boolean(lot.estimated && lot.felled_m3);

export const isRoundwood = (lot) => lot.products.includes("roundwood");
