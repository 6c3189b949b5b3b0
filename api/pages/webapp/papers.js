// Reads the cells that name a paper, as ledger/events/papers.py does and with its patterns, since the phone must
// keep a verification number out of what it signs.
import { CHECKS } from "./stock.js";

/** @param {string} name @param {string} [flags] */
const pattern = (name, flags) => new RegExp(CHECKS.papers[name], flags);
/** @param {string} name @param {string} text */
const isWholly = (name, text) => new RegExp(`^(?:${CHECKS.papers[name]})$`).test(text);

/** @param {string} text */
const plainWords = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** @param {string} [cell] */
export function namesPaper(cell = "") {
  const words = plainWords(cell).join(" ");
  if (!pattern("number_or_scheme", "i").test(cell)) return false;
  if (pattern("not_in_force").test(words.replace(pattern("still_in_force", "g"), ""))) return false;
  return !pattern("denial").test(words) || /[1-9]/.test(cell.replace(pattern("date_or_share", "g"), ""));
}

/**
 * @param {string} [cell]
 * @returns {{verificationNumbers: string[], isEutr: boolean, isWellFormed: boolean, public: string}}
 */
export function readDueDiligence(cell = "") {
  /** @type {string[]} */
  const references = [];
  /** @type {RegExpExecArray[]} */
  let secrets = [];
  /** @type {RegExpExecArray[]} */
  const others = [];
  let [followsReference, labelled] = [false, false];
  for (const token of cell.matchAll(/[\p{L}\p{N}]+|…/gu)) {
    const word = plainWords(token[0]).join("");
    labelled ||= isWholly("verification_label", word);
    if (isWholly("verification_label", word) || isWholly("label", word)) continue;
    const code = word.toUpperCase();
    const mayBeSecret = followsReference || labelled;
    const isReference = isWholly(mayBeSecret ? "further_reference" : "reference", code);
    const isMistyped = !labelled && isWholly("mistyped_reference", code);
    if (isReference) references.push(code);
    else if (mayBeSecret && isWholly("verification_number", code) && !isMistyped) secrets.push(token);
    else others.push(token);
    followsReference = isReference;
    labelled = false;
  }
  const isAlone = references.length === 1 && !secrets.length && others.length === 1;
  if (isAlone && isWholly("leading_number", others[0][0])) secrets = others.splice(0);
  const isPaper = namesPaper(cell);
  if (!isPaper) secrets = secrets.filter(([token]) => references.length && namesPaper(`1 ${token}`));
  const isWellFormed = isPaper && references.length > 0 && !others.length;
  let open = cell;
  for (const token of [...secrets].reverse())
    open = `${open.slice(0, token.index)}…${open.slice(token.index + token[0].length)}`;
  return {
    verificationNumbers: secrets.map(([token]) => token),
    isEutr: others.flatMap(([token]) => plainWords(token)).join("").includes("eutr"),
    isWellFormed,
    public: secrets.length && isWellFormed ? references.join(" ") : open,
  };
}

/**
 * Takes verification numbers out of an event's data or a row's cells, and gives them as private details.
 * @param {{due_diligence?: string}} cells
 * @returns {Record<string, string>}
 */
export function takeVerificationNumbers(cells) {
  const read = readDueDiligence(cells.due_diligence);
  if (!read.verificationNumbers.length) return {};
  cells.due_diligence = read.public;
  return { verification_number: read.verificationNumbers.join(" ") };
}
