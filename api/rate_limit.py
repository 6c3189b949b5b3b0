"""How often one client may ask: a token bucket for each address."""

import ipaddress
import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable

DEFAULT_REQUESTS_PER_S = 50
BURST_S = 20  # a client that was quiet may use this many seconds' worth at once, as a phone back in signal does
MAX_CLIENTS = 50_000
MAX_OWED_REQUESTS = 1_000  # what the largest anonymous answer costs, so that one can always finish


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
    """A request takes one token when it arrives, and more for the work that it turns out to need."""

    def __init__(self, requests_per_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self.requests_per_s, self._clock = requests_per_s, clock
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()  # client → tokens, and when
        self._lock = threading.Lock()

    def _take(self, host: str, wanted: int, *, on_credit: bool) -> float:
        """Returns the tokens that would be left, which is below 0 if there are too few."""
        client, now, full = _client_of(host), self._clock(), self.requests_per_s * BURST_S
        with self._lock:
            tokens, then = self._buckets.pop(client, (full, now))
            tokens = min(full, tokens + (now - then) * self.requests_per_s)
            self._buckets[client] = (tokens - wanted if on_credit or tokens >= wanted else tokens, now)
            if len(self._buckets) > MAX_CLIENTS:
                self._buckets.popitem(last=False)
        return tokens - wanted

    def wait_s(self, host: str) -> int:
        """Counts a request and gives 0, or gives the seconds until there is room for it."""
        if not self.requests_per_s:
            return 0
        return max(0, math.ceil(-self._take(host, 1, on_credit=False) / self.requests_per_s))

    def charge(self, host: str, requests: int) -> bool:
        """Counts work already under way, as so many requests. False once the client owes too many."""
        return not self.requests_per_s or self._take(host, requests, on_credit=True) > -MAX_OWED_REQUESTS
