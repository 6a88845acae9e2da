"""One run of one method."""

from pkgutil import resolve_name

import numpy as np

from cordon.heuristics.genetic import Generation
from cordon.methods.options import Options, OwnCode
from cordon.models.cuts import Cut
from cordon.solvers.fixed_point import Round
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.workers import Workers


class Run:
    """All that a method can take, and what it leaves behind besides the evaluator's record."""

    def __init__(self, evaluator: Evaluator, options: Options, own: OwnCode) -> None:
        self.evaluator, self.options, self.own = evaluator, options, own
        self.rng = np.random.default_rng(options.seed)
        self.settings = options.settings_for(evaluator.problem)
        self.all_optimal, self.equilibrium = options.all_optimal, options.equilibrium
        self.solver, self.formulation = options.solver, own.formulation or options.formulation
        self.workers = Workers()
        self.trace: list[Round] = []
        self.generations: list[Generation] = []
        self.cuts: list[Cut] | None = None  # a list collects those of `exact`
        self.descends = True  # whether `exact` starts with a local search
        self.stopped: str | None = None

    def call_method(self) -> None:
        code, takes = self.options.chosen.function, self.options.chosen.arguments
        function = resolve_name(code) if isinstance(code, str) else code
        design = function(self.evaluator, *(getattr(self, name) for name in takes))
        if design is not None:
            self.evaluator(design)
