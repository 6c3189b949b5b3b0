// Every screen: #/PATH/A/B calls `show(company, A, B)`, for a party with one of `roles` (any, if absent), and shows the nodes it returns.
// `tab` is its icon in the dock, named by the word `tab.PATH`; a `live` screen is drawn again whenever the outbox or the stock changes.
import { companyScreen, inviteScreen } from "./screens/company.js";
import { correctScreen, evidenceScreen } from "./screens/correct.js";
import { joinScreen, welcomeScreen } from "./screens/join.js";
import { kilnScreen } from "./screens/kiln.js";
import { labelsScreen } from "./screens/labels.js";
import { logScreen, receiptScreen } from "./screens/log.js";
import { lotScreen } from "./screens/lot.js";
import { outboxScreen } from "./screens/outbox.js";
import { scanScreen } from "./screens/scan.js";
import { sheetScreen } from "./screens/sheet.js";
import { stockScreen } from "./screens/stock.js";
import { types } from "./stock.js";

const HOLDERS = types.transport.authors;

export const SCREENS = [
  { path: "stock", show: stockScreen, roles: HOLDERS, tab: "stock", live: true },
  { path: "scan", show: scanScreen, tab: "scan" },
  { path: "outbox", show: outboxScreen, tab: "outbox", live: true },
  { path: "company", show: companyScreen, tab: "company", live: true },
  { path: "invite", show: inviteScreen },
  { path: "b", show: lotScreen, live: true },
  { path: "log", show: logScreen, roles: HOLDERS },
  { path: "receipt", show: receiptScreen, roles: HOLDERS },
  { path: "correct", show: correctScreen, roles: HOLDERS },
  { path: "evidence", show: evidenceScreen, roles: HOLDERS },
  { path: "kiln", show: kilnScreen, roles: ["mill"] },
  { path: "sheet", show: sheetScreen },
  { path: "labels", show: labelsScreen },
  { path: "join", show: joinScreen, open: true },
  { path: "welcome", show: welcomeScreen, open: true },
];
