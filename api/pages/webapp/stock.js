// What the phone knows of its company: the ledger's last answer, with the outbox's events laid over it.
import { Refusal, get, getAll } from "./api.js";
import { exceeds, minus, sum } from "./decimal.js";
import { gapsAfter } from "./standing.js";
import { allItems, keep, recall } from "./storage.js";

export const {
  types,
  private: PRIVATE_FIELDS,
  species: SPECIES,
  glued: GLUED,
  checks: CHECKS,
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
  const directory = parties
    .map(({ code, name, roles }) => ({ code, name, roles }))
    .sort((a, b) => a.name.localeCompare(b.name));
  await keep("seen", { me, parties: directory, mandates, notices, sites, lots, counted });
}

function applyEvent(lots, me, { type, date, data }) {
  if (type === "receipt") for (const lot of lots.values()) if (lot.arriving?.entry === data.entry) lot.arriving = null;
  if (!types[type].timber) return;
  const draws =
    data.from ??
    (data.lot ? [] : [{ batch: data.batch, volume_m3: data.input_m3 ?? sum([data.volume_m3, data.lost_m3 ?? "0"]) }]);
  const sources = draws.map((draw) => lots.get(draw.batch));
  draws.forEach(
    (draw, place) =>
      sources[place] &&
      Object.assign(sources[place], { exact_m3: minus(sources[place].exact_m3, draw.volume_m3), queued: true }),
  );
  if (draws.length && type !== "regroup" && !("input_m3" in types[type].fields)) return; // it uses the timber up
  const [source] = sources;
  if (!data.lot && !source) return;
  const known = sources.filter(Boolean);
  const products = data.product
    ? [data.product]
    : draws.length
      ? [...new Set(known.flatMap((lot) => lot.products))]
      : ["roundwood"];
  lots.set(data.batch, {
    code: data.batch,
    lot: data.lot ?? source.lot,
    holder_code: data.to ?? (draws.length ? source?.holder_code : me.code),
    products,
    gaps:
      known.length === draws.length && known.every((lot) => lot.gaps)
        ? gapsAfter({ type, date, data }, known, products)
        : undefined,
    species: data.species
      ? [{ name: data.species }]
      : [...new Map(known.flatMap((lot) => lot.species).map((each) => [each.name, each])).values()],
    exact_m3: data.volume_m3 ?? sum(draws.map((draw) => draw.volume_m3)),
    declared: type === "declaration" || source?.declared,
    arriving: data.lot || data.to ? null : source.arriving,
    last_type: type,
    date,
    queued: true,
  });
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
  const hauliers = new Set(seen.mandates.hauliers);
  for (const item of items.filter(
    ({ place, state }) => place < before && state !== "refused" && !seen.counted.includes(place),
  )) {
    for (const { statement } of item.statements) {
      applyEvent(all, me, statement);
      if (statement.type === "mandate") hauliers[statement.data.withdrawn ? "delete" : "add"](statement.data.haulier);
    }
  }
  const inHand = (lot) => lot.holder_code === me.code || seen.mandates.holders.includes(lot.holder_code);
  const lots = [...all.values()].filter((lot) => inHand(lot) && exceeds(lot.exact_m3, "0"));
  lots.sort((a, b) => b.date.localeCompare(a.date) || a.lot.localeCompare(b.lot, undefined, { numeric: true }));
  return {
    ...seen,
    ...{ device, me, items, online, lots, hauliers: [...hauliers] },
    lotOf: (code) => all.get(code),
    nameOf: (code) => seen.parties.find((party) => party.code === code)?.name ?? "",
    may: (type) => types[type].authors.some((role) => me.roles.includes(role)),
  };
}

export const isRoundwood = (lot) => lot.products.includes("roundwood");

// The events that make sense for a lot, most likely first.
export function nextEvents(lot, { me, may, lots }) {
  if (!lots.includes(lot)) return [];
  const legs = isRoundwood(lot) ? ["transport"] : ["delivery", "transport"];
  if (lot.holder_code !== me.code) return legs;
  const work = lot.declared ? [] : isRoundwood(lot) ? ["processing"] : lot.last_type === "drying" ? [] : ["drying"];
  const stock = lot.declared ? "declared" : isRoundwood(lot) ? "roundwood" : "product";
  const others = Object.keys(types).filter((type) => types[type].offered_for.includes(stock));
  const install = isRoundwood(lot) ? [] : ["installation"];
  const main = lot.last_type === "delivery" ? [...install, ...work, ...legs] : [...work, ...legs, ...install];
  return [...(lot.arriving ? ["receipt"] : []), ...main, ...others].filter(may);
}
