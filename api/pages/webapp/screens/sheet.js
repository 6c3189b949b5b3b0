// A spreadsheet of events: read by the server, checked here, shown, and only then signed. All of it, or none.
import { Refusal, post, refusal } from "../api.js";
import { sum } from "../decimal.js";
import { fill, go, h } from "../dom.js";
import { attachFile, line, picker } from "../fields.js";
import { columnQuestions, mappingChooser, mappingSaver } from "../mappings.js";
import { enqueue } from "../outbox.js";
import { attempt, failure, findingList, notice, problemList } from "../problems.js";
import { reviewPlan } from "../review.js";
import { takeVerificationNumbers } from "../papers.js";
import { privateDetails } from "../signing.js";
import { PRIVATE_FIELDS, types } from "../stock.js";
import { cubic, day, fieldName, language, number, t, term } from "../words.js";
import { heading } from "./parts.js";

const ROWS_SHOWN = 200;
const PROBLEMS_SHOWN = 50;
const FIELDS = Object.assign({}, ...Object.values(types).map(({ fields }) => fields));

// The answers that settle a problem: [where it goes, its name, its values].
const QUESTIONS = {
  ambiguous_number: ["reading", "decimal", ["comma", "point"]],
  ambiguous_date: ["reading", "dates", ["day-first", "month-first"]],
  ambiguous_encoding: ["reading", "encoding", ["windows-1252", "cp850", "mac-roman"]],
  possible_repeat: ["options", "confirm_repeats", [true]],
  late_event: ["options", "insert_late", [true]],
  ref_changed: ["options", "correct", [true]],
};

// Private cells and named files become salted hashes, as drafting/attachments.py makes them.
async function detach(rows, chosen) {
  const [files, made] = [[], new Map()];
  async function digestOf(column, path, row) {
    const name = path.split(/[\\/]/).pop().normalize("NFC");
    if (!chosen.has(name)) throw refusal("file_not_chosen", { row, field: column, name });
    if (!made.has(`${column}/${name}`)) made.set(`${column}/${name}`, await attachFile(chosen.get(name)));
    return made.get(`${column}/${name}`).digest;
  }
  for (const { number: row, cells } of rows) {
    for (const column of Object.keys(cells).filter(
      (name) => (FIELDS[name]?.items ?? FIELDS[name])?.control === "file",
    )) {
      const digests = [];
      for (const path of FIELDS[column].items ? cells[column].split(" + ") : [cells[column]])
        digests.push(await digestOf(column, path.trim(), row));
      cells[column] = digests.join(" + ");
    }
    const secrets = PRIVATE_FIELDS.filter((name) => name in cells);
    const details = Object.fromEntries(secrets.map((name) => [name, cells[name]]));
    Object.assign(details, takeVerificationNumbers(cells));
    if (!Object.keys(details).length) continue;
    files.push(await privateDetails(details));
    for (const name of secrets) delete cells[name];
    cells.private = files.at(-1).digest;
  }
  return [...files, ...made.values()];
}

function draftRow({ row, type, date, data, lot, findings }, { nameOf }) {
  const event = data.event ?? { type, data };
  const volume =
    event.data.volume_m3 ??
    event.data.input_m3 ??
    (event.data.from && sum(event.data.from.map((draw) => draw.volume_m3)));
  const fact = ([name, value]) => {
    const { control, "x-unit": unit = "" } = types[event.type].fields[name];
    const shown = {
      quantity: () => `${number(value)}\u00a0${unit}`,
      choice: () => term(name, value),
      party: () => nameOf(value),
      text: () => value,
      whole: () => value,
    }[control];
    return (
      shown &&
      !["lot", "volume_m3", "input_m3", "statement"].includes(name) &&
      `${fieldName(name, event.type)}: ${shown()}`
    );
  };
  return h(
    "li.item",
    h("b", term("type", type), lot && ` · ${lot}`),
    h("span.figure", volume && cubic(volume)),
    h("small", `${t("row", { row })} · ${day(date)}`),
    h("small", Object.entries(event.data).map(fact).filter(Boolean).join(" · ")),
    findingList(findings.filter((finding) => finding.serious)),
  );
}

