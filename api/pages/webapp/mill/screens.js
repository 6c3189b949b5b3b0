// The screens of a mill's day, for the table in ../screens.js.
import { types } from "../stock.js";
import { countScreen, fellingEndScreen, loadFactorScreen } from "./adjust.js";
import { billScreen } from "./bill.js";
import { lorryScreen } from "./lorry.js";
import { packScreen } from "./pack.js";
import { receiptScreen } from "./receipt.js";
import { sawScreen } from "./saw.js";

export const MILL_SCREENS = [
  { path: "receipt", show: receiptScreen, roles: types.receipt.authors },
  { path: "saw", show: sawScreen, roles: types.processing.authors },
  { path: "pack", show: packScreen, roles: types.packing.authors },
  { path: "lots", show: lorryScreen, roles: types.delivery.authors },
  { path: "bill", show: billScreen, roles: types.energy_bill.authors },
  { path: "count", show: countScreen, roles: types.gain.authors },
  { path: "felling-end", show: fellingEndScreen, roles: types.felling_end.authors },
  { path: "load-factor", show: loadFactorScreen, roles: types.load_factor.authors },
].map((screen) => ({ ...screen, under: "stock" }));
