// Harvester files, plots and EPDs, which the server reads into a form for the user to check.
import { NoAnswer, post, refusal } from "../api.js";
import { fill, h } from "../dom.js";
import { attachFile, picker } from "../fields.js";
import { attempt, notice, problemList } from "../problems.js";
import { attachment, fromUrlSafe } from "../signing.js";
import { types } from "../stock.js";
import { cubic, t } from "../words.js";

// A declaration's schema says which document each figure is copied from.
const documentOf = (name) => types.declaration.fields[name].description.match(/^(BIS|EPD):/)?.[1];
export const documentFields = () => ["density_kg_m3", ...Object.keys(types.declaration.fields).filter(documentOf)];

const readFile = (file) => post("/files", file, { name: file.name });
const salted = ({ name, content }) => attachment(name, fromUrlSafe(content));

function showOnlyItsFields(form) {
  const kind = form.controls.document.input.value;
  for (const name of documentFields().filter(documentOf)) {
    const control = form.controls[name];
    control.readShown ??= control.read;
    control.node.hidden = !kind || (documentOf(name) === "BIS") !== (kind === "bis");
    control.read = control.node.hidden ? () => undefined : control.readShown;
  }
}

// With no signal the file goes as it is.
async function readPlots(file) {
  const answer = await readFile(file).catch((error) => (error instanceof NoAnswer ? null : Promise.reject(error)));
  if (answer && answer.summary.kind !== "plots") throw refusal("wrong_file");
  return answer ? salted(answer.attachments[0]) : attachFile(file);
}

// The button that fills a harvest or a declaration from a file; null for other forms.
export function fileReader(form) {
  if (!["harvest", "declaration"].includes(form.type)) return null;
  form.readPlots = readPlots;
  if (form.type === "declaration") {
    form.refresh = () => showOnlyItsFields(form);
    form.controls.document.input.addEventListener("input", form.refresh);
  }
  const [outlet, { input, node }] = [h("div"), picker(t(`file.${form.type}`), { name: "document" })];
  let filled = [];
  function use(cells) {
    const typed = (name, text) => (types[form.type].fields[name]?.control === "flag" ? text === "true" : text);
    form.set(Object.fromEntries(filled.map((name) => [name, undefined])));
    form.set(Object.fromEntries(Object.entries(cells).map(([name, text]) => [name, typed(name, text)])));
    filled = Object.keys(cells).filter((name) => name !== "date");
    form.refresh?.();
  }
  async function read() {
    const [file] = input.files;
    input.value = "";
    const { type, summary, rows, attachments, questions } = await readFile(file);
    if ((type ?? "harvest") !== form.type || summary.kind === "sheet") throw refusal("wrong_file");
    for (const each of attachments) form.controls[each.field].add(await salted(each));
    if (form.type === "harvest" && rows.length) form.set({ species: undefined });
    if (rows.length === 1) use(rows[0]);
    const choice = (cells) =>
      h(
        "button.secondary",
        { type: "button", onclick: () => use(cells) },
        `${cells.species ?? "?"} · ${cubic(cells.volume_m3)}`,
      );
    fill(
      outlet,
      notice(
        "good",
        t("file.read", { name: file.name }),
        t(rows.length > 1 ? "file.several" : "file.check"),
        rows.length > 1 && h("span.row", rows.map(choice)),
        ...(summary.notes ?? []).map((note) => h("small", { lang: "en" }, note)),
      ),
      questions.length > 0 && notice("warn", null, problemList(questions, { type: form.type })),
    );
  }
  input.addEventListener("change", attempt(outlet, read));
  return h("div.stack", node, outlet);
}
