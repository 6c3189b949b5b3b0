"""The guarantee pool that all projects share (§4.5), in tonnes of CO₂e."""

from decimal import Decimal, localcontext

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ARITHMETIC, ZERO
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import Record, State

_POOL_KEY = "common"


class Pool(Record, frozen=True):
    KIND = "pool"

    deposited_t: Decimal = ZERO
    written_down_t: Decimal = ZERO
    drawn_t: int = 0
    released_t: Decimal = ZERO

    @property
    def balance_t(self) -> Decimal:
        """Below zero when a share that was already drawn on is lost too. Later deposits fill that hole first."""
        with localcontext(ARITHMETIC):
            return self.deposited_t - self.written_down_t - self.drawn_t - self.released_t


def pool_of(state: State) -> Pool:
    return state.get(Pool, _POOL_KEY) or Pool(_POOL_KEY)


def with_share(state: State, project: Project, share_t: Decimal) -> Project:
    pool, change_t = pool_of(state), share_t - project.pool_t
    if change_t > 0:
        state.put(replace(pool, deposited_t=pool.deposited_t + change_t))
    elif change_t < 0:
        state.put(replace(pool, written_down_t=pool.written_down_t - change_t))
    return replace(project, pool_t=share_t)


def with_share_restored(state: State, project: Project, share_t: Decimal) -> Project:
    """Takes back a write-down, when the loss behind it was reported wrongly."""
    pool = pool_of(state)
    restored_t = min(max(ZERO, share_t - project.pool_t), pool.written_down_t)
    state.put(replace(pool, written_down_t=pool.written_down_t - restored_t))
    return replace(project, pool_t=project.pool_t + restored_t)


def refund(state: State, credits: int) -> None:
    pool = pool_of(state)
    state.put(replace(pool, drawn_t=pool.drawn_t - credits))


def draw(state: State, credits: int) -> int:
    """Covers as many credits as the pool has whole tonnes for."""
    pool = pool_of(state)
    covered = max(0, min(credits, int(pool.balance_t)))
    state.put(replace(pool, drawn_t=pool.drawn_t + covered))
    return covered


def with_share_released(state: State, project: Project) -> Project:
    """When monitoring ends the project's share leaves the pool, as far as it has not been spent."""
    pool = pool_of(state)
    state.put(replace(pool, released_t=pool.released_t + max(ZERO, min(project.pool_t, pool.balance_t))))
    return replace(project, pool_t=ZERO)
