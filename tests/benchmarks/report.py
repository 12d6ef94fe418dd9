"""Alternating rounds, and the table of results."""

from dataclasses import dataclass, field
from statistics import median


@dataclass
class Report:
    """Prints each row as it is measured, and remembers the missed targets."""

    rounds: int
    misses: list = field(default_factory=list)

    async def alternate(self, ours, theirs):
        """Return each side's results. The first round only warms up."""
        results = ([], [])
        for number in range(self.rounds + 1):
            for side in (0, 1) if number % 2 else (1, 0):
                results[side].append(await (ours, theirs)[side]())
        return results[0][1:], results[1][1:]

    def ratio(self, work, results, unit, *, at_least=None, at_most=None):
        """Print the two sides' medians, and the ratio between them."""
        ours, theirs = map(median, results)
        ratio = ours / theirs
        if at_least:
            target = f"≥ {at_least}×"
            met = ratio >= at_least
        elif at_most:
            target = f"≤ {at_most}×"
            met = ratio <= at_most
        else:
            target, met = "", True
        figures = (
            f"{_figure(ours)} {unit}",
            f"{_figure(theirs)} {unit}",
            f"{ratio:.2f}×",
        )
        self._row(work, *figures, target, met=met)

    def limit(self, work, value, unit, under):
        """Print a figure whose target is an absolute limit."""
        figure = f"{_figure(value)} {unit}"
        self._row(work, figure, "", "", f"< {under} {unit}", met=value < under)

    def figures(self, work, ours, theirs):
        """Print two counts that have no target."""
        self._print(work, ours, theirs, "", "")

    def heading(self):
        self._print("Work", "Ours", "Baseline", "Ratio", "Target")
        print("|---" * 5 + "|")

    def _row(self, work, *cells, met):
        if not met:
            self.misses.append(work)
        self._print(work, *cells[:-1], cells[-1] + ("" if met else " MISSED"))

    def _print(self, work, *cells):
        print(
            f"| {work:<50} | {' | '.join(f'{cell:>10}' for cell in cells)} |",
            flush=True,
        )


def _figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
