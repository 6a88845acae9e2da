"""The paper's genetic algorithm with an elite strategy, section 3.2.

docs/methods.md says how the steps that can be read in two ways are read here.
"""

from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.errors import InputError
from cordon.support.values import Design, assign_fields, number, whole_number


@dataclass(frozen=True)
class GaSettings:
    """Step 1. The defaults are the paper's, but for `attempts`: the draws for one chromosome."""

    population: int = 200
    generations: int = 30
    elite_share: float = 0.1
    crossover: float = 0.1
    mutation: float = 0.5
    attempts: int = 2000

    def __post_init__(self) -> None:
        for name in ("population", "generations", "attempts"):
            assign_fields(self, **{name: whole_number(getattr(self, name), name, least=1)})
        for name in ("elite_share", "crossover", "mutation"):
            if number(getattr(self, name), name) > 1:
                raise InputError(f"{name} must be between 0 and 1, not {getattr(self, name)}.")


class Generation(NamedTuple):
    """`abandoned` counts the crossovers and mutations that found no feasible gene location.

    The costs are values of the objective.
    """

    generation: int
    best_cost: float
    mean_cost: float
    evaluations: int
    abandoned: int


def genetic_algorithm(
    evaluator: Evaluator, rng: np.random.Generator, settings: GaSettings, history: list[Generation]
) -> None:
    """Run the seven steps, and append each generation to `history`."""
    population = _first_population(evaluator, rng, settings)
    elite_count, abandoned = round(settings.elite_share * settings.population), 0
    while population:
        costs = [evaluator.verdicts[design].rank[0] for design in population]
        row = (len(history) + 1, min(costs), fmean(costs), evaluator.evaluations, abandoned)
        history.append(Generation(*row))
        # Step 7: termination.
        if len(history) >= settings.generations:
            break
        # Step 3: label the best as elitists, and discard as many of the worst.
        ranked = [population[i] for i in np.argsort(costs, kind="stable")]
        elitists, kept = ranked[:elite_count], ranked[: len(ranked) - elite_count]
        # Step 4: cross parents that are matched at random.
        offspring, abandoned = [kept[i] for i in rng.permutation(len(kept))], 0
        for i in range(0, len(offspring) - 1, 2):
            if rng.random() < settings.crossover:
                children = _cross(evaluator, rng, offspring[i], offspring[i + 1])
                offspring[i : i + 2] = children or offspring[i : i + 2]
                abandoned += children is None
        # Step 5: mutate.
        for i, design in enumerate(offspring):
            if rng.random() < settings.mutation:
                mutant = _mutate(evaluator, rng, design)
                offspring[i] = mutant or design
                abandoned += mutant is None
        # Step 6: the elitists join the next generation unaltered.
        population = elitists + offspring
    if total := sum(generation.abandoned for generation in history):
        evaluator.record.note(
            f"The GA gave up {total:,} crossovers and mutations after trying every gene location."
        )


def _first_population(
    evaluator: Evaluator, rng: np.random.Generator, settings: GaSettings
) -> list[Design]:
    """Step 2: draw each chromosome until it is feasible."""
    evaluator.start = "random designs"
    low = [entry.min_checkpoints for entry in evaluator.cordon]
    high = [entry.max_checkpoints for entry in evaluator.cordon]
    found: list[Design] = []
    while len(found) < settings.population:
        draws = (
            evaluator(rng.integers(low, high, endpoint=True)) for _ in range(settings.attempts)
        )
        if (verdict := next((draw for draw in draws if draw.feasible), None)) is None:
            evaluator.record.note(
                f"The GA gave up drawing its first population after {settings.attempts:,} "
                f"infeasible designs in a row, with {len(found)} of {settings.population} found."
            )
            return (found * settings.population)[: settings.population]
        found.append(verdict.design)
    return found


def _cross(
    evaluator: Evaluator, rng: np.random.Generator, one: Design, other: Design
) -> list[Design] | None:
    for cut in rng.permutation(np.arange(1, len(one))):
        children = [one[:cut] + other[cut:], other[:cut] + one[cut:]]
        if all(evaluator(child).feasible for child in children):
            return children
    return None


def _mutate(evaluator: Evaluator, rng: np.random.Generator, design: Design) -> Design | None:
    for gene in rng.permutation(len(design)):
        entry = evaluator.cordon.entries[gene]
        count = int(rng.integers(entry.min_checkpoints, entry.max_checkpoints, endpoint=True))
        mutant = (*design[:gene], count, *design[gene + 1 :])
        if evaluator(mutant).feasible:
            return mutant
    return None
