"""What calibration tells the user."""

from dataclasses import dataclass

DOES_NOT_HOLD = "The place does not hold its data"  # how a note begins if that check fails


@dataclass(frozen=True)
class Calibration:
    """A scenario's periodic equilibrium or, with a trend, its state today."""

    m0: float
    """Mosquitoes per person at risk on day 0."""
    prevalence: float
    """Yearly mean share of people with blood-stage infection; 0 if not endemic."""
    peak_day: float
    """Day of the year on which prevalence peaks; 0 without seasons or if not endemic."""
    endemic: bool
    """If not, runs start with no human infection and 5% of mosquitoes infectious."""
    incidence: float = 0.0
    """Reported cases per 1000 people a year."""
    importation: float = 0.0
    """Imported infections per 1000 people a year, which `imported_share` may have set."""
    note: str = ""
    """What to bear in mind, if anything."""
    prevalence_by_age: tuple[float, ...] = ()
    """In the age bands 0 to 4, 5 to 14, 15 to 39, and 40 and over; none in the paper's place."""
    illnesses_by_age: tuple[float, ...] = ()
    """Per 1000 people of those ages a year."""
