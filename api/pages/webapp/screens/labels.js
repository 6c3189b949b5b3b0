// Labels as a PDF, for a roll or for A4 sheets.
import { download, refusal } from "../api.js";
import { h, save } from "../dom.js";
import { controlFor, select, ticks } from "../fields.js";
import { readAll } from "../form.js";
import { sync } from "../outbox.js";
import { attempt, notice } from "../problems.js";
import { keep, recall } from "../storage.js";
import { cubic, language, t } from "../words.js";
import { heading } from "./parts.js";

const MAX_LOTS_OFFERED = 200;

// `listed` are codes, joined by commas. Packs that have just been made are `new`.
export async function labelsScreen(company, listed, made) {
  const codes = listed?.split(",");
  const lots = codes ? codes.map(company.lotOf).filter(Boolean) : company.lots.slice(0, MAX_LOTS_OFFERED);
  if (!lots.length) return [heading(t("action.labels")), h("p.empty", t("stock.empty"))];
  const batch = ticks(
    "batch",
    { required: true, label: t("labels.lots") },
    lots.map((lot) => [lot.code, `${lot.lot} · ${cubic(lot.exact_m3)}`]),
  );
  const layout = select(
    "layout",
    { required: true },
    ["roll", "a4"].map((name) => [name, t(`labels.${name}`)]),
  );
  const copies = controlFor("copies", { control: "whole", required: true, minimum: 1, maximum: 96 }, { company });
  batch.set(codes);
  layout.set((await recall("layout")) ?? "roll");
  copies.set(1);
  const outlet = h("div");
  async function print() {
    const query = { ...readAll([batch, layout, copies]), language };
    await keep("layout", query.layout);
    if (lots.some((lot) => lot.queued)) await sync();
    const pdf = await download("/labels", query).catch((error) =>
      Promise.reject(error.problems?.[0].code === "not_found" ? refusal("label_waits") : error),
    );
    save(pdf, `${t("action.labels").toLowerCase()}.pdf`);
  }
  return [
    heading(t("action.labels")),
    h(
      "form",
      { onsubmit: attempt(outlet, print) },
      made
        ? [
            notice("good", t("pack.made", { count: lots.length }), `${lots[0].lot} … ${lots.at(-1).lot}`),
            h("div.card", layout.node),
            h("details.card", h("summary", t("pack.which")), batch.node, copies.node),
          ]
        : h("div.card", batch.node, layout.node, copies.node),
      outlet,
      h("button.wide.sign", t("labels.button")),
      h("p.hint.centred", t("labels.hint")),
    ),
  ];
}
