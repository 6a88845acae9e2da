"""Every method behind one call. A result's status is decided here, and nowhere else."""

import math
from collections.abc import Callable

from cordon.methods.options import Options, OwnCode
from cordon.methods.run import Run
from cordon.models.data.problem import Problem
from cordon.questions.diagnosis import explain_infeasibility
from cordon.questions.evaluate import evaluate_design
from cordon.results.result import GRACE, Result, Status
from cordon.solvers.exact.ranges import contenders
from cordon.solvers.fixed_point import Round
from cordon.solvers.judging.crossing import crossing_bound
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Progress, Record, Stop
from cordon.solvers.judging.traffic import traffic_of
from cordon.solvers.milp import SolverError
from cordon.support.interrupts import faithful_interrupts
from cordon.support.workers import Workers


def solve(
    problem: Problem,
    options: Options,
    on_progress: Callable[[Progress], None] | None = None,
    prime: Callable[[Evaluator], object] | None = None,
    workers: Workers | None = None,
    own: OwnCode | None = None,
) -> Result:
    """`prime` tells the evaluator what the caller already knows, before the method starts."""
    run = new_run(problem, options, on_progress, own)
    run.workers = workers or run.workers
    search(run, prime)
    return conclude(run)


def new_run(
    problem: Problem,
    options: Options,
    on_progress: Callable[[Progress], None] | None = None,
    own: OwnCode | None = None,
) -> Run:
    options.check(problem)
    record = Record(options.time_limit, options.gap, on_progress, not callable(options.method))
    evaluator = options.evaluator(problem, record, options.chosen.proves, own)
    return Run(evaluator, options, own or OwnCode())


def search(run: Run, prime: Callable[[Evaluator], object] | None = None) -> None:
    options, problem, record = run.options, run.evaluator.problem, run.evaluator.record
    proving = options.chosen.proves
    try:
        with faithful_interrupts(record.interrupt):
            if proving and problem.criterion.from_counts:
                record.raise_bound(crossing_bound(problem, run.evaluator.must_cross()))
            elif proving and problem.criterion.sums_queues:
                record.raise_bound(0.0)
            if prime is not None:
                prime(run.evaluator)
            run.call_method()
    except Stop as stop:
        run.stopped = str(stop)
    except SolverError as error:
        run.stopped = "solver"
        record.note(f"{error} The method exact does not rely on a MILP solver.")
    except KeyboardInterrupt:
        run.stopped = "interrupt"


def conclude(run: Run) -> Result:
    evaluator, options, record = run.evaluator, run.options, run.evaluator.record
    best, state = evaluator.incumbent or (None, None)
    bound, end = record.lower_bound, record.now()
    status: Status = "infeasible" if bound == math.inf else "unknown"
    if best is not None:
        tolerance = evaluator.problem.objective.tolerance(best.rank[0])
        closed = bound is not None and evaluator.best_at_most - bound <= tolerance
        status = "optimal" if closed else "feasible"
    ties = None
    if (
        status == "optimal"
        and not run.stopped
        and (options.all_optimal or options.name == "enumerate")
    ):
        ties = tuple(contenders(evaluator))
    flows = [each.flow for each in evaluator.best_states]
    traffic = traffic_of(evaluator.problem, best.design if best else None, flows)
    return Result(
        **vars(traffic),
        objective=best.objective if best else None,
        status=status,
        method=options.name,
        cost=best.cost if best else None,
        lower_bound=end.lower_bound,
        equilibrium=options.equilibrium,
        equilibrium_gap=state.gap if state else None,
        evaluations=end.evaluations,
        nodes=record.nodes,
        seconds=end.seconds,
        seed=options.seed,
        time_limit=options.time_limit,
        stopped=run.stopped,
        notes=(*record.notes, *_remarks(run, status)),
        history=(*record.history, end),
        optimal_designs=ties,
        trace=tuple(_with_true_waits(run, turn) for turn in run.trace),
        generations=tuple(run.generations),
        subject_to=evaluator.additions,
    )


def _with_true_waits(run: Run, turn: Round) -> Round:
    """A verdict has no waits for a design that fails, and finding them is no part of the search."""
    if turn.feasible or run.stopped:
        return turn
    judged = evaluate_design(run.options.evaluator(run.evaluator.problem, Record()), turn.design)
    return turn._replace(waits=tuple(queue.wait for queue in judged.queues) or None)


def _remarks(run: Run, status: Status) -> list[str]:
    evaluator, record, remarks = run.evaluator, run.evaluator.record, []
    problem, best = evaluator.problem, evaluator.best
    doubt, is_complete = record.cheapest_doubt, run.options.chosen.proves and not run.stopped
    if run.options.chosen.proves and doubt < math.inf and (not best or doubt <= best.rank[0]):
        which = f"of cost {doubt:g}" if problem.criterion.from_counts else "that may be the best"
        remarks.append(
            f"A design {which} was rejected without proof: {record.why_doubted}. The bound "
            "allows for it, and a list of optimal designs may lack it."
        )
    elif is_complete and status == "feasible" and problem.criterion.sums_queues:
        remarks.append(
            "The search is complete, but beside all the travel time of this network the equilibria "
            f"cannot fix the total wait to {problem.criterion.share:.2%} of itself. The least lies "
            f"between "
            f"{record.lower_bound:.8g} and {evaluator.best_at_most:.8g}."
        )
    if evaluator.additions:
        remarks.append(
            f"Only designs that satisfy {evaluator.additions} were counted. Any bound or proof is "
            "subject to those additions, and says nothing of the problem without them."
        )
    elif run.own.customise:
        remarks.append(f"The method {run.options.name} ignored customise.")
    left = record.seconds_left + GRACE * record.time_limit
    extra = Record(left if left < math.inf else None)
    try:
        if status == "infeasible" and not evaluator.additions:  # its remedies would ignore them
            remarks.extend(explain_infeasibility(problem, extra))
        elif best and not evaluator.strict:
            precise = evaluate_design(Evaluator(problem, record=extra), best.design)
            word = "infeasible" if precise.proved else "not shown to be feasible"
            verdict = "feasible too" if precise.feasible else f"{word}: {precise.reasons[0]}"
            remarks.append(f"At the precise equilibrium this design is {verdict}.")
    except Stop:
        remarks.append("The time ran out before the result was fully explained.")
    return remarks
