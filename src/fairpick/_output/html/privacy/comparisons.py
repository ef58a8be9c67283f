"""What the page of a comparison may hold."""

from dataclasses import replace
from typing import Any

from fairpick._analysis.command_line import HIDDEN
from fairpick._analysis.side_by_side import against_the_first
from fairpick._model.lineup import Entry, Lineup
from fairpick._output.html.privacy import Publisher, names_agents
from fairpick._output.html.privacy.redaction import Redaction


def published(lineup: Lineup) -> tuple[Lineup, dict[str, dict[str, Any]]]:
    """Return the copy for a page, and how its plans differ from the first.

    That comes from the originals, since the agents of the copies can no longer be matched by id.
    """
    publisher, versus = Publisher(), against_the_first(lineup)
    private = [each.instance for each in lineup.answers.values() if not names_agents(each.instance)]
    ids = {str(agent) for instance in set(private) for agent in instance.agents}
    for burden in (burden for found in versus.values() for burden in found["burdens"]):
        for group in burden["groups"]:
            group["group"] = HIDDEN if group["group"] in ids else group["group"]

    def shown(entry: Entry) -> Entry:
        if entry.audit is not None:
            audit = publisher.check(entry.audit)
            return replace(entry, audit=audit, answer=audit.answer)
        if entry.answer is not None:
            return replace(entry, answer=publisher.result(entry.answer), saved=None)
        # A reason may name any agent, in the words of rules that no answer has.
        redaction = Redaction(lineup.first, hides_agents=False)
        return replace(entry, reason="" if private else redaction.note(entry.reason))

    call = Redaction(lineup.first, hides_agents=bool(private)).call(lineup.call)
    return replace(lineup, entries=list(map(shown, lineup.entries)), call=call), versus
