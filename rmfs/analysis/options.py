"""What to analyse and how, and what the table alone does not say about a sweep."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rmfs.model.columns import MEASURES, RESERVED_FOR_KEYS
from rmfs.model.errors import InputError, require_between, require_count, require_flag, unknown

if TYPE_CHECKING:
    import pandas as pd

_FORMATS = ("png", "pdf", "svg")
_STYLES = {"colour": "colour", "color": "colour", "grey": "grey", "gray": "grey"}
_PER_INCH = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}  # TeX's point, as \textwidth has it


@dataclass(frozen=True)
class AnalysisOptions:
    """What to analyse and how: the ``analysis.*`` keys.

    Attributes:
        measure: The numeric column to analyse, or several: ``"rack_moves,on_time_pct"`` or a list.
        better: Which end of each measure wins, ``lower`` or ``higher``. A built-in column knows
            its own, and a user's measure may declare it. For any other it is ``lower``.
        alpha: The level of every test. Intervals cover 1 - alpha.
        family: What Holm's method corrects over: each ``panel`` (all pairs at all
            values of x) or the whole ``sweep``.
        difference: The smallest difference that matters, in percent of the baseline's mean.
        power: The wanted chance of detecting that difference.
        strategies: The order of the strategies. The first is the baseline.
        by: The dimensions, in the order swept. Inferred from the table if empty.
        x: The dimension on the x axis. By default the numeric one with most values.
        figures: Whether to write ``figures/``.
        report: Whether to write ``report.html``.
        bound: Whether curves show the lower bound.
        trace: A second column to draw along x beside the measure, a panel per strategy.
        title: The heading of the report.
        compare: The key whose values are tested against each other, within each strategy and each
            value of the other keys.
        order: The order of that key's values. The first is the baseline. By default as swept.
        width: The width of each figure: inches, or text such as ``8.5cm``, ``90mm`` or ``345pt``.
            By default it grows with the number of panels.
        font_size: The size of a figure's axis labels, in points. Other text is in proportion.
        formats: The files of each figure, out of ``png``, ``pdf`` and ``svg``.
        style: ``colour``, or ``grey`` for print without colour.
        font: The name of an installed font for the figures.
        labels: The names to show for columns, strategies and other values, such as
            ``{"sim": "Similarity", "K": "SKUs per rack"}``. The CSV files keep the real names.
        target: The percentage that a fleet must reach in a sweep of ``robots``. By default 98% of
            orders on time in a shift, and otherwise pickers that are 90% busy.
        first_stage: If the spread of this many first replications decided how many more were run,
            as under ``precision``. Intervals and t-tests are then Stein's, which allow for that.

    Raises:
        InputError: If a value is out of range or of the wrong kind.

    Examples:
        >>> import rmfs
        >>> options = rmfs.AnalysisOptions(compare="C", measure="seconds", width="12.7cm")
        >>> options.width_inches
        5.0
    """

    measure: str | tuple[str, ...] = "rack_moves"
    better: str | tuple[str, ...] | None = None
    alpha: float = 0.05
    family: str = "panel"
    difference: float = 5.0
    power: float = 0.8
    strategies: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    x: str | None = None
    figures: bool = True
    report: bool = True
    bound: bool = False
    trace: str | None = None
    title: str | None = None
    compare: str = "strategy"
    order: tuple[str, ...] = ()
    width: float | str | None = None
    font_size: float = 10.0
    formats: tuple[str, ...] = ("png", "pdf")
    style: str = "colour"
    font: str | None = None
    labels: dict[str, str] = field(default_factory=dict, hash=False)
    target: float | None = None
    first_stage: int | None = None

    def __post_init__(self) -> None:
        require_between("analysis.alpha", self.alpha, 0, 0.5)
        require_between("analysis.difference", self.difference, 0)
        require_between("analysis.power", self.power, self.alpha, 1)
        if self.target is not None:
            require_between("analysis.target", self.target, 0, 100, closed=True)
        if self.first_stage is not None:
            require_count("analysis.first_stage", self.first_stage, least=2)
        self._check_measures()
        if self.family not in ("panel", "sweep"):
            raise InputError(f"analysis.family must be panel or sweep, not {self.family!r}.")
        for key in ("figures", "report", "bound"):
            require_flag(f"analysis.{key}", getattr(self, key))
        for key in ("strategies", "by", "order", "formats"):
            object.__setattr__(self, key, _names(key, getattr(self, key)))
        object.__setattr__(self, "labels", _labels(self.labels))
        no_keys = ("rep", *self.measures(), *RESERVED_FOR_KEYS.intersection(MEASURES))
        if not isinstance(self.compare, str) or self.compare in no_keys:
            raise InputError(
                f"analysis.compare must name a key, such as C or strategy, not {self.compare!r}. "
                "To test another result column, set analysis.measure."
            )
        self._check_figures()

    def _check_measures(self) -> None:
        for key in ("measure", "better"):
            if isinstance(getattr(self, key), list | tuple):
                object.__setattr__(self, key, _listed(getattr(self, key)))
        measures = self.measures()
        if not measures or not all(measures):
            raise InputError(
                f"analysis.measure must name a column, or several as in rack_moves,seconds, not "
                f"{self.measure!r}."
            )
        _refuse_repeats("measure", measures)
        for end in _listed(self.better):
            if end not in ("lower", "higher"):
                raise InputError(f"analysis.better must be lower or higher, not {end!r}.")

    def measures(self, columns: Iterable[str] = ()) -> tuple[str, ...]:
        """The names of the measures. That of one of these columns may hold a comma."""
        if isinstance(self.measure, str) and self.measure in list(columns):
            return (self.measure,)
        return _listed(self.measure)

    def by_measure(self, columns: Iterable[str] = ()) -> list["AnalysisOptions"]:
        """These options once for each measure, with that measure alone.

        Raises:
            InputError: If ``better`` is set, but not once for each measure.
        """
        measures = self.measures(columns)
        ends = _listed(self.better) or (None,) * len(measures)
        if len(ends) != len(measures):
            raise InputError(
                f"analysis.better needs lower or higher once for each of {', '.join(measures)}, "
                f"as in analysis.better={','.join(['lower'] * len(measures))}."
            )
        pairs = zip(measures, ends, strict=True)
        return [replace(self, measure=(name,), better=end) for name, end in pairs]

    def check_for_design(self, columns: Iterable[str] = ()) -> None:
        """Raise an InputError if these options cannot apply to a sampled design."""
        if self.compare != "strategy":
            raise InputError(
                f"A sampled design has indices and no paired tests, so analysis.compare="
                f"{self.compare} cannot apply. Leave it out, or sweep a grid."
            )
        if len(measures := self.measures(columns)) > 1:
            raise InputError(
                f"A sampled design has indices of one measure at a time. Set analysis.measure="
                f"{measures[0]}, and get those of the others with `rmfs analyze`."
            )

    def _check_figures(self) -> None:
        if self.width is not None and not 2 <= (self.width_inches or 0) <= 30:
            raise InputError(
                f"analysis.width must be from 2 to 30 inches, not {self.width!r}. Write it like "
                "3.5, 3.5in, 8.5cm, 90mm or 345pt."
            )
        require_between("analysis.font_size", self.font_size, 4, 36, closed=True)
        for name in self.formats or ["[]"]:
            if name not in _FORMATS:
                raise unknown("figure format", name, _FORMATS)
        if self.style not in _STYLES:
            raise unknown("analysis.style", self.style, ("colour", "grey"))
        object.__setattr__(self, "style", _STYLES[self.style])

    @property
    def width_inches(self) -> float | None:
        """``width`` in inches, if it is set."""
        match = re.fullmatch(r"(\d+\.?\d*) ?(in|cm|mm|pt)?", str(self.width))
        return round(float(match[1]) / _PER_INCH[match[2] or "in"], 6) if match else None


def _names(key: str, value: Any) -> tuple[str, ...]:
    """One name or any sequence of them, as a tuple."""
    several = isinstance(value, Iterable) and not isinstance(value, str)
    names = tuple(str(name) for name in (value if several else [value]))
    _refuse_repeats(key, names)
    return names


def _refuse_repeats(key: str, names: tuple[str, ...]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"analysis.{key} names '{name}' twice. List each once.")


def _listed(value: Any) -> tuple[str, ...]:
    """The names in a list, or in a text between commas."""
    if value is None:
        return ()
    if isinstance(value, list | tuple):
        return tuple(map(str, value))
    return tuple(name.strip() for name in str(value).split(","))


def _labels(labels: Any, prefix: str = "") -> dict[str, str]:
    """A flat copy: YAML may have nested ``floor.speed`` as ``{floor: {speed: …}}``."""
    if not isinstance(labels, Mapping):
        raise InputError(
            f"analysis.labels must map names to labels, not {labels!r}. Write it like "
            "analysis.labels.sim=Similarity."
        )
    flat: dict[str, str] = {}
    for name, text in labels.items():
        if isinstance(text, Mapping):
            flat |= _labels(text, f"{prefix}{name}.")
        elif text is not None:
            flat[f"{prefix}{name}"] = str(text)
    return flat


DEFAULTS = AnalysisOptions()


class Source(NamedTuple):
    """One of several merged results: its runs, and the keys that shape its Holm families alone."""

    table: "pd.DataFrame"
    by: tuple[str, ...]
    x: str | None
    family: str


@dataclass(frozen=True)
class About:
    """Facts about the sweep behind a table.

    Attributes:
        provenance: JSON-like facts to show in the report.
        command: The shell command of the sweep. The advice on replications extends it.
        notes: Caveats to show in the terminal and in the report.
        expected_runs: How many rows the finished sweep would have.
        design: For a sampled design, its ``method`` (``sobol`` or ``morris``), the ``keys``
            that it varies, its number of ``samples`` and, for Morris, of ``levels``.
        alerts: Warnings that come before all else, such as an overdrawn rack.
        plan: For a single cell on files, the facts of its best plan, as label and text.
        plan_figures: PNG files of that plan, each with its caption.
        convergence: CSV files with a row per improvement: ``run``, ``seconds``, ``rack_moves``.
        swept: The values of each swept key, in the order given.
        directions: ``lower`` or ``higher`` for each column whose measure declared the better end.
        sources: For merged results, each folder or file as it would be analysed alone.
        reps_in_file: The waves or days that the file of orders has, and so the most replications.
        announced: The notes that the terminal has shown before the runs, and does not repeat.
    """

    provenance: Mapping[str, Any] = field(default_factory=dict)
    command: str | None = None
    notes: tuple[str, ...] = ()
    expected_runs: int | None = None
    design: Mapping[str, Any] | None = None
    alerts: tuple[str, ...] = ()
    plan: Mapping[str, str] = field(default_factory=dict)
    plan_figures: Mapping[Path, str] = field(default_factory=dict)
    convergence: tuple[Path, ...] = ()
    swept: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    directions: Mapping[str, str] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    reps_in_file: int | None = None
    announced: tuple[str, ...] = ()
