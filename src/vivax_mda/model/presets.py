"""Sets of defaults. docs/field.md shows this table, and lists the sources in full."""

from typing import NamedTuple


class Default(NamedTuple):
    value: str  # as a study would write it
    source: str


PRESETS: dict[str, dict[str, Default]] = {
    "paper": {},
    "field": {
        "mosquitoes": Default("regulated", "assumed: mosquitoes do not dwindle by chance"),
        "burn_in_years": Default("0", "the campaign starts from today's state"),
        "biting_variance": Default(
            "1.2 to 2.3", "1.67 in Pvivax_IBM and malariasimulation; the width is assumed"
        ),
        "yearly_variation": Default(
            "0.05 to 0.4", "assumed, in the light of El Oro's series (see validation.md)"
        ),
        "symptomatic_share": Default(
            "15% to 45%",
            "assumed, to match those two models' 335 to 610 illnesses per 1000 a year at 12% "
            "prevalence",
        ),
        "care_seeking": Default(
            "40% to 70%",
            "assumed; with the shares above and below, 8% to 18% of infections are reported, "
            "as in Brazil (Nekkab 2021)",
        ),
        "reporting_rate": Default("70% to 95%", "assumed"),
        "routine_p_blood": Default("95%", "chloroquine with primaquine in malariasimulation"),
        "routine_radical_cure": Default(
            "30% to 60%", "42% with primaquine (Nekkab 2021); the width is assumed"
        ),
        "routine_prophylaxis_days": Default("28", "chloroquine (Ciavarella 2025)"),
        "p_blood": Default("95%", "chloroquine with primaquine in malariasimulation"),
        "p_rad": Default("100%", "published efficacy is per person, which the next key carries"),
        "radical_cure_success": Default(
            "45% to 85%",
            "efficacy 71%, times adherence from 67% up (Nekkab 2021); "
            "97% at a supervised high dose (Taylor 2019); the ends are assumed",
        ),
        "radical_cure_ineligible": Default(
            "8% to 18%",
            "G6PD deficiency 5.5% to 13.5% (Nekkab 2021, PMC10091336), "
            "and an assumed 3 to 4 points for pregnancy and infancy",
        ),
        "prophylaxis_days": Default("28", "chloroquine (Ciavarella 2025)"),
        "coverage": Default("52% to 88%", "Myanmar (PMC10091336) and Aneityum (Kaneko 2000)"),
        "coverage_correlation": Default("0.5", "Pvivax_IBM"),
    },
}
