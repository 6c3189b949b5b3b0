"""What an operator who holds the ledger's key can do to an export."""

import json

from cerna.ledger.audit.export_files import write_export
from cerna.ledger.log.canonical import encode_trusted, to_base64
from cerna.ledger.log.checkpoint import Checkpoint, sign_checkpoint
from cerna.ledger.log.merkle import Frontier, leaf_hash


def entries_of(world):
    with world.ledger.read() as snapshot:
        return [json.loads(leaf) for leaf in snapshot.leaves()]


def entry_for(signed, like):
    return {**like, "statement": json.loads(signed.statement), "signature": signed.signature}


def resealed(world, entries, *, mend_chains=True):
    """Renumbers and relinks the entries, rebuilds the tree and signs it."""
    tree, heads, previous, leaves = Frontier(), {}, "", []
    for index, entry in enumerate(entries):
        chains = {code: heads.get(code, "") for code in entry["chains"]} if mend_chains else entry["chains"]
        leaves.append(encode_trusted({**entry, "index": index, "previous": previous, "chains": chains}))
        tree.add(leaf_hash(leaves[-1]))
        previous = to_base64(leaf_hash(leaves[-1]))
        heads |= dict.fromkeys(chains, previous)
    target = world.home.path.parent / "resealed"
    note = sign_checkpoint(Checkpoint(world.origin, tree.size, tree.root()), world.ledger.ledger_key)
    write_export(target, note, leaves)
    return target
