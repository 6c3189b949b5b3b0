import base64

from cerna.ledger.log.keys import SigningKey


def test_an_invitation_links_to_the_seed_of_a_registered_key(cerna, world, server):
    for where in ((), ("--server", server)):
        made = cerna.json("party", "invite", "mill", "--days", "2", *where)
        address, _, fragment = made["link"].partition("#")
        seed = base64.urlsafe_b64decode(fragment.removeprefix(f"/join/{world.code('mill')}/") + "=")
        newest = cerna.json("party", "keys", "mill")[-1]
        assert address.endswith("/app")
        assert (newest["public_key"], newest["invitation_until"]) == (SigningKey(seed).public, made["until"])


def test_the_registry_invites_a_party_whose_key_is_elsewhere(cerna, world):
    cerna("party", "add", "Portes Exemplo", "--role", "haulier", "--public-key", SigningKey.generate().public)
    printed = cerna("party", "invite", "Portes Exemplo")
    assert "█" in printed
    assert "Phones need HTTPS" in printed
    assert "Only a party or the registry" in cerna.refused("party", "invite", "Portes Exemplo", "--as", "mill")
