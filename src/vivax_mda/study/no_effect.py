"""Notices about keys and links that a study gives and that can change nothing."""

from collections import defaultdict

from vivax_mda.model.mechanisms.testing import Testing
from vivax_mda.model.scenario import ALTERNATIVES, DEFAULTS, idle_keys, preset_keys
from vivax_mda.study.definition import Point
from vivax_mda.study.origins import Links
from vivax_mda.study.timing import latest_end
from vivax_mda.study.wording import phrases

_SURVEY_KEYS = ("survey_test", "survey_ages", "survey_sensitivity")
# Keys that may be idle, each with what must be set for it to act.
_NEEDS = {
    "latency_days": "latent_share",
    "reactive_share": "reactive_people",
    "reactive_targeting": "reactive_people",
    "reactive_strategy": "reactive_people",
    "vector_control_start": "vector_control",
    "vector_control_days": "vector_control",
    "vector_control_half_life_days": "vector_control",
    "immunity_floor": "parasite_immunity_years",
    "immunity_lasts_years": "parasite_immunity_years or clinical_immunity_years",
    "campaign_area": "at_risk_share",
    **dict.fromkeys(_SURVEY_KEYS, "a prevalence or a survey"),
}


def keys_without_effect(points: list[Point]) -> list[str]:
    runs = [(p.scenario, latest_end(p.scenario, p.timing)) for p in points if p.scenario]
    notices = [warning for run in runs for warning in phrases.warnings(*run)]
    notices += [f"{name} has no effect without {_NEEDS[name]}." for name in _unserved(points)]
    notices += [
        f"No strategy here uses {name}, so it has no effect."
        for name in Testing.Keys.model_fields
        if any(getattr(scenario, name) != DEFAULTS[name] for scenario, _ in runs)
        and all(name in idle_keys(scenario) for scenario, _ in runs)
    ]
    fitted = any(p.scenario and p.scenario.burn_in_years and p.observations for p in points)
    if fitted:
        notices.append("What is fitted holds on day 0; set burn_in_years: 0 to start from it.")
    return [*dict.fromkeys(notices)][:5]


def _unserved(points: list[Point]) -> list[str]:
    """An option's own key must serve in that option, and any other key at some point."""
    serves: dict[tuple[str, frozenset[str] | None], bool] = defaultdict(bool)
    for point in points:
        if (scenario := point.scenario) is None:
            continue
        idle, presets = idle_keys(scenario), preset_keys(scenario.preset)
        if not (scenario.prevalence or (point.observations and point.observations.survey)):
            idle |= {*_SURVEY_KEYS}
        for name in _NEEDS:
            if name not in presets and getattr(scenario, name) != DEFAULTS[name]:
                option = point.option_keys if name in point.option_keys else None
                serves[name, option] |= name not in idle
    return [name for (name, _), is_used in serves.items() if not is_used]


def links_without_imports(points: list[Point], links: Links) -> list[str]:
    """Links only divide a site's imports among their origins."""
    linked = [point for point in points if point.scenario and links.origins.get(point.site or "")]
    importing = {
        point.site
        for point in linked
        if any(getattr(point.scenario, name) for name in ALTERNATIVES["importation"])
        or (point.observations and point.observations.gives_imports)
    }
    if not (sites := sorted({point.site or "" for point in linked if point.site not in importing})):
        return []
    return [
        f"The links to {phrases.first_few(sites, 5)} have no effect, since nothing is imported "
        "there. Give importation or imported_share, or the local cases among the links."
    ]
