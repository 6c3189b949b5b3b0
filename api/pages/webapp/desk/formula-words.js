// The ledger explains its figures in English. This puts their words and decimal marks in the reader's language.
import { DECIMAL_MARK, wordsUnder } from "../words.js";

const PREFIX = "formula_word";
const PHRASES = new Map(wordsUnder(PREFIX).map(([key, words]) => [key.slice(PREFIX.length + 1), words]));
const LONGEST_FIRST = [...PHRASES.keys()].sort((a, b) => b.length - a.length);
const PHRASE = new RegExp(`\\b(?:${LONGEST_FIRST.join("|")})\\b`, "g");

/** @param {string} text */
export const inOwnWords = (text) => text.replace(PHRASE, (phrase) => PHRASES.get(phrase) ?? phrase);

/**
 * Where the comma is the decimal mark, a semicolon parts a function's arguments.
 * @param {string} formula
 */
export const formulaText = (formula) =>
  DECIMAL_MARK === "."
    ? formula
    : inOwnWords(formula.replace(/, (?=[-\d])/g, "; ").replace(/(\d)\.(\d)/g, `$1${DECIMAL_MARK}$2`));
