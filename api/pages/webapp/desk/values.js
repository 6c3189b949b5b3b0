// An event's fields, as people read them.
import { h } from "../dom.js";
import { municipalityName } from "../municipality.js";
import { canonical, grouped } from "../signing.js";
import { types } from "../stock.js";
import { day, fieldName, has, number, t, term } from "../words.js";

// In a row of values, these mean nothing without their names.
const NAMED_IN_A_ROW = ["service_life_years", "level", "stored_kg_m3", "emissions_kg_m3"];

// An act is called as on its button. The types' own titles stay, since people's sheets use them.
export const actName = (type) => (has(`act.name_${type}`) ? t(`act.name_${type}`) : term("type", type));

// For `names`, so that a summary gives an installation's lot in place of its entry.
export const lotsByEntry = (installations) =>
  Object.fromEntries(installations.map(({ entry, lot }) => [`entry:${entry}`, lot]));

export const choiceText = (name, value) => {
  if (["confirmed", "failed"].includes(name)) return t(`check.${value}`);
  return name === "process" && has(`footprint.process.${value}`)
    ? t(`footprint.process.${value}`)
    : term(name === "roles" ? "role" : name, value);
};

// `names` gives what people call a code or a digest.
export function valueText(name, spec, value, names) {
  const unit =
    spec["x-unit"] && !["factor", "0 to 1", "units", "carbon_unit"].includes(spec["x-unit"])
      ? `\u00a0${spec["x-unit"]}`
      : "";
  switch (spec.control) {
    case "many": {
      const items = value.map((item) => valueText(name, spec.items, item, names));
      return items.length && (spec.items.control === "nested" || name === "declarations")
        ? h(
            "ul.values",
            items.map((item) => h("li", item)),
          )
        : items.join(", ") || t("desk.none");
    }
    case "nested":
      return Object.entries(spec.properties)
        .filter(([key]) => key in value)
        .map(([key, inner]) => {
          if (key === "entry") return names(`entry:${value.entry}`) || t("desk.entry", value);
          const text = valueText(key, inner, value[key], names);
          return NAMED_IN_A_ROW.includes(key) ? `${fieldName(key, name)}: ${text}` : text;
        })
        .join(" · ");
    case "quantity":
      return number(value) + unit;
    case "whole":
      return number(value);
    case "flag":
      return t(value ? "desk.yes" : "desk.no");
    case "day":
      return day(value);
    case "choice":
      return choiceText(name, value);
    case "municipality":
      return municipalityName(value);
    case "party":
    case "project":
    case "batch":
      return names(value) || grouped(value);
    case "file":
      return names(value) || `${value.slice(0, 8)}…`;
    default:
      return value;
  }
}

// Rows for `facts`, in the schema's order.
export function fieldRows(type, data, names, keep = () => true) {
  const stated = Object.entries(types[type].fields).filter(
    ([name, spec]) => data[name] !== undefined && keep(name, spec),
  );
  return stated.map(([name, spec]) => [fieldName(name, type), valueText(name, spec, data[name], names)]);
}

// Ticked boxes come back in the form's order, which is no change.
const ordered = (value) => (Array.isArray(value) ? value.map(canonical).sort() : value);
export const isSame = (a, b) => canonical(ordered(a)) === canonical(ordered(b));

export const isFile = (spec) => (spec.items ?? spec).control === "file";
