"""The solvers' parameters. The defaults of the two-stage method are those of the paper."""

from dataclasses import dataclass, field

from rmfs.model.errors import InputError, require_between, require_count, unknown


@dataclass(frozen=True)
class AnnealingSettings:
    """Stage one: ``swaps`` tries per temperature, from ``t_start`` until below ``t_end``.

    ``levels`` cuts the schedule short after that many temperatures.
    """

    t_start: float = 1000.0
    t_end: float = 0.01
    cooling: float = 0.95
    swaps: int = 100
    levels: int | None = None

    def __post_init__(self) -> None:
        require_between("sa.t_start", self.t_start, 0)
        require_between("sa.t_end", self.t_end, 0)
        require_between("sa.cooling", self.cooling, 0, 1)
        require_count("sa.swaps", self.swaps, least=0)
        if self.levels is not None:
            require_count("sa.levels", self.levels, least=0)


@dataclass(frozen=True)
class GeneticSettings:
    """Stage two. ``crossover`` is a probability per pair of parents, ``mutation`` per child."""

    population: int = 60
    generations: int = 100
    crossover: float = 0.99
    mutation: float = 0.10

    def __post_init__(self) -> None:
        require_count("ga.population", self.population, most=100_000)
        require_count("ga.generations", self.generations, least=0)
        require_between("ga.crossover", self.crossover, 0, 1, closed=True)
        require_between("ga.mutation", self.mutation, 0, 1, closed=True)


@dataclass(frozen=True)
class JointSettings:
    """With no ``steps``, the effort follows the time limit if there is one, or else the size."""

    steps: int | None = None

    def __post_init__(self) -> None:
        if self.steps is not None:
            require_count("joint.steps", self.steps, least=0, most=10**15)


@dataclass(frozen=True)
class ExactSettings:
    """``write`` names an .lp or .mps file for the model, whose time counts visits or rounds.

    ``warm_start`` begins from a plan by ``joint``, in place of one by ``greedy``.
    """

    time_axis: str = "visits"
    write: str | None = None
    warm_start: bool = True
    max_variables: int = 200_000

    def __post_init__(self) -> None:
        if self.time_axis not in ("visits", "rounds"):
            raise unknown("exact.time_axis", self.time_axis, ("visits", "rounds"))
        require_count("exact.max_variables", self.max_variables)
        if self.write is not None and not str(self.write).endswith((".lp", ".mps")):
            raise InputError(f"exact.write must end in .lp or .mps, not {self.write!r}.")


@dataclass(frozen=True)
class Settings:
    """All solver parameters. A strategy reads the ones that concern it."""

    beam_width: int = 25
    sa: AnnealingSettings = field(default_factory=AnnealingSettings)
    ga: GeneticSettings = field(default_factory=GeneticSettings)
    joint: JointSettings = field(default_factory=JointSettings)
    exact: ExactSettings = field(default_factory=ExactSettings)

    def __post_init__(self) -> None:
        require_count("BW (beam width)", self.beam_width, most=1_000_000)
