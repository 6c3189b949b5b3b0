// The log's cryptography, by WebCrypto: signed checkpoints, RFC 6962 inclusion proofs and signed statements.

const encoder = new TextEncoder();
const utf8 = (text) => encoder.encode(text);
const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
const same = (a, b) => a.length === b.length && a.every((byte, at) => byte === b[at]);
const sha256 = async (...parts) =>
  new Uint8Array(await crypto.subtle.digest("SHA-256", Uint8Array.from(parts.flatMap((part) => [...part]))));
const importKey = (bytes) => crypto.subtle.importKey("raw", bytes, "Ed25519", false, ["verify"]);
const signs = async (key, signature, text) => crypto.subtle.verify("Ed25519", await importKey(key), signature, utf8(text));

/** Whether this browser has Ed25519. The key is RFC 8032's first test vector. */
export const canVerify = () =>
  importKey(fromBase64("11qYAYKxCrfVS/7TyWQHOg7hcvPapiMlrwIaaPcHURo=")).then(() => true, () => false);

/** The size and root of a C2SP checkpoint, or null unless the verifier key signed it. */
export async function openCheckpoint(note, verifierKey) {
  const [, name, material] = verifierKey.match(/^([^+]+)\+[0-9a-f]{8}\+(.+)$/);
  const key = fromBase64(material);
  const id = (await sha256(utf8(`${name}\n`), key)).slice(0, 4);
  const end = note.lastIndexOf("\n\n") + 1;
  const text = note.slice(0, end);
  const signature = note.slice(end).split("\n")
    .filter((line) => line.startsWith(`— ${name} `))
    .map((line) => fromBase64(line.split(" ")[2]))
    .find((bytes) => same(bytes.slice(0, 4), id));
  const [origin, size, root] = text.split("\n");
  if (!signature || origin !== name || !(await signs(key.slice(1), signature.slice(4), text))) return null;
  return { origin, size: Number(size), root: fromBase64(root) };
}

/** RFC 9162, 2.1.3.2. It halves by division, since shifts stop at 32 bits. */
export async function isIncluded(leaf, index, path, { size, root }) {
  if (!(Number.isInteger(index) && index >= 0 && index < size)) return false;
  let [at, last, hash] = [index, size - 1, await sha256([0], utf8(leaf))];
  const climb = () => ([at, last] = [Math.floor(at / 2), Math.floor(last / 2)]);
  for (const sibling of path.map(fromBase64)) {
    if (last === 0) return false;
    if (at % 2 === 1 || at === last) {
      hash = await sha256([1], sibling, hash);
      while (at % 2 === 0 && at !== 0) climb();
    } else {
      hash = await sha256([1], hash, sibling);
    }
    climb();
  }
  return last === 0 && same(hash, root);
}

/** A leaf's statement, or null unless its key signed it for this ledger. Its bytes are cut out, never rewritten. */
export async function openStatement(leaf, origin) {
  const [, signature, text] = leaf.match(/,"signature":"([^"]+)","statement":(\{.*\}),"v":\d+\}$/s) ?? [];
  if (!text) return null;
  const statement = JSON.parse(text);
  const signed = await signs(fromBase64(statement.key), fromBase64(signature), `cerna-statement-v1\n${text}`);
  return signed && statement.origin === origin ? statement : null;
}
