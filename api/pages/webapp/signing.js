// Keys, statements and attachments, as docs/reference/log-format.md defines them.
const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const ED25519 = { name: "Ed25519" };
const MAX_KEY_TRIES = 8;
const PKCS8_PREFIX = [0x30, 0x2e, 2, 1, 0, 0x30, 5, 6, 3, 0x2b, 0x65, 0x70, 4, 0x22, 4, 0x20];

export const utf8 = (text) => new TextEncoder().encode(text);
export const random = (count) => crypto.getRandomValues(new Uint8Array(count));
const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

export function base64(bytes) {
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192)
    text += String.fromCharCode(...bytes.subarray(start, start + 8192));
  return btoa(text);
}

export const toUrlSafe = (bytes) => base64(bytes).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
export const fromUrlSafe = (text) =>
  Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));

export const newId = () => hex(random(16));
export const newCode = () => Array.from(random(16), (byte) => ALPHABET[byte % 32]).join("");
export const grouped = (code) => code.match(/.{4}/g).join("-");

// The code in what was typed or scanned, forgiving case, dashes and look-alike letters.
export function readCode(typed) {
  const bare = typed.trim().replace(/^.*\/b\/|[?#].*$/g, "");
  const code = bare.toUpperCase().replace(/[-\s]/g, "").replaceAll("O", "0").replace(/[IL]/g, "1");
  return /^[0-9A-HJKMNP-TV-Z]{16}$/.test(code) ? code : null;
}

// RFC 8785, for the subset that statements use.
export function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  const names = Object.keys(value)
    .filter((name) => value[name] !== undefined)
    .sort();
  return `{${names.map((name) => `${JSON.stringify(name)}:${canonical(value[name])}`)}}`;
}

// The private half can sign but never be read, not even by this app.
// WebKitGTK fails when either half begins with a zero byte (WebKit bug 307095), so a failure draws another key.
export async function newKey() {
  for (let tries = 1; ; tries++) {
    try {
      const { privateKey, publicKey } = await crypto.subtle.generateKey(ED25519, false, ["sign"]);
      return { secret: privateKey, public: base64(new Uint8Array(await crypto.subtle.exportKey("raw", publicKey))) };
    } catch (error) {
      if (error.name !== "OperationError" || tries === MAX_KEY_TRIES) throw error;
    }
  }
}

// An invitation's secret. Its first byte is never zero, since WebKitGTK could not open it.
export function newSeed() {
  const seed = random(32);
  return seed[0] ? seed : newSeed();
}

export async function invitationKey(seed) {
  const secret = await crypto.subtle.importKey("pkcs8", Uint8Array.of(...PKCS8_PREFIX, ...seed), ED25519, true, [
    "sign",
  ]);
  return { secret, public: base64(fromUrlSafe((await crypto.subtle.exportKey("jwk", secret)).x)) };
}

export const signText = async (key, text) =>
  base64(new Uint8Array(await crypto.subtle.sign(ED25519, key.secret, utf8(text))));

export async function signStatement(key, origin, { id = newId(), type, date, data }) {
  const text = canonical({ v: 1, id, origin, type, key: key.public, date, data });
  return { statement: JSON.parse(text), signature: await signText(key, `cerna-statement-v1\n${text}`) };
}

const sha256 = async (...parts) =>
  new Uint8Array(await crypto.subtle.digest("SHA-256", await new Blob(parts).arrayBuffer()));

// The id that a sheet's row with this `ref` gets (drafting/identity.py), so a ticket counts once however it arrives.
// A timber event's ticket is also known by `more`: its type, year and lot.
export const ticketId = async (party, ref, ...more) =>
  hex(
    await sha256(await sha256(canonical([party, "ref", ...[ref, ...more].map((part) => part.toLowerCase())])), "0"),
  ).slice(0, 32);

export async function attachment(name, content) {
  const salt = random(32);
  return {
    name: name.replace(/[\x00-\x1f]/g, " ").slice(-120) || "file",
    salt,
    content,
    digest: hex(await sha256(salt, content)),
  };
}

export const privateDetails = async (details) => ({
  ...(await attachment("private.json", utf8(canonical(details)))),
  details,
});
