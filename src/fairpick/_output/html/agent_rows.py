"""Which agent, and which burden, each row of a rule or of a measure is about."""

from collections.abc import Hashable, Iterator, Sequence


def agents_of(labels: Sequence[Hashable], burdens: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield each row's agent id and burden name. Rows on no burden, as the service's, have ""."""
    for label in map(str, labels):
        if len(burdens) > 1:
            agent, _, burden = label.removesuffix(")").rpartition(" (")
            yield agent, burden
        else:
            yield label, "".join(burdens)
