// Exact quantities: decimal strings outside, whole numbers of 10⁻¹⁵ inside.
const PLACES = 15;
const SHARE_PLACES = 3;

function units(decimal) {
  const [whole, fraction = ""] = decimal.split(".");
  return BigInt(whole + fraction.padEnd(PLACES, "0"));
}

function plain(count) {
  const digits = (count < 0n ? -count : count).toString().padStart(PLACES + 1, "0");
  return `${count < 0n ? "-" : ""}${digits.slice(0, -PLACES)}.${digits.slice(-PLACES)}`.replace(/\.?0*$/, "");
}

export const sum = (decimals) => plain(decimals.reduce((total, each) => total + units(each), 0n));
export const minus = (a, b) => plain(units(a) - units(b));
export const exceeds = (a, b) => units(a) > units(b);

const ONE = 10n ** BigInt(PLACES);
const LITRE = ONE / 1000n;
export const times = (...decimals) =>
  plain(decimals.reduce((product, each) => product * units(each), ONE) / ONE ** BigInt(decimals.length));

// Estimated volumes are rounded down to the litre.
export const litresOfProduct = (a, b) => plain((units(times(a, b)) / LITRE) * LITRE);
export const litresOfQuotient = (a, b) => plain(((units(a) * ONE) / units(b) / LITRE) * LITRE);

// Shares `total` in proportion to `weights`. The largest remainders take what rounding leaves, so the shares add up.
export function shares(total, weights, places = SHARE_PLACES) {
  const step = 10n ** BigInt(PLACES - Math.max(places, total.split(".")[1]?.length ?? 0));
  const [steps, whole] = [units(total) / step, units(sum(weights))];
  const parts = weights.map((weight) => ({
    steps: (steps * units(weight)) / whole,
    rest: (steps * units(weight)) % whole,
  }));
  const spare = steps - parts.reduce((given, part) => given + part.steps, 0n);
  for (const part of [...parts].sort((a, b) => Number(b.rest - a.rest)).slice(0, Number(spare))) part.steps += 1n;
  return parts.map((part) => plain(part.steps * step));
}

// Every number that a person may mean by `typed`: none, one, or two for the likes of 1.100.
// Only a comma, in a language that writes decimal commas, is trusted before three digits.
export function readings(typed, decimalMark) {
  const [, sign, text] = typed.trim().match(/^([-−]?)(.*)$/s);
  const found = [];
  for (const [mark, group] of [
    [",", "."],
    [".", ","],
  ]) {
    const whole = `\\d*|[1-9]\\d{0,2}(?:[${group}]\\d{3})+|[1-9]\\d{0,2}(?:\\s\\d{3})+`;
    const match = /\d/.test(text) && text.match(new RegExp(`^(${whole})(?:[${mark}](\\d{0,${PLACES}}))?$`));
    if (match) found.push(plain(units(`${sign && "-"}0${match[1].replace(/\D/g, "")}.${match[2] ?? ""}`)));
    if (match && decimalMark === "," && text.includes(",") && mark === ",") break;
  }
  return [...new Set(found)];
}
