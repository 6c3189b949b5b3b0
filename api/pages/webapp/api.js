// The ledger's API. Reads are signed requests; statements carry their own signatures.
import { base64, signText } from "./signing.js";
import { recall } from "./storage.js";

const PING_WAIT_MS = 10_000;
const READ_WAIT_MS = 60_000;
const UPLOAD_WAIT_MS = 600_000;

// The ledger, or this app, said no: nothing was written.
export class Refusal extends Error {
  constructor(problems) {
    super(problems[0].code);
    this.problems = problems;
  }
}
export const refusal = (code, more) => new Refusal([{ code, ...more }]);

// No answer that can be trusted: what was sent may or may not have been written.
export class NoAnswer extends Error {}

let clockOffsetMs = 0;

async function exchange(target, options, waitMs) {
  let response, body;
  try {
    response = await fetch(target, { ...options, cache: "no-store", signal: AbortSignal.timeout(waitMs) });
    body = await (response.headers.get("Content-Type")?.includes("json") && !options.file
      ? response.json()
      : response.blob());
    if (options.file && !response.ok) body = JSON.parse(await body.text());
  } catch {
    throw new NoAnswer();
  }
  // A phone's clock may be wrong, and a signed request is good for five minutes.
  if (response.headers.has("Date")) clockOffsetMs = Date.parse(response.headers.get("Date")) - Date.now() || 0;
  if (response.ok && options.file) body.headers = response.headers;
  if (response.ok && (options.file || !(body instanceof Blob))) return body;
  if (response.status < 500 && ![408, 429].includes(response.status) && body.errors?.length)
    throw new Refusal(body.errors);
  throw response.status === 413 ? refusal("too_large") : new NoAnswer();
}

async function signed(method, path, query, options = {}) {
  const { key, origin } = await recall("device");
  const pairs = Object.entries(query ?? {}).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => [name, each]),
  );
  const target = `/api/v1${path}${pairs.length ? `?${new URLSearchParams(pairs)}` : ""}`;
  const time = Math.floor((Date.now() + clockOffsetMs) / 1000);
  const signature = await signText(key, ["cerna-request-v1", origin, method, target, time].join("\n"));
  const headers = { Authorization: `Cerna key=${key.public},time=${time},signature=${signature}` };
  return exchange(target, { ...options, method, headers }, method === "GET" ? READ_WAIT_MS : UPLOAD_WAIT_MS);
}

export const about = () => exchange("/api/v1/ledger", {}, PING_WAIT_MS);
export const proofOf = (index) => exchange(`/api/v1/proofs/inclusion?index=${index}`, {}, READ_WAIT_MS);
export const get = (path, query) => signed("GET", path, query);
export const download = (path, query) => signed("GET", path, query, { file: true });
export const post = (path, body, query) =>
  signed("POST", path, query, { body: body instanceof Blob ? body : JSON.stringify(body) });

export async function getAll(path, query) {
  const items = [];
  for (let after = ""; after !== null;) {
    const page = await get(path, { ...query, after, limit: 500 });
    items.push(...page.items);
    after = page.next;
  }
  return items;
}

// All or nothing, and safe to repeat: the same statements get their first receipts.
export async function submit(statements, files = []) {
  const attachments = files.map(({ name, salt, content }) => ({ name, salt: base64(salt), content: base64(content) }));
  const options = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ statements, attachments }),
  };
  const { receipts } = await exchange("/api/v1/statements/bulk", options, files.length ? UPLOAD_WAIT_MS : READ_WAIT_MS);
  if (!statements.every(({ statement }, place) => receipts?.[place]?.id === statement.id)) throw new NoAnswer();
  return receipts;
}
