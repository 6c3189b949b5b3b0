// Every screen: #/PATH/A/B shows what `show(company, A, B)` returns, to a party with one of `roles` (any, if absent).
// `tab` is its dock icon (word `tab.PATH`), `under` the tab that it lights, and `live` redraws it when the data changes.
// A screen with data of its own gives as `live` the function that reads it.
// A `fresh` screen asks the ledger for news when it is opened, and while it stays open.
// The app opens at the first screen whose `home(roles)` is true, or else at the first tab.
import { DESK_SCREENS } from "./desk/screens.js";
import { MILL_SCREENS } from "./mill/screens.js";
import { companyScreen, inviteScreen } from "./screens/company.js";
import { correctScreen, evidenceScreen } from "./screens/correct.js";
import { insertScreen } from "./screens/insert.js";
import { joinScreen, welcomeScreen } from "./screens/join.js";
import { kilnScreen } from "./screens/kiln.js";
import { labelsScreen } from "./screens/labels.js";
import { logScreen } from "./screens/log.js";
import { lotScreen } from "./screens/lot.js";
import { outboxScreen } from "./screens/outbox.js";
import { scanScreen } from "./screens/scan.js";
import { sheetScreen } from "./screens/sheet.js";
import { stockScreen } from "./screens/stock.js";
import { types } from "./stock.js";
import { TRIP_SCREENS } from "./trips/screens.js";

const HOLDERS = types.transport.authors;

export const SCREENS = [
  { path: "stock", show: stockScreen, roles: HOLDERS, tab: "stock", live: true, fresh: true },
  ...TRIP_SCREENS,
  ...DESK_SCREENS,
  { path: "scan", show: scanScreen, tab: "scan" },
  { path: "outbox", show: outboxScreen, tab: "outbox", live: true },
  { path: "company", show: companyScreen, tab: "company", live: true },
  { path: "invite", show: inviteScreen, under: "company" },
  { path: "b", show: lotScreen, under: "stock", live: true },
  { path: "log", show: logScreen, under: "stock", roles: HOLDERS },
  ...MILL_SCREENS,
  { path: "correct", show: correctScreen, under: "stock", roles: HOLDERS },
  { path: "insert", show: insertScreen, under: "stock", roles: HOLDERS },
  { path: "evidence", show: evidenceScreen, under: "stock", roles: HOLDERS },
  { path: "kiln", show: kilnScreen, under: "stock", roles: ["mill"] },
  { path: "sheet", show: sheetScreen, under: "stock" },
  { path: "labels", show: labelsScreen, under: "stock" },
  { path: "join", show: joinScreen, open: true },
  { path: "welcome", show: welcomeScreen, open: true },
];
