"""The replication ledger: every claim of every paper, computed now."""

import importlib
import pkgutil
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from types import ModuleType
from typing import Any

import popkit.papers
from popkit.models.checks import require_choice
from popkit.models.results import Result, Table
from popkit.papers.claim import STATUSES, Claim, Value


def paper_modules() -> dict[str, ModuleType]:
    """Every module of `popkit.papers` that makes claims, in the order of the lessons."""
    names = [found.name for found in pkgutil.iter_modules(popkit.papers.__path__)]
    modules = {name: importlib.import_module(f"popkit.papers.{name}") for name in names}
    papers = [(name, module) for name, module in modules.items() if hasattr(module, "claims")]
    return dict(sorted(papers, key=lambda item: item[1].LESSON))


def _text(value: Value) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return value if isinstance(value, str) else f"{value:.5g}"


@dataclass(frozen=True, repr=False)
class Ledger(Result):
    """Claims, each with the short name of its paper."""

    entries: Sequence[tuple[str, Claim]]

    @property
    def totals(self) -> str:
        """How many claims have each status, as a sentence."""
        counts = Counter(claim.status for _, claim in self.entries)
        parts = ", ".join(f"{counts[status]} {status}" for status in STATUSES)
        return f"{len(self.entries)} claims: {parts}"

    def records(self) -> list[dict[str, Any]]:
        """One dict for each claim, fit for JSON."""
        return [{"paper": paper, **asdict(claim)} for paper, claim in self.entries]

    def _table(self) -> Table:
        records = self.records()
        return Table(self.totals, list(records[0]), [list(each.values()) for each in records])

    def brief(self) -> Table:
        """The ledger at a width that fits a page."""
        rows = []
        for _, c in self.entries:
            within = "" if isinstance(c.tolerance, str) else f" (± {_text(c.tolerance)})"
            published = _text(c.published) + within * bool(c.tolerance)
            rows.append((f"{c.claim} ({c.place})", published, _text(c.computed), c.status, c.note))
        return Table(self.totals, ["claim", "published", "computed", "status", "note"], rows)

    def _repr_html_(self) -> str:
        return self.brief().as_html()

    def __repr__(self) -> str:
        lines, last = [], None
        for (paper, _), row in zip(self.entries, self.brief().rows, strict=True):
            claim, published, computed, status, note = row
            lines += ["", paper] * (paper != last) + [f"  [{status}] {claim}"]
            lines += [f"      published: {published}", f"      computed:  {computed}"]
            lines += [f"      {note}"] * bool(note)
            last = paper
        return "\n".join([*lines[1:], "", self.totals])

    def as_markdown(self) -> str:
        """A section with a table for each paper."""
        lines = []
        for paper in dict.fromkeys(paper for paper, _ in self.entries):
            table = Ledger([entry for entry in self.entries if entry[0] == paper]).brief()
            lines += [f"## {paper}", "", f"{table.title}.", ""]
            rows = [table.header, ["---"] * len(table.header), *table.rows]
            lines += [f"| {' | '.join(row)} |" for row in rows] + [""]
        return "\n".join(lines)


def ledger(paper: str | None = None) -> Ledger:
    """Compute the claims of one paper, named by its module such as "recovery", or of them all."""
    modules = paper_modules()
    if paper is not None:
        require_choice("paper", paper, list(modules))
        modules = {paper: modules[paper]}
    return Ledger(
        [(module.PAPER, claim) for module in modules.values() for claim in module.claims()]
    )
