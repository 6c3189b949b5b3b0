// Words, numbers and dates in the user's language.
export const LANGUAGES = { gl: "Galego", es: "Español", en: "English" };

// The public pages share the cookie; some phones drop it after a week, so the choice is stored too.
const cookie = document.cookie.match(/cerna_language=(\w+)/)?.[1];
const asked = [cookie, localStorage.getItem("cerna.language"), ...navigator.languages.map((tag) => tag.slice(0, 2))];
export const language = asked.find((code) => Object.hasOwn(LANGUAGES, code)) ?? "en";
export const DECIMAL_MARK = language === "en" ? "." : ",";

const words = await (await fetch(`/app/words/${language}.json`)).json();

export const has = (key) => Object.hasOwn(words, key);
export const t = (key, values = {}) =>
  (has(key) ? words[key] : key).replace(/\{(\w+)\}/g, (_, name) => values[name] ?? "");
// The [key, words] of a key and of those below it.
export const wordsUnder = (prefix) => Object.entries(words).filter(([key]) => `${key}.`.startsWith(`${prefix}.`));
export const term = (field, value) => words[`terms.${field}.${value}`] ?? words[`choice.${field}.${value}`] ?? value;
export const fieldName = (name, type) =>
  words[`field.${type}.${name}`] ?? words[`field.${name}`] ?? words[`findings.field.${name}`] ?? name;

// From the decimal string itself: no float touches a figure, and some browsers have no Galician number data.
export function number(decimal) {
  const [whole, fraction = ""] = String(decimal).split(".");
  const decimals = fraction.replace(/0+$/, "");
  const grouped = whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u202f") : whole;
  return grouped + (decimals && DECIMAL_MARK + decimals);
}

export const cubic = (decimal) => `${number(decimal)}\u00a0m³`;

export function day(iso) {
  const [year, month, date] = iso.slice(0, 10).split("-");
  return `${Number(date)} ${t("months").split(" ")[month - 1]} ${year}`;
}

export function today(daysAhead = 0) {
  const now = new Date();
  return new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() + daysAhead)).toISOString().slice(0, 10);
}

export function chooseLanguage(code) {
  localStorage.setItem("cerna.language", code);
  document.cookie = `cerna_language=${code}; path=/; max-age=31536000; samesite=lax`;
  location.reload();
}
