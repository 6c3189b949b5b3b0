// A municipality is picked by name, and a statement holds its INE code. Outside Galicia the code is typed.
import { refusal } from "./api.js";
import { h } from "./dom.js";

/** @type {{ names: Record<string, string>, codes: Record<string, string> }} */
const { names, codes } = await (await fetch("/app/municipalities.json")).json();

const ARTICLES = ["a", "o", "as", "os", "la", "el", "las", "los"];

let lastList = 0;

/**
 * Text without case or accents, for comparing what people type.
 * @param {string} text
 */
export const searchable = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** @param {string} typed */
function codeOf(typed) {
  const words = searchable(typed).match(/[\p{L}\p{N}]+/gu) ?? [];
  const key = words.filter((word) => !ARTICLES.includes(word)).join(" ");
  if (/^\d{5}$/.test(key)) return key;
  return Object.hasOwn(codes, key) ? codes[key] : undefined;
}

/** @param {string} code */
export const municipalityName = (code) => names[code] ?? code;

/**
 * The input of a municipality's field, and how `framed` reads and fills it.
 * @param {string} field
 */
export function municipalityInput(field) {
  const sorted = Object.values(names).sort((a, b) => a.localeCompare(b, "es"));
  const list = h("datalist", { id: `municipalities-${++lastList}` }, sorted.map((value) => h("option", { value })));
  const input = h("input", { list: list.id, autocomplete: "off", maxlength: 100 });
  /** @param {string} [code] */
  const set = (code) => (input.value = code ? municipalityName(code) : "");
  function parse() {
    if (!input.value.trim()) return undefined;
    const code = codeOf(input.value);
    if (!code) throw refusal("bad_value", { field });
    return code;
  }
  input.addEventListener("change", () => codeOf(input.value) && set(codeOf(input.value)));
  return [input, { parse, set, below: list }];
}
