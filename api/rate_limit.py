"""How often one client may ask: a token bucket for each address."""

import ipaddress
import math
import time
from collections import OrderedDict
from collections.abc import Callable

DEFAULT_REQUESTS_PER_S = 50
BURST_S = 20  # a client that was quiet may use this many seconds' worth at once, as a phone back in signal does
MAX_CLIENTS = 50_000


def _client_of(host: str) -> str:
    """One IPv6 subscriber has a whole /64."""
    if ":" not in host:
        return host
    try:
        address = ipaddress.IPv6Address(host)
    except ValueError:
        return host
    return str(address.ipv4_mapped or address.packed[:8].hex())


class RateLimit:
    """Used from the event loop only, so it needs no lock."""

    def __init__(self, requests_per_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self.requests_per_s, self._clock = requests_per_s, clock
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()  # client → tokens, and when

    def wait_s(self, host: str) -> int:
        """Counts a request and gives 0, or gives the seconds until there is room for it."""
        if not self.requests_per_s:
            return 0
        client, now, full = _client_of(host), self._clock(), self.requests_per_s * BURST_S
        tokens, then = self._buckets.pop(client, (full, now))
        tokens = min(full, tokens + (now - then) * self.requests_per_s)
        self._buckets[client] = (tokens - 1 if tokens >= 1 else tokens, now)
        if len(self._buckets) > MAX_CLIENTS:
            self._buckets.popitem(last=False)
        return 0 if tokens >= 1 else math.ceil((1 - tokens) / self.requests_per_s)
