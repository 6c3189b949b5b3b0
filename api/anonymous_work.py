"""What a read costs its sender, and the most that anyone may ask for without a key."""

from cerna.api.rate_limit import RateLimit
from cerna.ledger.problems import refusal

MAX_ANONYMOUS_ROWS = 100_000
# What costs as much as one plain request.
ROWS_PER_REQUEST = 100
BYTES_PER_REQUEST = 100_000
REQUESTS_PER_PDF = 10


class Meter:
    """Charges one read to its address as the work is done, so that requests sent at once cannot outrun the limit."""

    def __init__(self, rate_limit: RateLimit, host: str) -> None:
        self._rate_limit = rate_limit
        self._host = host
        self._rows = 0
        self._unpaid_rows = 0
        self.is_anonymous = True  # until a signature has been checked

    def count_rows(self, rows: int) -> None:
        if not self.is_anonymous:
            return
        self._rows += rows
        if self._rows > MAX_ANONYMOUS_ROWS:
            message = f"Answering would read over {MAX_ANONYMOUS_ROWS:,} records, which needs a party's key."
            remedy = "Sign the request, or ask the seller or the registry for the file."
            raise refusal("too_much_work", message, remedy)
        requests, self._unpaid_rows = divmod(self._unpaid_rows + rows, ROWS_PER_REQUEST)
        if requests and not self._rate_limit.charge(self._host, requests):
            message = "This address has asked for too much at once."
            raise refusal("too_many_requests", message, "Wait a minute, and ask for one file at a time.", retry=True)

    def count_answer(self, size_bytes: int, media_type: str = "") -> None:
        requests = size_bytes // BYTES_PER_REQUEST + REQUESTS_PER_PDF * (media_type == "application/pdf")
        if requests and self.is_anonymous:
            self._rate_limit.charge(self._host, requests)
