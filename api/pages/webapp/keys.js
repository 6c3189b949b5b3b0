// How a key is named, so that nobody revokes the server's in mistake for a phone's.
import { day, t, today } from "./words.js";

/** @typedef {{label: string | null, invitation_until: string | null, enrolled?: boolean, invited_as?: string | null}} Key */

// Android's agent also says Linux, and an iPhone's says Mac.
const SYSTEMS = ["iPhone", "iPad", "Android", "Windows", "Mac", "Linux"];

/** The name that a device is offered. It is public, so it says nothing of its user. */
export const deviceName = () =>
  `${SYSTEMS.find((name) => navigator.userAgent.includes(name)) ?? t("keys.device")} · ${day(today())}`;

/**
 * A list that an earlier release stored does not say how a key came.
 * @param {Key} key
 */
const isDirect = (key) => key.enrolled === false && !key.invitation_until;

/** @param {Key} key */
export function keyName(key) {
  const unnamed = key.invitation_until ? "join.invitation" : isDirect(key) ? "keys.direct" : "company.unnamed";
  return [...new Set([key.invited_as, key.label])].filter(Boolean).join(" · ") || t(unnamed);
}

/** @param {Key} key */
export const keyOrigin = (key) => isDirect(key) && t("keys.not_invited");

/**
 * What is asked before a revocation, after the warning that this key needs.
 * @param {Key} key
 * @param {string} question
 */
export const withKeyWarning = (key, question) => (isDirect(key) ? `${t("keys.warning")}\n\n${question}` : question);
