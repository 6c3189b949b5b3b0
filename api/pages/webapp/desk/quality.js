// A verifier's own data quality scores for one process of a lot's product footprint.
import { get } from "../api.js";
import { h } from "../dom.js";
import { select } from "../fields.js";
import { types } from "../stock.js";
import { fieldName, language, number, t } from "../words.js";
import { actForm, outcomeNotice } from "./act.js";
import { badge, downloads, empty, page, panel, percent, table } from "./parts.js";
import { choiceText } from "./values.js";

const CRITERIA = Object.keys(types.quality_review.fields).filter(
  (name) => types.quality_review.fields[name].maximum === 5,
);

function score(name) {
  const control = select(
    name,
    { blank: t("quality.rubric") },
    ["excellent", "very_good", "good", "fair", "poor"].map((band, place) => [
      place + 1,
      `${place + 1} · ${t(`footprint.quality.${band}`)}`,
    ]),
  );
  return {
    ...control,
    read: () => control.read() && Number(control.read()),
    set: (value) => control.set(value?.toString()),
  };
}

export async function qualityScreen(company, typed, project) {
  const { batch, processes } = await get(`/batches/${encodeURIComponent(typed)}/footprint`, { language });
  const top = {
    title: t("quality.title"),
    eyebrow: batch.lot,
    back: project && [`project/${project}/timber`, t("project.tab_timber")],
  };
  if (!processes.length) return page(top, empty(t("quality.none")));
  const review = ({ verifier, reason, applies }) =>
    h(
      "small",
      badge(t(applies ? "quality.reviewed" : "quality.outdated"), applies ? "good" : "warn"),
      ` ${verifier}: ${reason}`,
    );
  const row = (each) => [
    [choiceText("process", each.process), each.review && review(each.review)],
    percent(each.share),
    ...CRITERIA.map((name) => number(each.scores[name])),
    h("b", number(each.dqr)),
  ];
  const form = actForm(company, "quality_review", {
    fields: ["process", ...CRITERIA, "reason"],
    custom: () => ({
      process: select(
        "process",
        { required: true },
        processes.map(({ process }) => [process, choiceText("process", process)]),
      ),
      ...Object.fromEntries(CRITERIA.map((name) => [name, score(name)])),
    }),
    fixed: { lot: batch.code },
    names: { [batch.code]: batch.lot },
    next: `quality/${batch.code}${project ? `/${project}` : ""}`,
  });
  form.node.classList.add("paired");
  return page(
    top,
    outcomeNotice(company),
    h("p.lead", t("quality.text")),
    panel(
      t("quality.scores"),
      table(
        t("quality.scores"),
        [fieldName("process"), `#${t("figures.share")}`, ...CRITERIA.map((name) => `#${fieldName(name)}`), "#DQR"],
        processes.map(row),
      ),
      downloads([["footprint", `/batches/${batch.code}/footprint.pdf`, batch.lot, "pdf"]]),
    ),
    form.node,
  );
}
