"""Run campaigns in a group of linked sites. In a *run*, each site has a campaign of its own."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats, copy_of
from vivax_mda.engines.engine import Needs, Seeds
from vivax_mda.engines.individual.state import People, Plan
from vivax_mda.engines.linked.exchange import EXCHANGE_DAYS, LINK, MEMBER
from vivax_mda.engines.linked.member import Member, Recording
from vivax_mda.engines.linked.replicate import GroupReplicate
from vivax_mda.engines.runner import numbered, outcome_of, recorded_days
from vivax_mda.model import clock
from vivax_mda.model.campaign import Campaign, campaign_of
from vivax_mda.model.outputs import Outcome
from vivax_mda.model.scenario import as_simulated, without_campaign
from vivax_mda.model.start import Start

_BYTES_IN_BLOCK, _BYTES_A_RECORD, _MOST_IN_BLOCK = 250_000_000, 40, 256
_NEVER = np.iinfo(np.int64).max


class LinkedSite(NamedTuple):
    start: Start
    seeds: Seeds
    # The share of its imports from other sites, by their place in the group.
    # The rest come from outside.
    origins: Mapping[int, float]


class LinkedOutcome(NamedTuple):
    """Some replicates of one site in one run."""

    run: int
    site: int
    replicates: range
    outcome: Outcome
    # How its imported cases divide, as (origin, replicate). The last origin is the outside.
    origin_shares: Floats
    # Those replicates that were run again with no imports from outside, if there are any.
    closed: Outcome | None


class _Run(NamedTuple):
    campaigns: Sequence[Campaign]
    plans: list[Plan]
    last_day: int


class _Result(NamedTuple):
    """One replicate of a run."""

    recordings: list[Recording]
    cases_by_link: Floats
    cases_from_outside: Floats


def run_group(
    sites: Sequence[LinkedSite],
    runs: Sequence[Sequence[Campaign]],
    replicates: range,
    draw: int = 0,
    record_every: int | None = None,
    is_closed: Callable[[int, int], bool] | None = None,
) -> Iterator[LinkedOutcome]:
    """A site's campaigns must all be in the same place. What is averted is counted against the
    same replicates with no campaign at any site.

    A replicate for which `is_closed(draw, replicate)` holds is also run with the imports from
    outside stopped when the campaign starts. No result depends on the other runs or replicates.
    """
    runs = [[replace(c, scenario=as_simulated(c.scenario)) for c in run] for run in runs]
    alike: dict[tuple[Any, ...], dict[int, list[Needs]]] = defaultdict(dict)
    for index, run in enumerate(runs):
        needs = [Member.needs(c, site.start) for c, site in zip(run, sites, strict=True)]
        alike[tuple((each.past_days, each.hooked) for each in needs)][index] = needs
    for needs_by_run in alike.values():
        siblings = {index: runs[index] for index in needs_by_run}
        needs = [max(own) for own in zip(*needs_by_run.values(), strict=True)]
        records = max(c.end_day for run in runs for c in run) // (record_every or 365) + 10
        each_takes = _BYTES_A_RECORD * records * len(sites) * (len(siblings) + 1)
        size = min(max(_BYTES_IN_BLOCK // each_takes, 1), _MOST_IN_BLOCK)
        for first in range(0, len(replicates), size):
            some = replicates[first : first + size]
            yield from _Block(sites, siblings, needs, some, draw, record_every).outcomes(is_closed)


class _Block:
    """Replicates that some runs share until the first of them acts."""

    def __init__(
        self,
        sites: Sequence[LinkedSite],
        runs: Mapping[int, Sequence[Campaign]],
        needs: Sequence[Needs],
        replicates: range,
        draw: int,
        record_every: int | None,
    ) -> None:
        self.replicates, self.draw = replicates, draw
        campaigns = [campaign for run in runs.values() for campaign in run]
        last_day = max(campaign.end_day for campaign in campaigns)
        self.members: list[Member] = []
        idle, known_arrays = [], dict[bytes, Any]()
        by_site = zip(*runs.values(), strict=True)
        for site, own, own_needs in zip(sites, by_site, needs, strict=True):
            place = without_campaign(own[0].scenario)
            idle.append(campaign_of(place, [], last_day))
            days = recorded_days([*own, idle[-1]], record_every)
            numbers = numbered(replicates, draw)
            self.members.append(
                Member(place, site.start, site.seeds, numbers, days, own_needs, known_arrays)
            )
        self.closing_days = [_exchange_before(clock.burn_in_end(c.scenario)) for c in idle]
        firsts = (min(c.first_act, c.local_from, c.count_from) for c in campaigns)
        parting_day = _exchange_before(min(*firsts, *self.closing_days))
        self.shared = self._planned(idle, 0, parting_day) if parting_day else None
        self.runs = {
            index: self._planned(run, parting_day, max(c.end_day for c in run))
            for index, run in runs.items()
        }
        # A run that does nothing for as long as any other lasts is the comparison already.
        unaided = [
            run
            for run in self.runs.values()
            if all(c.first_act == math.inf and c.end_day == last_day for c in run.campaigns)
        ]
        self.baseline = unaided[0] if unaided else self._planned(idle, parting_day, last_day)
        self.member_table, self.link_table = _tables(sites, self.members)

    def _planned(self, campaigns: Sequence[Campaign], first_day: int, last_day: int) -> _Run:
        """Sites whose verdicts come early run on, since the others import from them."""
        pairs = zip(self.members, campaigns, strict=True)
        return _Run(campaigns, [each.plan(c, first_day, last_day) for each, c in pairs], last_day)

    def outcomes(self, is_closed: Callable[[int, int], bool] | None) -> Iterator[LinkedOutcome]:
        baselines: list[_Result] = []
        results: dict[int, list[_Result]] = {index: [] for index in self.runs}
        closed: dict[int, list[_Result]] = {index: [] for index in self.runs}
        populations = [member.populations() for member in self.members]
        for number in self.replicates:
            replicate = self._shared_start([*map(next, populations)])
            baselines.append(self._result(replicate, self.baseline))
            for index, run in self.runs.items():
                is_known = run is self.baseline
                results[index].append(baselines[-1] if is_known else self._result(replicate, run))
                if is_closed and is_closed(self.draw, number):
                    closed[index].append(self._result(replicate, run, closed=True))
            del replicate  # or a country's would be held beside the next
        for site, member in enumerate(self.members):
            baseline = member.finished([each.recordings[site] for each in baselines])
            for index, run in self.runs.items():
                campaign, if_closed = run.campaigns[site], None
                if closed[index]:
                    finished = member.finished([each.recordings[site] for each in closed[index]])
                    if_closed = outcome_of(member, campaign, finished, None)
                finished = member.finished([each.recordings[site] for each in results[index]])
                outcome = outcome_of(member, campaign, finished, baseline)
                shares = self._origin_shares(site, results[index])
                yield LinkedOutcome(index, site, self.replicates, outcome, shares, if_closed)

    def _shared_start(self, people: list[People]) -> GroupReplicate:
        replicate = GroupReplicate(people, copy_of(self.member_table), copy_of(self.link_table))
        replicate.members["imported_cases"] = [
            each.site.counts["cases_from_imports"] for each in people
        ]
        if self.shared:
            replicate.run(self.shared.plans, self.shared.last_day)
        return replicate

    def _result(self, shared: GroupReplicate, run: _Run, closed: bool = False) -> _Result:
        replicate, ends = shared.copy(), [campaign.end_day for campaign in run.campaigns]
        members = replicate.members
        members["count_from"] = [campaign.count_from for campaign in run.campaigns]
        members["count_until"] = ends
        if closed:
            members["closes_on"] = self.closing_days
        replicate.run(run.plans, run.last_day)
        return _Result(
            [member.recording(end) for member, end in zip(self.members, ends, strict=True)],
            replicate.links["cases"].copy(),
            members["cases_from_outside"].copy(),
        )

    def _origin_shares(self, site: int, results: Sequence[_Result]) -> Floats:
        first, count = (int(self.member_table[name][site]) for name in ("first_link", "links"))
        cases = np.empty((count + 1, len(results)))
        for column, result in enumerate(results):
            cases[:-1, column] = result.cases_by_link[first : first + count]
            cases[-1, column] = result.cases_from_outside[site]
        # Summed row by row, so that rounding does not depend on the number of replicates.
        return cases / np.maximum(cases.cumsum(axis=0)[-1], 1e-9)


def _exchange_before(day: float) -> int:
    return int(day // EXCHANGE_DAYS) * EXCHANGE_DAYS


def _tables(sites: Sequence[LinkedSite], engines: Sequence[Member]) -> tuple[Any, Any]:
    """The members and the links, as they are on day 0."""
    links = [(origin, share, 0) for site in sites for origin, share in site.origins.items()]
    members = np.zeros(len(sites), MEMBER)
    members["links"] = [len(site.origins) for site in sites]
    members["first_link"] = members["links"].cumsum() - members["links"]
    members["outside_share"] = [max(1 - sum(site.origins.values()), 0) for site in sites]
    members["steps_per_day"] = [engine.steps_per_day for engine in engines]
    members["usual_force"] = [engine.usual_force for engine in engines]
    members["recent_force"] = members["recent_factor"] = 1
    members["closes_on"] = _NEVER
    return members, np.array(links, LINK)
