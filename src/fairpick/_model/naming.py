"""Agents and sites in text for people: each id with its label beside it."""

import difflib
from collections.abc import Iterable, Mapping
from itertools import islice

from fairpick._base.errors import listing, quote, suggestion


class Names:
    """Names an instance's agents, or its candidates and existing sites."""

    def __init__(self, labels: Mapping[str, str | None], existing: Iterable[str] = ()) -> None:
        """`labels` go by the text of the id. One that is blank, or only repeats its id, is none."""
        self._existing = tuple(existing)
        self._labels = {
            site: text
            for site, label in labels.items()
            if (text := " ".join((label or "").split())) and text != site
        }

    def label(self, site: object) -> str | None:
        return self._labels.get(str(site))

    def plain(self, site: object) -> str:
        """For a table or a page: `S4 (Bear Garden)`, or `S4`."""
        label = self.label(site)
        return f"{site} ({label})" if label else str(site)

    def quoted(self, site: object) -> str:
        """For a message, on one line and of bounded length: `"S4" (Bear Garden)`, or `"S4"`."""
        label = self.label(site)
        return f"{quote(site)} ({quote(label)[1:-1]})" if label else quote(site)

    def listing(self, sites: Iterable[object], most: int = 12) -> str:
        """The first few, each as `quoted` gives it."""
        shown = [self.quoted(site) for site in islice(sites, most + 1)]
        return ", ".join(shown[:most] + ["..."] * (len(shown) > most))

    def suggestion(self, text: object, ids: Iterable[object]) -> str:
        """Return a sentence that offers the one of `ids` which an unknown text may mean, or nothing."""
        if not self._labels and not self._existing:
            return suggestion(text, ids)
        sought, sites = " ".join(str(text).split()).casefold(), list(map(str, ids))
        by_label: dict[str, list[str]] = {}
        for site in filter(self._labels.__contains__, sites):
            by_label.setdefault(self._labels[site].casefold(), []).append(site)
        if sought in by_label:
            return f" {quote(text)} is a label. Give its id, {listing(by_label[sought], 4)}."
        for site in sorted(set(self._existing).difference(sites)):
            if sought in (site.casefold(), self._labels.get(site, site).casefold()):
                return f" {self.quoted(site)} exists already, so it is not a candidate."
        meant = dict(islice(by_label.items(), 5_000)) | {s.casefold(): [s] for s in sites[:5_000]}
        nearest = difflib.get_close_matches(sought, meant, n=1)
        return f" Did you mean {self.quoted(meant[nearest[0]][0])}?" if nearest else ""
