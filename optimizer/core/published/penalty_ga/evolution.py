"""The steady-state loop. A chromosome has one bit for each copy of each part: cut it, or not."""

from math import inf, log2
from typing import NamedTuple

from ...chance import below, uniform
from ...kernels import Floats, Ints, inner, kernel
from .holes import Sheet, clear, find_place, occupy

PENALTIES = ("linear", "quadratic", "logarithmic")
SELECTIONS = ("tournament", "roulette")
LINEAR, QUADRATIC, LOGARITHMIC = range(3)
TOURNAMENT, ROULETTE = range(2)

WORST = 10  # a child replaces one of this many
SCALING = 0.5  # the paper's g, which leaves the worst individual a slice of the wheel


class Pieces(NamedTuple):
    """One entry for each gene, longest first. A `required` copy is part of its type's least quantity."""

    part: Ints
    length: Ints
    width: Ints
    turns: Ints
    required: Ints
    value: Floats
    forfeit: Floats  # its area times the best value per area: what the penalty is taken of
    knives: int


class Rules(NamedTuple):
    penalty: int
    selection: int
    crossover: float
    mutation: float


class Population(NamedTuple):
    """`genes` has one more row than there are individuals, for the child. `ranking` lists them worst first."""

    genes: Ints
    fitness: Floats
    ranking: Ints
    rng: Ints


@kernel
def evolve(
    pieces: Pieces, rules: Rules, population: Population, sheet: Sheet, first: int, end: int, record: float
) -> tuple[int, float, int]:
    """Do the steps from `first` up to `end`. The first ones of a run fill the population at random.

    Returns early, with the layout on the sheet, when the parts placed are worth more than `record`. Gives the next
    step, the record, and the number of parts placed or -1 if the record stands.
    """
    genes, rng, size = population.genes, population.rng, len(population.fitness)
    child = genes[size]
    for step in range(first, end):
        if step < size:
            for gene in range(len(child)):
                child[gene] = below(rng, 2)
            rank = step
            population.ranking[rank] = step
        else:
            _breed(rules, population, child)
            rank = below(rng, min(WORST, size))
        fitness, value, placed = _evaluate(pieces, rules.penalty, child, sheet)
        _replace(population, rank, min(size, step + 1), fitness)
        if value > record:
            return step + 1, value, placed
    return end, record, -1


@inner
def _breed(rules: Rules, population: Population, child: Ints) -> None:
    """Uniform crossover, then mutation. Big creep moves a gene to another value, so on a bit it is a flip."""
    rng = population.rng
    mother = father = _select(rules.selection, population)
    if uniform(rng) < rules.crossover:
        father = _select(rules.selection, population)
    for gene in range(len(child)):
        inherited = population.genes[mother if uniform(rng) < 0.5 else father, gene]
        child[gene] = inherited ^ (uniform(rng) < rules.mutation)


@inner
def _select(selection: int, population: Population) -> int:
    """A parent: the fitter of two, or one drawn in proportion to its scaled fitness."""
    fitness, rng, size = population.fitness, population.rng, len(population.fitness)
    if selection == TOURNAMENT:
        one, other = below(rng, size), below(rng, size)
        return one if fitness[one] >= fitness[other] else other
    # The wheel, spun by rejection: draw evenly, and keep the draw with the chance of its scaled fitness.
    lowest, highest = fitness[population.ranking[0]], fitness[population.ranking[size - 1]]
    while True:
        one = below(rng, size)
        if uniform(rng) * (highest - lowest + SCALING) <= fitness[one] - lowest + SCALING:
            return one


@inner
def _evaluate(pieces: Pieces, penalty: int, chromosome: Ints, sheet: Sheet) -> tuple[float, float, int]:
    """Fitness, which counts every chosen piece less a penalty; the value really placed; and how many were."""
    holes, placed = clear(sheet), 0
    chosen = value = forfeit = 0.0
    owed, stuck = 0, -1
    for gene in range(len(chromosome)):
        part = pieces.part[gene]
        if gene > 0 and part != pieces.part[gene - 1] and owed > 0:
            value = -inf
        if gene == 0 or part != pieces.part[gene - 1]:
            owed = 0
        owed += pieces.required[gene]
        if chromosome[gene]:
            chosen += pieces.value[gene]
            found = False
            if part != stuck and placed < pieces.knives:
                length, width = pieces.length[gene], pieces.width[gene]
                for turned in range(1 + pieces.turns[gene]):
                    found = found or find_place(sheet, holes, placed, part, length, width, turned)
                    length, width = width, length
            if found:
                holes = occupy(sheet, holes, placed)
                value, placed, owed = value + pieces.value[gene], placed + 1, owed - 1
            else:
                forfeit, stuck = forfeit + pieces.forfeit[gene], part
    if penalty == QUADRATIC:
        forfeit *= forfeit
    elif penalty == LOGARITHMIC:
        forfeit = log2(1 + forfeit)
    return chosen - forfeit, -inf if owed > 0 else value, placed


@inner
def _replace(population: Population, rank: int, ranked: int, fitness: float) -> None:
    """The child takes the place of the individual of this rank, and moves to its own."""
    genes, ranking = population.genes, population.ranking
    individual = ranking[rank]
    for gene in range(genes.shape[1]):
        genes[individual, gene] = genes[len(ranking), gene]
    population.fitness[individual] = fitness
    while rank > 0 and population.fitness[ranking[rank - 1]] > fitness:
        ranking[rank] = ranking[rank - 1]
        rank -= 1
    while rank + 1 < ranked and population.fitness[ranking[rank + 1]] < fitness:
        ranking[rank] = ranking[rank + 1]
        rank += 1
    ranking[rank] = individual
