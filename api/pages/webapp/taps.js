// A tap is lost if its button is redrawn between the press and the click, so redrawing waits for the hand.
const CLICK_WAIT_MS = 400; // from lifting the finger to the click, if one comes
const PRESS_WAIT_MS = 10_000; // a list that opens under the finger never reports its release

/** @type {Promise<void> | undefined} */
let press;
let release = () => {};
let timer = 0;

/** @param {number} waitMs */
function releaseIn(waitMs) {
  clearTimeout(timer);
  timer = setTimeout(() => {
    press = undefined;
    release();
  }, waitMs);
}

function hold() {
  press ??= new Promise((resolve) => (release = resolve));
  releaseIn(PRESS_WAIT_MS);
}

addEventListener("pointerdown", hold, true);
addEventListener("pointerup", () => releaseIn(CLICK_WAIT_MS), true);
addEventListener("pointercancel", () => releaseIn(0), true);
addEventListener("click", () => releaseIn(0), true);

/** Resolves once no tap is under way. */
export async function handsOff() {
  while (press) await press;
}
