"""Exported files, solved by each program as a user would: by its own reader, with its defaults."""

import re
import shutil
import subprocess

import highspy
import pyscipopt


def solvers_of_files():
    return ["highs", "scip", *filter(shutil.which, ("cbc", "glpsol"))]


def value_of_file(solver, path):
    """The optimal value, or None if the solver says that there is none."""
    if solver == "highs":
        highs = highspy.Highs()
        highs.silent()
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        highs.run()
        status = highs.modelStatusToString(highs.getModelStatus())
        return {"Optimal": highs.getInfo().objective_function_value, "Infeasible": None}[status]
    if solver == "scip":
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(path))
        scip.optimize()
        assert scip.getStatus() in ("optimal", "infeasible")
        return scip.getObjVal() if scip.getStatus() == "optimal" else None
    answer = path.with_suffix(".txt")
    command = ["cbc", path, "solve", "solution", answer]
    if solver == "glpsol":
        command = ["glpsol", {".lp": "--lp", ".mps": "--freemps"}[path.suffix], path, "-o", answer]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    text = answer.read_text()
    if re.search(r"^(Integer i|I)nfeasible|INTEGER EMPTY", text, re.M):
        return None
    return float(
        re.search(r"(?:^Optimal - objective value|OPTIMAL\nObjective: .* =) (\S+)", text)[1]
    )
