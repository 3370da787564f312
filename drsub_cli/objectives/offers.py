"""What an objective can offer beyond values and gains, to `anneal`, `exact` and the bounds.

An objective makes an offer by having a method of that name, which takes no argument. A method
that needs one asks for the offer, and never for the objective's class.
"""

from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeVar

from drsub_cli.arrays import Units
from drsub_cli.objectives.forms import CoverageForm, FacilityForm, QuadraticForm
from drsub_cli.objectives.shifted import Shifted


class Form(Protocol):
    def above(self, minimum: Units) -> Self:
        """Return the form of y ↦ f(minimum + y)."""


F = TypeVar("F", bound=Form)


@dataclass(frozen=True)
class Offer(Generic[F]):
    """The name of a method that an objective may have, and the type that it returns."""

    name: str

    def is_made_by(self, objective: object) -> bool:
        """Say whether an objective, or its class, has the method. Nothing is computed."""
        if isinstance(objective, Shifted):
            return self.is_made_by(objective.inner)
        return callable(getattr(objective, self.name, None))

    def of(self, objective: object) -> F | None:
        """Return the form, or None if the objective has none with its present settings."""
        if isinstance(objective, Shifted):
            form = self.of(objective.inner)
            return None if form is None else form.above(objective.minimum)
        return getattr(objective, self.name)() if self.is_made_by(objective) else None


QUADRATIC: Offer[QuadraticForm] = Offer("quadratic_form")
COVERAGE: Offer[CoverageForm] = Offer("coverage_form")
FACILITY: Offer[FacilityForm] = Offer("facility_form")