export async function sheetScreen(company) {
  const mapping = await mappingChooser();
  const outlet = h("div.stack");
  const [sheet, others] = [
    picker(t("sheet.choose"), { name: "sheet", accept: ".csv,.tsv,.txt,.xlsx,.xls,.ods" }, "sheet"),
    picker(t("sheet.choose_files"), { name: "files", multiple: true }),
  ];
  let file, answers, chosen;

  function questions(problems) {
    const answer = (change, label) => h("button.secondary", { onclick: () => (change(), read()) }, label);
    const codes = new Set(
      problems.map(({ code, values }) => (code === "date_order" && values?.entry ? "late_event" : code)),
    );
    const worksheet = codes.has("ambiguous_worksheet") && line("worksheet", {});
    return h(
      "div.row",
      [...codes]
        .filter((code) => code in QUESTIONS)
        .map((code) => QUESTIONS[code])
        .map(([part, name, values]) =>
          values.map((value) => answer(() => (answers[part][name] = value), t(`sheet.${name}_${value}`))),
        ),
      worksheet && [worksheet.node, answer(() => (answers.reading.worksheet = worksheet.read()), t("continue"))],
      codes.has("file_not_chosen") && others.node,
    );
  }

  function preview({ drafts, known_rows, warnings }, files, notes) {
    const failed = h("div");
    const named = new Set(JSON.stringify(drafts).match(/[0-9a-f]{64}/g));
    const saver = mappingSaver(answers.reading);
    const wasAsked = JSON.stringify(answers.reading) !== JSON.stringify(mapping.reading());
    async function sign() {
      await saver.save();
      await enqueue(drafts, { title: "action.sheet", files: files.filter(({ digest }) => named.has(digest)) });
      go("outbox", true);
    }
    return [
      notice(
        drafts.length ? "info" : "good",
        file.name,
        t("sheet.counts", { fresh: drafts.length, known: known_rows.length }),
        ...notes.map((note) => h("small", { lang: "en" }, note)),
      ),
      warnings.length > 0 && notice("warn", null, problemList(warnings.slice(0, PROBLEMS_SHOWN), { rows: true })),
      drafts.length > 0 && [
        h(
          "ol.plain.card.list",
          drafts.slice(0, ROWS_SHOWN).map((draft) => draftRow(draft, company)),
        ),
        drafts.length > ROWS_SHOWN && h("p.hint", t("sheet.more", { count: drafts.length - ROWS_SHOWN })),
        wasAsked && saver.node,
        failed,
        h("button.wide.sign", { onclick: attempt(failed, sign) }, t("sheet.sign", { count: drafts.length })),
      ],
    ];
  }

  async function read() {
    const reading = fill(outlet, h("p.empty", { role: "status" }, t("sheet.reading"))).firstChild;
    let columns, nodes;
    try {
      const { rows, notes, ...more } = await post("/sheets", file, answers.reading);
      columns = more.columns;
      const files = await detach(rows, chosen);
      const plan = await post("/drafts", { rows, options: answers.options });
      reviewPlan(plan, rows, answers.options, company);
      nodes = preview(plan, files, notes);
    } catch (error) {
      const problems = error instanceof Refusal && error.problems;
      nodes = problems
        ? [
            notice("bad", t("sheet.refused"), problemList(problems.slice(0, PROBLEMS_SHOWN), { rows: true, columns })),
            columnQuestions(problems, answers.reading, read),
            questions(problems),
          ]
        : failure(error);
    }
    if (reading.isConnected) fill(outlet, nodes); // unless another file was chosen meanwhile
  }

  sheet.input.addEventListener("change", () => {
    [file, answers, chosen] = [sheet.input.files[0], { reading: mapping.reading(), options: {} }, new Map()];
    sheet.input.value = "";
    read();
  });
  mapping.input.addEventListener("input", () => {
    if (!file) return;
    answers.reading = mapping.reading();
    read();
  });
  others.input.addEventListener("change", () => {
    for (const each of others.input.files) chosen.set(each.name.normalize("NFC"), each);
    read();
  });
  const template = h("a", { href: `/api/v1/sheets/template?language=${language}`, download: "" }, t("sheet.template"));
  return [
    heading(t("action.sheet")),
    h("p.lead", t("sheet.text"), " ", template),
    h("div.stack", mapping.node, sheet.node, outlet),
  ];
}
