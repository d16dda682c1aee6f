"""The solvers' parameters. The defaults of the two-stage method are those of the paper."""

from dataclasses import dataclass, field

from rmfs.model.errors import InputError, require_between, require_count, unknown


@dataclass(frozen=True)
class AnnealingSettings:
    """The paper's stage one, which anneals the allocation of orders to stations.

    Attributes:
        t_start: The first temperature.
        t_end: The schedule ends below this temperature.
        cooling: The factor from one temperature to the next.
        swaps: The swaps of two orders that are tried at each temperature.
        levels: If given, the schedule is cut short after that many temperatures.

    Raises:
        InputError: If a value is out of range.

    Examples:
        >>> import rmfs
        >>> brief = rmfs.Settings(sa=rmfs.AnnealingSettings(cooling=0.5, swaps=20))
        >>> result = rmfs.solve(rmfs.generate(12), 2, 2, "sim", settings=brief)
        >>> [len(station.orders) for station in result.plan.stations]
        [6, 6]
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
    """The paper's stage two, a genetic algorithm over each station's order sequence.

    Attributes:
        population: The sequences in one generation.
        generations: How many generations follow the first.
        crossover: The probability that a pair of parents is crossed.
        mutation: The probability that a child mutates.

    Raises:
        InputError: If a value is out of range.

    Examples:
        >>> import rmfs
        >>> brief = rmfs.Settings(ga=rmfs.GeneticSettings(population=10, generations=5))
        >>> result = rmfs.solve(rmfs.generate(12), 2, 2, "sim", settings=brief)
        >>> result.rack_moves >= result.lower_bound
        True
    """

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
    """The effort of the strategy ``joint``.

    Attributes:
        steps: Counted work, at about a million steps a second on one core; 0 builds one plan and
            stops. If None, the effort follows the time limit if there is one, or else the size.

    Raises:
        InputError: If ``steps`` is not a whole number from 0 on.

    Examples:
        >>> import rmfs
        >>> def moves(steps):
        ...     settings = rmfs.Settings(joint=rmfs.JointSettings(steps))
        ...     return rmfs.solve(rmfs.generate(40), 2, 2, settings=settings).rack_moves
        >>> moves(100_000) < moves(0)
        True
    """

    steps: int | None = None

    def __post_init__(self) -> None:
        if self.steps is not None:
            require_count("joint.steps", self.steps, least=0, most=10**15)


@dataclass(frozen=True)
class ExactSettings:
    """How the strategy ``exact`` looks for a proof.

    Attributes:
        time_axis: Whether the model's time counts ``"visits"`` or ``"rounds"``.
        write: The name of an .lp or .mps file to which the model is written.
        warm_start: Whether to begin from a plan by ``joint``, in place of one by ``greedy``.
        max_variables: A model with more variables is not built.
        dynamic_program: Whether to use dynamic programming first. It solves a single station, and
            bounds several.

    Raises:
        InputError: If a value is out of range, or ``write`` has another ending.

    Examples:
        >>> import rmfs
        >>> cold = rmfs.Settings(exact=rmfs.ExactSettings(warm_start=False))
        >>> instance = rmfs.Instance.from_sets(["AB", "BC", "AC"], ["A", "B", "C"])
        >>> result = rmfs.solve(instance, 1, 2, "exact", settings=cold)
        >>> result.rack_moves, result.lower_bound
        (3, 3)
    """

    time_axis: str = "visits"
    write: str | None = None
    warm_start: bool = True
    max_variables: int = 200_000
    dynamic_program: bool = True

    def __post_init__(self) -> None:
        if self.time_axis not in ("visits", "rounds"):
            raise unknown("exact.time_axis", self.time_axis, ("visits", "rounds"))
        require_count("exact.max_variables", self.max_variables)
        if self.write is not None and not str(self.write).endswith((".lp", ".mps")):
            raise InputError(f"exact.write must end in .lp or .mps, not {self.write!r}.")


@dataclass(frozen=True)
class Settings:
    """All solver parameters. A strategy reads the ones that concern it.

    Attributes:
        beam_width: BW, the partial rack sequences that the paper's beam search keeps.
        sa: The paper's simulated annealing.
        ga: The paper's genetic algorithm.
        joint: The effort of ``joint``.
        exact: The model of ``exact``.

    Raises:
        InputError: If ``beam_width`` is out of range.

    Examples:
        >>> import rmfs
        >>> settings = rmfs.Settings(beam_width=5, ga=rmfs.GeneticSettings(generations=10))
        >>> instance = rmfs.Instance.from_sets(["AB", "BC"], ["AB", "C"])
        >>> rmfs.solve(instance, 1, 2, "sim", settings=settings).rack_moves
        2
    """

    beam_width: int = 25
    sa: AnnealingSettings = field(default_factory=AnnealingSettings)
    ga: GeneticSettings = field(default_factory=GeneticSettings)
    joint: JointSettings = field(default_factory=JointSettings)
    exact: ExactSettings = field(default_factory=ExactSettings)

    def __post_init__(self) -> None:
        require_count("BW (beam width)", self.beam_width, most=1_000_000)
