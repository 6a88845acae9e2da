"""Where each public name comes from."""
# ruff: noqa: F401
# mypy: implicit-reexport

from cordon.api.certificates import audit
from cordon.api.design import assign, check, evaluate, export, locate, meter, solve
from cordon.api.modelling import compare_formulations, curves_of, formulate
from cordon.api.studies import compare, frontier, library, reproduce, sweep, verify, verify_designs
from cordon.experiments.comparison.compare import Comparison
from cordon.experiments.comparison.study import Study
from cordon.experiments.frontier import Frontier
from cordon.experiments.library.cities import grid_city, ring_city
from cordon.experiments.paper.reproduce import Reproduction
from cordon.experiments.sweep import Sweep
from cordon.heuristics.genetic import GaSettings
from cordon.heuristics.starts import first_design, nearest_allowed
from cordon.models.core import design_of, exclude
from cordon.models.data.constraint import SideConstraint
from cordon.models.data.cordon import Cordon
from cordon.models.data.demand import Demand
from cordon.models.data.entry import EntryLink
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.models.queues.standards import Standard
from cordon.questions.assign import Assignment
from cordon.questions.evaluate import Evaluation
from cordon.questions.meter import Metering
from cordon.questions.verifying.verify import Verification
from cordon.readers.scenario import load
from cordon.results.result import Result
from cordon.solvers.equilibrium.calibration import observed_choice
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.solvers.exact.separation import Separator
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.verdict import Verdict
from cordon.solvers.milp import solve_milp
from cordon.solvers.relaxation import lp_bound
from cordon.storage.saved import read_result
from cordon.support.errors import InputError, InputWarning
from cordon.support.workers import Workers
from cordon.writers.results import save
from cordon.writers.scenarios import save_scenario
