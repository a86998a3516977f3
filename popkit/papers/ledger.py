"""The replication ledger: every claim of every paper, computed now."""

import importlib
import pkgutil
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from types import ModuleType
from typing import Any

import popkit.papers
from popkit.models.checks import require_choice
from popkit.models.results import Result, Table, plain_html
from popkit.papers.claim import STATUSES, Claim, as_words


def paper_modules() -> dict[str, ModuleType]:
    """Every module of `popkit.papers` that makes claims, in the order of the lessons."""
    names = [found.name for found in pkgutil.iter_modules(popkit.papers.__path__)]
    modules = {name: importlib.import_module(f"popkit.papers.{name}") for name in names}
    papers = [
        (name, module)
        for name, module in modules.items()
        if hasattr(module, "claims") and hasattr(module, "LESSON")
    ]
    return dict(sorted(papers, key=lambda item: item[1].LESSON))


@dataclass(frozen=True, repr=False)
class Ledger(Result):
    """Claims, each with the short name of its paper.

    `unopened` says, for a paper, what code or data its authors published that we have not opened.
    """

    entries: Sequence[tuple[str, Claim]]
    unopened: Mapping[str, str] = field(default_factory=dict)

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

    def _by_paper(self) -> dict[str, "Ledger"]:
        return {
            paper: Ledger([entry for entry in self.entries if entry[0] == paper], self.unopened)
            for paper, _ in self.entries
        }

    def brief(self) -> Table:
        """The ledger at a width that fits a page."""
        rows = []
        for _, each in self.entries:
            computed = as_words(each.computed)
            if each.tolerance and not isinstance(each.tolerance, str):
                computed += f" (our tolerance: {as_words(each.tolerance)})"
            claim = f"{each.claim} ({each.place})"
            rows.append((claim, as_words(each.published), computed, each.status, each.note))
        unopened = " ".join(filter(None, map(self.unopened.get, self._by_paper())))
        header = ["claim", "published", "computed", "status", "note"]
        return Table(self.totals, header, rows, unopened)

    def _repr_html_(self) -> str:
        tables = []
        for paper, claims in self._by_paper().items():
            table = claims.brief()
            tables.append(Table(paper, table.header, table.rows, table.note).as_html(whole=True))
        summary = f"The full ledger. {plain_html(self.totals)}"
        return f"<details><summary>{summary}</summary>{''.join(tables)}</details>"

    def __repr__(self) -> str:
        lines: list[str] = []
        for paper, claims in self._by_paper().items():
            table = claims.brief()
            lines += filter(None, [paper, table.note])
            for claim, published, computed, status, note in table.rows:
                lines.append(f"  [{status}] {claim}")
                details = [f"published: {published}", f"computed:  {computed}", note]
                lines += [f"      {detail}" for detail in details if detail]
            lines.append("")
        return "\n".join([*lines, self.totals])

    def as_markdown(self) -> str:
        """A section with a table for each paper."""
        lines = []
        for paper, claims in self._by_paper().items():
            table = claims.brief()
            lines += [f"## {paper}", "", f"{table.title}. {table.note}".strip(), ""]
            for row in [table.header, ["---"] * len(table.header), *table.rows]:
                cells = (cell.replace("|", r"\|") for cell in row)
                lines.append(f"| {' | '.join(cells)} |")
            lines.append("")
        return "\n".join(lines)


def ledger(paper: str | None = None) -> Ledger:
    """Compute the papers' claims, and set each beside what was published.

    Parameters
    ----------
    paper : {"floods", "seasons", "recovery", "thresholds", "seed_bank"}, optional
        The default is all five.

    Returns
    -------
    Ledger
        In a notebook it shows folded, under its totals.
    """
    modules = paper_modules()
    if paper is not None:
        require_choice("paper", paper, list(modules))
        modules = {paper: modules[paper]}
    return Ledger(
        [(module.PAPER, claim) for module in modules.values() for claim in module.claims()],
        {module.PAPER: getattr(module, "UNOPENED", "") for module in modules.values()},
    )
