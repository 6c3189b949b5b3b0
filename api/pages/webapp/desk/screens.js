// The screens of promoters, verifiers, credit holders and the registry, as rows of the app's table.
import { ICONS } from "../dom.js";
import { types } from "../stock.js";
import { accountScreen, spendScreen } from "./account.js";
import { booksScreen, opensAtBooks } from "./mill/books.js";
import { cessationScreen, consentScreen, mendScreen, voidScreen } from "./mending.js";
import { accreditScreen, addKeyScreen, eraseScreen, partiesScreen, partyFormScreen, partyScreen } from "./parties.js";
import { projectScreen } from "./project.js";
import { actScreen, answerScreen } from "./project-acts.js";
import { detailsScreen } from "./project-details.js";
import { projectsScreen } from "./projects.js";
import { qualityScreen } from "./quality.js";
import { suspendScreen } from "./suspension.js";
import { verifyScreen } from "./verify.js";

const READERS = ["promoter", "verifier", "registry"];
const BOOK_READERS = ["forester", "mill", "installer", "verifier", "registry"];
const HOLDERS = types.transfer.authors;

// Promoters and buyers may hold timber too, but do not begin the day at their stock.
const worksAtDesk = (roles) => roles.every((role) => [...READERS, ...HOLDERS].includes(role));

Object.assign(ICONS, {
  books: "M4 20V4M4 20h16M8 16v-5M13 16V7M18 16v-3",
  projects: ICONS.installation,
  account: "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M8 15c0-5 3-7 8-7 0 5-2 8-6 7M8 17l4-5",
  parties: "M5 8a3 3 0 1 0 6 0a3 3 0 1 0-6 0M2 20c0-8 12-8 12 0M15 5a3 3 0 0 1 0 6M17 14c3 0 5 2 5 6",
});

export const DESK_SCREENS = [
  { path: "projects", show: projectsScreen, roles: READERS, tab: "projects", home: worksAtDesk },
  { path: "project", show: projectScreen, roles: READERS, under: "projects" },
  { path: "details", show: detailsScreen, roles: ["promoter"], under: "projects" },
  { path: "act", show: actScreen, roles: READERS, under: "projects" },
  { path: "answer", show: answerScreen, roles: ["promoter"], under: "projects" },
  { path: "verify", show: verifyScreen, roles: ["verifier"], under: "projects" },
  { path: "quality", show: qualityScreen, roles: ["verifier"], under: "projects" },
  { path: "books", show: booksScreen, roles: BOOK_READERS, tab: "books", home: opensAtBooks },
  { path: "account", show: accountScreen, roles: HOLDERS, tab: "account", home: worksAtDesk },
  { path: "spend", show: spendScreen, roles: HOLDERS, under: "account" },
  { path: "holder", show: accountScreen, roles: ["registry"], under: "parties" },
  { path: "parties", show: partiesScreen, roles: ["registry"], tab: "parties" },
  { path: "party", show: partyScreen, roles: ["registry"], under: "parties" },
  { path: "register", show: partyFormScreen, roles: ["registry"], under: "parties" },
  { path: "accredit", show: accreditScreen, roles: ["registry"], under: "parties" },
  { path: "suspend", show: suspendScreen, roles: ["registry"], under: "parties" },
  { path: "key", show: addKeyScreen, roles: ["registry"], under: "parties" },
  { path: "amend", show: mendScreen, roles: [...READERS, ...HOLDERS] },
  { path: "void", show: voidScreen, roles: READERS, under: "projects" },
  { path: "consent", show: consentScreen, roles: ["verifier"], under: "projects" },
  { path: "cease", show: cessationScreen, roles: ["registry"], under: "parties" },
  { path: "erase", show: eraseScreen },
];
