"""What holders do with verified credits, and how credits end."""

from typing import Annotated

from cerna.ledger.events.kinds import Choice, PartyCode, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.types.projects import AboutProject

SUB_ACCOUNTS = ("standard", "ecosoc")


class Spending(AboutProject, frozen=True, kw_only=True):
    """Takes the author's credits of one project, lowest serial numbers first."""

    AUTHORS = ("promoter", "buyer")

    credits: Annotated[int, Whole("How many credits", least=1)]
    sub_account: Annotated[str | None, Choice("Take only from this sub-account", SUB_ACCOUNTS)] = None
    first_serial: Annotated[int | None, Whole("Take consecutive credits from this number on", least=1)] = None


class Transfer(Spending, frozen=True, kw_only=True):
    """Passes credits to another party."""

    TYPE = "transfer"
    LOOK = Look(title=("Transferencia", "Transferencia", "Transfer"), menu="Credits")

    to: Annotated[str, PartyCode("The promoter or buyer who receives them")]


class Retirement(Spending, frozen=True, kw_only=True):
    """Uses credits, for good, on behalf of a named beneficiary."""

    TYPE = "retirement"
    LOOK = Look(title=("Retirada", "Retirada", "Retirement"), menu="Credits")

    beneficiary: Annotated[str, Text("On whose behalf; public", longest=120)]
    purpose: Annotated[str | None, Text("What they offset; public")] = None


class Cancellation(Spending, frozen=True, kw_only=True):
    """Destroys credits, with no claim made on them."""

    TYPE = "cancellation"
    LOOK = Look(title=("Cancelación", "Cancelación", "Cancellation"), menu="Credits")

    reason: Annotated[str, Text("Why")]


class Repayment(Spending, frozen=True, kw_only=True):
    """Pays the author's debt from a reversal, by cancelling credits of any project."""

    TYPE = "repayment"
    LOOK = Look(title=("Pagamento da débeda", "Pago de la deuda", "Repayment"), menu="Credits")


class Lapse(AboutProject, frozen=True, kw_only=True):
    """Cancels the credits still held when a project's monitoring has ended."""

    TYPE = "lapse"
    AUTHORS = ("registry",)
    LOOK = Look(title=("Caducidade", "Caducidad", "Lapse"), menu="Credits")
