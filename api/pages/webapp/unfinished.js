// The form being filled in, kept so that it survives a reload, or the phone closing the app to open its camera.
// Text goes to localStorage, which is written at once; photos go to IndexedDB. Leaving the form forgets it.
import { forget, keep, recall } from "./storage.js";

const NAME = "cerna.unfinished";
const FILES = "unfinished.files";
const KEPT_MS = 24 * 3600 * 1000;

/**
 * @typedef {{node: HTMLElement, input?: HTMLElement, set: (value: unknown) => void}} Control
 * @typedef {{digest: string}} Attachment
 * @typedef {object} Form
 * @property {HTMLElement} node
 * @property {Record<string, Control>} controls
 * @property {Map<string, Attachment>} files
 * @property {Promise<unknown>} pending work that will change it, such as shrinking a photo
 * @typedef {{value?: unknown, typed: (string | boolean)[]}} Answer the rows or files of a control, and each box's text
 * @typedef {{address: string, savedMs: number, answers: Record<string, Answer>}} Kept
 */

/** @type {{form: Form, address: string, peek: (control: Control) => unknown} | undefined} */
let watched;

/** @param {Element} node */
const boxesIn = (node) =>
  /** @type {HTMLInputElement[]} */ ([
    ...node.querySelectorAll("input:not([type=file]), select:not(.adder), textarea"),
  ]);

/** @param {HTMLInputElement} box */
const isTick = (box) => ["checkbox", "radio"].includes(box.type);

/**
 * What each box under a node holds, exactly as typed.
 * @param {Element} node
 */
export const typedIn = (node) => boxesIn(node).map((box) => (isTick(box) ? box.checked : box.value));

/**
 * Puts back what `typedIn` gave, unless the node now has other boxes.
 * @param {Element} node
 * @param {(string | boolean)[]} typed
 */
export function retype(node, typed) {
  const boxes = boxesIn(node);
  const present = typedIn(node);
  if (boxes.length !== typed.length) return;
  boxes.forEach((box, place) => {
    if (typed[place] === present[place]) return;
    Object.assign(box, { [isTick(box) ? "checked" : "value"]: typed[place] });
    box.closest("details")?.setAttribute("open", "");
    box.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

/** @returns {Kept | undefined} */
function kept() {
  const found = JSON.parse(localStorage.getItem(NAME) ?? "null");
  return found && Date.now() - found.savedMs < KEPT_MS ? found : undefined;
}

/** The address of the form that was being filled in, if any. */
export const unfinishedAddress = () => kept()?.address;

/** Forgets the form on the screen, once it is signed or left. */
export function forgetUnfinished() {
  if (watched && kept()?.address === watched.address) {
    localStorage.removeItem(NAME);
    forget(FILES).catch(() => {}); // the next form's files replace them
  }
  watched = undefined;
}

/**
 * Names the form of the screen being drawn.
 * @param {Form} form
 * @param {(control: Control) => unknown} peek reads a control without marking its errors
 */
export function watchUnfinished(form, peek) {
  watched = { form, address: location.hash, peek };
}

/** Refills the screen's form with what was typed before, then keeps each change. Call it once the screen is drawn. */
export async function resumeUnfinished() {
  const mine = watched;
  if (mine?.address !== location.hash) return;
  const { form, address, peek } = mine;
  const before = kept();
  if (before?.address === address) {
    /** @type {Attachment[]} */
    const files = (await recall(FILES)) ?? [];
    for (const file of files) form.files.set(file.digest, file);
    for (const [name, { value, typed }] of Object.entries(before.answers)) {
      if (!form.controls[name]) continue;
      if (value !== undefined) form.controls[name].set(value);
      retype(form.controls[name].node, typed);
    }
  }

  /**
   * @param {Control} control
   * @returns {Answer}
   */
  function answerOf(control) {
    const isOneBox = control.input?.matches("input:not([type=file]), select");
    return { value: isOneBox ? undefined : peek(control), typed: typedIn(control.node) };
  }
  let filesKept = form.files.size;
  async function save() {
    if (watched !== mine) return;
    if (form.files.size !== filesKept) {
      filesKept = form.files.size;
      await keep(FILES, [...form.files.values()]);
      if (watched !== mine) return;
    }
    const answers = Object.fromEntries(Object.entries(form.controls).map(([name, each]) => [name, answerOf(each)]));
    localStorage.setItem(NAME, JSON.stringify({ address, savedMs: Date.now(), answers }));
  }
  // A full phone must not stop the typing; signing will report it.
  const saveSoon = () => form.pending.then(save).catch(() => {});
  for (const type of ["input", "change", "click"]) form.node.addEventListener(type, saveSoon);
}
