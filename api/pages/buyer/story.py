"""All that the page tells of a batch, with a bound on how much of it is listed."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from urllib.parse import urlencode

from cerna.api.pages.buyer.carbon import carbon_columns, whole_lot
from cerna.api.pages.buyer.galicia_map import Place, places_of, province_outlines
from cerna.api.pages.buyer.journey import CONVERSIONS, Hop, Stage, route_of, stages_of, travelled_km
from cerna.api.pages.buyer.outline import Outline, outline_of
from cerna.ledger.events.codes import TOKEN_PARAMETER
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import read_statement
from cerna.ledger.replay.monitoring import Listing, monitoring_of
from cerna.ledger.replay.records import Batch, Key, Party, Project
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.witnessed import Witnessed, witnessed_by
from cerna.ledger.views.access import ANYONE, AsDrawn
from cerna.ledger.views.batches import CorrectionView, EventView, batch_view
from cerna.ledger.views.figures import FindingView
from cerna.ledger.views.history import STEPS_ON_A_PAGE, history
from cerna.ledger.views.photos import JPEG_START, PNG_START, for_the_public

STEPS_IN_A_LONG_STORY = 15_000
MAX_PUBLISHED_FILES = 12
MAX_PLOTS_PLACED = 8


@dataclass(frozen=True)
class Detail:
    """How many of each thing the page lists. The rest are counted, and are in the downloads."""

    stages: int
    origins: int
    items: int  # of every other list


# From most to least. The page takes the first that fits its size.
DETAILS = (Detail(16, 8, 12), Detail(12, 4, 5), Detail(8, 2, 2), Detail(0, 1, 1))


@dataclass(frozen=True)
class PublishedFile:
    event: EventView
    digest: str
    name: str
    is_photo: bool


@dataclass(frozen=True)
class Verification:
    entry: int
    date: str
    author: str


class Story:
    def __init__(self, snapshot: Snapshot, batch: Batch, token: str | None, *, is_long: bool = False) -> None:
        self._snapshot = snapshot
        self._token = token
        self.is_long = is_long
        self.is_as_drawn = isinstance(batch, AsDrawn)
        told = history(snapshot.state, batch, STEPS_IN_A_LONG_STORY if is_long else STEPS_ON_A_PAGE)
        self.batch = batch_view(snapshot.state, batch, snapshot.leaves_at, ANYONE, told)
        self.size, self.ledger_key = snapshot.size, snapshot.settings.ledger_key
        self.installations = {each["entry"]: each for each in self.batch["installations"]}
        # The view rounds shares, and thousands of loads would each round to nothing.
        self.shares = told.shares
        self.untold_share = told.untold_share
        self._last_entry = max(
            (max(step.calculated_at, *step.corrections, step.index) for step in told.steps), default=0
        )
        self.whole_lot = whole_lot(self.batch)
        self.carbon = carbon_columns(self.batch)
        self._standing = [event for event in self.batch["events"] if not event["voided"]]
        self._outlines: dict[str, Outline | None] = {}

    def query(self, **parameters: str) -> str:
        """What follows an address about this lot, with its label's token."""
        parameters |= {TOKEN_PARAMETER: self._token} if self._token else {}
        return f"?{urlencode(parameters)}" if parameters else ""

    @property
    def codes(self) -> frozenset[str]:
        """What new events could change the page through: the lot, its projects, and legs that await a receipt."""
        lots = (event["batch"] for event in self._standing if event["to"] and not event["received_on"])
        projects = (each["project_code"] for each in self.installations.values())
        return frozenset((self.batch["code"], *lots, *projects))

    def stages(self, most: int) -> list[Stage]:
        return stages_of(self.batch["events"], most)

    def route(self, stages: list[Stage]) -> list[Hop]:
        return route_of(stages, self.shares)

    @property
    def travelled_km(self) -> Decimal:
        return travelled_km([Stage(self._standing)], self.shares)

    @cached_property
    def creation(self) -> EventView | None:
        """The event that gave the lot its name and code, unless a correction has since put another in its place."""
        own = (event for event in self.batch["events"] if event["batch"] == self.batch["code"])
        return next((event for event in own if "lot" in event["data"]), None)

    @cached_property
    def maker(self) -> EventView | None:
        """The last conversion, if all the wood went through it."""
        conversions = [event for event in self._standing if event["type"] in CONVERSIONS]
        return conversions[-1] if conversions and conversions[-1]["share"] == "1.000" else None

    @cached_property
    def origins(self) -> list[EventView]:
        """Harvests and declarations, the largest share first."""
        found = (event for event in self._standing if not event["takes"])
        return sorted(found, key=lambda event: -self.shares.get(event["entry"], Decimal(0)))

    @cached_property
    def places(self) -> list[Place]:
        return places_of(
            (event, self.share_of([event]), self.outline(event) if rank < MAX_PLOTS_PLACED else None)
            for rank, event in enumerate(self.origins)
        )

    @property
    def provinces(self) -> dict[str, str]:
        return province_outlines()

    @property
    def came_through_a_yard(self) -> bool:
        return any("from_yard" in event["data"] for event in self._standing)

    @cached_property
    def witnesses(self) -> list[Witnessed]:
        """Those who have cosigned a log that holds every event and correction on the page."""
        return witnessed_by(self._snapshot, self._last_entry)

    def share_of(self, events: list[EventView]) -> Decimal:
        return sum((self.shares.get(event["entry"], Decimal(0)) for event in events), Decimal(0))

    @cached_property
    def corrections(self) -> list[tuple[EventView, CorrectionView]]:
        """The latest first."""
        found = ((event, correction) for event in self.batch["events"] for correction in event["corrections"])
        return sorted(found, key=lambda pair: -pair[1]["entry"])

    @cached_property
    def findings(self) -> list[tuple[EventView, FindingView]]:
        """The serious ones first."""
        found = ((event, finding) for event in self._standing for finding in event["findings"])
        return sorted(found, key=lambda pair: not pair[1]["serious"])

    @property
    def verified_m3(self) -> Decimal:
        return sum((Decimal(each["volume_m3"]) for each in self.installations.values() if each["verified"]), Decimal(0))

    @property
    def reversed_m3(self) -> Decimal:
        return sum((Decimal(each["reversed_m3"]) for each in self.installations.values()), Decimal(0))

    @cached_property
    def statuses(self) -> list[str]:
        """It is `verified` only if none is left in stock, and all that was installed has been verified."""
        if self.batch["voided"]:
            return ["voided"]
        left_m3 = Decimal(self.batch["left_m3"] or 0)
        is_whole = all(each["verified"] for each in self.installations.values()) and not left_m3
        holds = {
            "declared": self.batch["document"],
            "calculated": not self.verified_m3 and not self.is_as_drawn,
            "as_drawn": self.is_as_drawn,
            "verified": self.verified_m3 and is_whole,
            "partly_verified": self.verified_m3 and not is_whole,
            "provisional": self.batch["provisional"],
            "in_doubt": self._is_in_doubt(),
            "corrected": self.corrections,
            "reversed": self.reversed_m3,
        }
        return [status for status, applies in holds.items() if applies]

    def _is_in_doubt(self) -> bool:
        """Whether a project that it went into has failed a verification, or been cancelled."""
        state = self._snapshot.state
        projects = state.need_all(Project, sorted({each["project_code"] for each in self.installations.values()}))
        return any(each.status == "cancelled" or monitoring_of(state, each).suspended for each in projects)

    def is_listed(self, project_code: str) -> bool:
        return self._snapshot.state.get(Listing, project_code) is not None

    def verification(self, project_code: str) -> Verification:
        state = self._snapshot.state
        index = state.need(Project, project_code).verified_at
        assert index is not None
        statement = read_statement(read_entry(self._snapshot.leaves_at([index])[index]).signed.statement)
        return Verification(index, statement.date, state.need(Party, state.need(Key, statement.key).party).name)

    def _published(self, digest: str) -> Attachment | None:
        """Naming a digest does not publish it: the file must have been sent as a published one."""
        stored = self._snapshot.attachment(digest)
        is_sound = stored and stored.is_published and stored.attachment.digest == digest
        return stored.attachment if stored and is_sound else None

    def outline(self, event: EventView) -> Outline | None:
        if (digest := event["data"].get("published_plots")) is None:
            return None
        if digest not in self._outlines:
            file = self._published(digest)
            self._outlines[digest] = outline_of(file.content) if file else None
        return self._outlines[digest]

    @cached_property
    def files(self) -> list[PublishedFile]:
        """Those of the largest origins first."""
        events = [*self.origins, *(event for event in self._standing if event["takes"])]
        named: dict[str, EventView] = {}
        for event in events:
            for digest in event["data"].get("published", ()):
                named.setdefault(digest, event)
        return [
            PublishedFile(named[digest], digest, file.name, file.content.startswith((JPEG_START, PNG_START)))
            for digest in list(named)[:MAX_PUBLISHED_FILES]
            if (file := self._published(digest)) and for_the_public(file.content) is not None
        ]
