// A verifier's answers outlast a look at another screen. If the project changes, those to what reads the same are kept.
// They never pass to another kind of verification, or to the next one.
import { keep, recall } from "../storage.js";

/**
 * @typedef {{code: string, kind: string, items: {item: string}[], findings: object[]}} Checklist
 * @typedef {{yes: string[], no: string[], ticked: boolean[], opinion?: object}} Answers `ticked` is in the findings' order
 */

/**
 * @param {Checklist} checklist
 * @param {number} signedCount the project's verifications so far
 */
const seenAs = (checklist, signedCount) => JSON.stringify([{ ...checklist, log_size: 0 }, signedCount]);

/** @type {(checklist: Checklist, signedCount: number, answers: Answers) => Promise<unknown>} */
export const keepAnswers = (checklist, signedCount, answers) =>
  keep(`checklist.${checklist.code}`, { seen: seenAs(checklist, signedCount), ...answers });

/**
 * @param {Checklist} checklist
 * @param {number} signedCount
 * @returns {Promise<(Answers & {droppedCount: number}) | undefined>}
 */
export async function recallAnswers(checklist, signedCount) {
  /** @type {(Answers & {seen: string}) | undefined} */
  const draft = await recall(`checklist.${checklist.code}`);
  if (!draft) return undefined;
  /** @type {[Checklist, number]} */
  const [before, signedBefore] = JSON.parse(draft.seen);
  if (before.kind !== checklist.kind || signedBefore !== signedCount) return undefined;
  /** @type {(list: Checklist, name: string) => string} */
  const rowIn = ({ items }, name) => JSON.stringify(items.find(({ item }) => item === name));
  const isUnchanged = (/** @type {string} */ name) => rowIn(before, name) === rowIn(checklist, name);
  const examined = new Set(before.findings.filter((_, place) => draft.ticked[place]).map((each) => JSON.stringify(each)));
  const [yes, no] = [draft.yes.filter(isUnchanged), draft.no.filter(isUnchanged)];
  const ticked = checklist.findings.map((each) => examined.has(JSON.stringify(each)));
  const countOf = (/** @type {Answers} */ given) => given.yes.length + given.no.length + given.ticked.filter(Boolean).length;
  return { yes, no, ticked, opinion: draft.opinion, droppedCount: countOf(draft) - countOf({ yes, no, ticked }) };
}
