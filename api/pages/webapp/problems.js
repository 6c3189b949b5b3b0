// Refusals and findings, in the user's language.
import { NoAnswer, Refusal } from "./api.js";
import { fill, h } from "./dom.js";
import { particulars } from "./particulars.js";
import { DECIMAL_MARK, fieldName, has, language, t, term } from "./words.js";

// These findings give a bare number, whose unit ends the field's name.
const STATES_ENERGY = ["pending_energy", "billed_energy"];
const ENERGY_UNITS = { kwh: "kWh", mj: "MJ", l: "L" };

export const notice = (tone, title, ...more) =>
  h(
    `div.alert.${tone}`,
    { role: tone === "bad" ? "alert" : "status" },
    title && h("p", h("strong", title)),
    more.filter(Boolean).map((part) => (part.matches?.("ul") ? part : h("p", part))),
  );

// By its code, field and values. The ledger's own sentence is English, so other readers get it folded away.
export function problemText(problem) {
  const key = [`problem.${problem.code}_in.${problem.field}`, `problem.${problem.code}`].find(has) ?? "problem.other";
  const known = key !== "problem.other";
  const said = problem.message && h("small.detail", { lang: "en" }, problem.message, !known && ` ${problem.remedy}`);
  const detail = !(said && language === "en") && particulars(problem);
  return [
    t(key, problem),
    detail && h("small.detail", detail),
    said && known && language !== "en" ? h("details.detail", h("summary", t("in_english")), said) : said,
  ];
}

export function problemList(problems, { type, rows = false, columns = {} } = {}) {
  const place = ({ row, field }) =>
    [
      rows && row && t("row", { row }),
      field && !["key", "id"].includes(field) && (columns[field] ?? fieldName(field, type)),
    ]
      .filter(Boolean)
      .join(", ");
  return h(
    "ul.plain.problems",
    problems.map((problem) => h("li", place(problem) && h("b", `${place(problem)}: `), problemText(problem))),
  );
}

export function failure(error, options) {
  if (error instanceof Refusal) return notice("bad", null, problemList(error.problems, options));
  if (error instanceof NoAnswer) return notice("warn", t("no_signal"), t("needs_signal"));
  console.error(error);
  return notice(
    "bad",
    t("failed"),
    t(error?.name === "QuotaExceededError" ? "phone_full" : "failed_text"),
    h("small", String(error)),
  );
}

// Runs a control's action once at a time, and shows in `outlet` why it failed.
export const attempt = (outlet, act, options) => async (event) => {
  event.preventDefault();
  const control = event.submitter ?? event.currentTarget;
  if (control.disabled) return;
  control.disabled = true;
  fill(outlet);
  try {
    await act(event);
  } catch (error) {
    fill(outlet, failure(error, options)).scrollIntoView({ block: "center" });
  } finally {
    control.disabled = false;
  }
};

export function findingText({ code, field, value, expected, message }) {
  const key = `findings.${code === "default_used" && expected ? `basis.${expected}` : `finding.${code}`}`;
  const local = (text) =>
    (has(`findings.trait.${text}`)
      ? t(`findings.trait.${text}`)
      : term(field === "fuel_certificate" ? "fuel_type" : field, text)
    )
      .replace("% of the species'", t("findings.percent_of_species"))
      .replace(/(?<![\w.§])(\d+)\.(\d+)/g, `$1${DECIMAL_MARK}$2`);
  const shown = ["unlisted_species", "odd_certificate"].includes(code) ? value : local(value); // those quote the user
  const unit = STATES_ENERGY.includes(code) ? ENERGY_UNITS[field.split("_").at(-1)] : undefined;
  const amount = unit ? `${shown}\u00a0${unit}` : shown;
  return has(key) ? t(key, { field: fieldName(field), value: amount, expected: local(expected) }) : message;
}

// Notes on how the methodology is read are for verifiers, not for the person at the weighbridge.
// Each pack of a lorry has the same findings, so one that reads the same is shown once.
export function findingList(findings, most = Infinity) {
  const byText = new Map(findings.filter(({ code }) => code !== "reading").map((each) => [findingText(each), each]));
  const worth = [...byText.values()].slice(0, most);
  const line = (finding) => h("li", finding.serious && [h("span.badge.bad", t("serious")), " "], findingText(finding));
  return worth.length > 0 && h("ul.plain.findings", worth.map(line));
}
