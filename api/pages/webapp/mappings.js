// How to read another program's export. The server's saved mappings are chosen by name; answers given in the app are
// kept on this device, under a name, for the next sheet of that kind.
import { NoAnswer, Refusal, get } from "./api.js";
import { h } from "./dom.js";
import { line, select } from "./fields.js";
import { types } from "./stock.js";
import { keep, recall } from "./storage.js";
import { fieldName, t, term } from "./words.js";

/**
 * The query of POST /sheets.
 * @typedef {{ignore: string[], column: string[], fill: string[], mapping?: string}} Reading
 */

const OWN = "own:";
const NEVER_TYPED = ["batch", "private", "statement"];

/** @returns {Reading} */
const plainReading = () => ({ ignore: [], column: [], fill: [] });

/** @returns {Promise<[name: string, reading: Reading][]>} */
const ownMappings = async () => (await recall("mappings")) ?? [];

/** @returns {Promise<string[]>} */
async function serverMappings() {
  try {
    return (await get("/sheets/mappings")).mappings;
  } catch (error) {
    if (error instanceof NoAnswer || error instanceof Refusal) return [];
    throw error;
  }
}

// The list of saved mappings, set to the one used last. `reading()` gives the chosen one.
export async function mappingChooser() {
  const own = await ownMappings();
  const options = [...own.map(([name]) => [OWN + name, name]), ...(await serverMappings()).map((name) => [name, name])];
  const control = select("mapping", { blank: t("mapping.none") }, options);
  const last = await recall("mapping");
  if (options.some(([value]) => value === last)) control.set(last);
  control.input.addEventListener("input", () => keep("mapping", control.input.value));
  control.node.hidden = !options.length;
  /** @returns {Reading} */
  function reading() {
    const kept = own.find(([name]) => OWN + name === control.input.value);
    return kept ? structuredClone(kept[1]) : { ...plainReading(), mapping: control.input.value || undefined };
  }
  return { node: control.node, input: control.input, reading };
}

/**
 * Asks what each unknown column is, and the type of event of a sheet that does not say.
 * @param {{code: string, field?: string}[]} problems
 * @param {Reading} reading changed by the answers
 * @param {() => void} readAgain
 */
export function columnQuestions(problems, reading, readAgain) {
  const headers = new Set(problems.flatMap(({ code, field }) => (code === "unknown_column" && field ? [field] : [])));
  const lacksType = problems.some(({ code, field }) => code === "missing" && field === "type");
  if (!headers.size && !lacksType) return false;
  const timber = Object.keys(types).filter((type) => types[type].menu === "Timber");
  const names = new Set([
    "date",
    "type",
    ...timber.flatMap((type) => Object.keys(types[type].fields)),
    "plate",
    "driver",
  ]);
  const columns = [...names]
    .filter((name) => !NEVER_TYPED.includes(name) && fieldName(name) !== name)
    .map((name) => [name, fieldName(name)])
    .sort((a, b) => a[1].localeCompare(b[1]));
  const asked = [...headers].map((header) => select(header, { label: header, blank: t("mapping.leave_out") }, columns));
  const kinds = timber.map((type) => [type, term("type", type)]);
  const kind = select("type", { label: t("mapping.every_row") }, kinds);
  function onclick() {
    for (const { name, input } of asked)
      if (input.value) reading.column.push(`${name}=${input.value}`);
      else reading.ignore.push(name);
    if (kind.input.value) reading.fill.push(`type=${kind.input.value}`);
    readAgain();
  }
  return h(
    "div.card.columns",
    h("p", h("strong", t("mapping.question"))),
    asked.map(({ node }) => node),
    lacksType && kind.node,
    h("button.wide", { onclick }, t("continue")),
  );
}

/**
 * A field for a name, and `save()`, which keeps the answers under it if one was typed.
 * @param {Reading} reading
 */
export function mappingSaver(reading) {
  const control = line("mapping_name", { maxLength: 64 });
  async function save() {
    const name = control.read();
    if (!name) return;
    await keep("mappings", [...(await ownMappings()).filter(([other]) => other !== name), [name, reading]]);
    await keep("mapping", OWN + name);
  }
  return { node: control.node, save };
}
