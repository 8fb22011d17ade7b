"""One replicate of a whole group."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vivax_mda.basics.compute.arrays import address_of, copy_of
from vivax_mda.engines.individual.room import copied, with_room
from vivax_mda.engines.individual.state import People, Plan
from vivax_mda.engines.linked.exchange import Group, advance_group


@dataclass
class GroupReplicate:
    people: list[People]
    members: Any  # see `exchange.MEMBER`
    links: Any
    day: int = 0

    def copy(self) -> "GroupReplicate":
        """The two share their logs, so they must not run at once."""
        people = [copied(each) for each in self.people]
        return GroupReplicate(people, copy_of(self.members), copy_of(self.links), self.day)

    def run(self, plans: Sequence[Plan], last_day: int) -> None:
        """There is a plan for each member, from today up to the last day."""
        for people, plan in zip(self.people, plans, strict=True):
            people.plan = plan
        self.members["address"] = [address_of(people.memory) for people in self.people]
        group = Group(
            members=self.members, links=self.links, day=self.day, exchanged_on=-1, last_day=last_day
        )
        while not advance_group(group):
            roomy = self.people[group.stepping] = with_room(self.people[group.stepping])
            self.members["address"][group.stepping] = address_of(roomy.memory)
        self.day = last_day
