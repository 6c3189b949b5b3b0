// Making packs of one size from a lot. Each pack is a lot, and the next screen prints their labels.
import { refusal } from "../api.js";
import { exceeds, minus, times } from "../decimal.js";
import { fill, go, h } from "../dom.js";
import { select } from "../fields.js";
import { folded, searchLedger } from "../finding.js";
import { heading } from "../screens/parts.js";
import { newCode } from "../signing.js";
import { MILL, isRoundwood, types } from "../stock.js";
import { keep, recall } from "../storage.js";
import { ticketed } from "../tickets.js";
import { cubic, t } from "../words.js";
import { codeMaker, lotsOf, ownControl, ifReadable, shortForm } from "./controls.js";

/** @typedef {import("../records.js").Company} Company */
/** @typedef {import("../records.js").Data} Data */

const MAX_PACKS = 96; // as many labels as one PDF holds
const LONGEST_STEM = 58;
const M3_PER_MM3 = "0.000000001";
const SIZE = ["pieces", "thickness_mm", "width_mm", "length_mm"];

/** @param {Data} size */
const packVolume = (size) => times(...SIZE.map((name) => String(size[name])), M3_PER_MM3);

/**
 * The number of the last pack of a stem that this phone has made or can find.
 * @param {Company} company
 * @param {string} stem
 */
async function lastNumber({ lots, items, mending }, stem) {
  const start = `${folded(stem)}-`;
  const signed = items.filter(({ place }) => place !== mending?.place).flatMap((item) => item.statements);
  const names = [...lots, ...((await searchLedger(`${stem}-`)) ?? []), ...signed.map(({ statement }) => statement.data)]
    .map(({ lot }) => folded(lot ?? ""))
    .filter((name) => name.startsWith(start) && /^\d{2,5}$/.test(name.slice(start.length)));
  return Math.max(0, ...names.map((name) => Number(name.slice(start.length))));
}

/**
 * @param {Company} company
 * @param {string} [code]
 */
export async function packScreen(company, code) {
  const boards = company.lots.filter(
    (lot) =>
      lot.holder_code === company.me.code &&
      (lot.code === code || !(isRoundwood(lot) || lot.pack || MILL.byproducts.includes(lot.products[0]))),
  );
  if (!boards.length) return [heading(t("action.pack")), h("p.empty", t("kiln.empty"))];
  const options = boards.map((lot) => [lot.code, `${lot.lot} · ${cubic(lot.exact_m3)}`]);
  const source = select("source", { required: true, label: t("lot.eyebrow") }, options);
  const packs = ownControl(company, "packs", { control: "whole", required: true, minimum: 1, maximum: MAX_PACKS });
  const stem = ownControl(company, "lot", {
    ...types.packing.fields.lot,
    maxLength: LONGEST_STEM,
    label: t("pack.stem"),
  });
  const pieces = ownControl(company, "pieces", { ...types.packing.fields.pieces, label: t("pack.pieces") });
  const form = shortForm(company, "packing", {
    fields: [...SIZE, "lot", "ref", "note", "evidence"],
    first: ["source", "packs", ...SIZE, "lot"],
    custom: { source, packs, pieces, lot: stem },
  });
  const codeAt = codeMaker(company);
  const chosen = () => company.lotOf(source.input.value);
  const usualStem = () => [...(chosen()?.lot ?? "")].slice(0, LONGEST_STEM).join("");
  /** @type {string[]} */
  let codes = [];

  /** @param {import("../records.js").Event} typed */
  async function finish(typed) {
    const { source: batch, packs: count, lot: name = usualStem(), ...data } = typed.data;
    const volume_m3 = packVolume(data);
    const left_m3 = chosen()?.exact_m3 ?? "0";
    if (exceeds(times(volume_m3, String(count)), left_m3))
      throw refusal("only_left", { field: "packs", left: cubic(left_m3) });
    const before = await lastNumber(company, name);
    const group = newCode();
    codes = Array.from({ length: count }, (_, place) => codeAt(place));
    const events = await Promise.all(
      codes.map((own, place) => {
        const lot = `${name}-${String(before + place + 1).padStart(2, "0")}`;
        return ticketed(company, { ...typed, data: { ...data, batch: own, lot, from: [{ batch, volume_m3 }], group } });
      }),
    );
    await keep("pack_size", Object.fromEntries(SIZE.map((field) => [field, data[field]])));
    return { events, typed, lots: lotsOf(events, company) };
  }

  const total = h("p.estimate", { role: "status" });
  function showTotal() {
    stem.input.placeholder = usualStem();
    const each = ifReadable(() =>
      packVolume(Object.fromEntries(SIZE.map((name) => [name, form.controls[name].read()]))),
    );
    const all = each && times(each, String(ifReadable(packs.read) ?? 1));
    const left = all && minus(chosen()?.exact_m3 ?? "0", all);
    const isShort = left?.startsWith("-");
    const volumes = each && all && left && { each: cubic(each), all: cubic(all), left: cubic(left.replace("-", "")) };
    fill(total, volumes && t(isShort ? "pack.short" : "pack.total", volumes));
  }
  form.set({
    ...(await recall("pack_size")),
    source: code ?? (boards.find((lot) => lot.last_type === "drying") ?? boards[0]).code,
  });
  const node = await form.render(finish, { after: () => go(`labels/${codes}/new`, true) });
  stem.node.before(total);
  node.classList.add("packing");
  node.addEventListener("input", showTotal);
  showTotal();
  return [heading(t("action.pack")), node];
}
