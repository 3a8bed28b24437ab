"""HiGHS and OR-Tools. Each is imported on use, because they cannot share a process."""

from typing import Any

import numpy as np
from problems import Answer, LinearProgram


def prepare_highs(lp: LinearProgram) -> Any:
    import highspy

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = lp.a.shape
    model.col_cost_, model.offset_ = lp.cost, lp.offset
    model.col_lower_, model.col_upper_ = lp.lower, lp.upper
    model.row_lower_, model.row_upper_ = lp.row_lower, lp.row_upper
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = lp.a.indptr, lp.a.indices, lp.a.data
    return model


def highs(model: Any, tolerance: float, limit: float, method: str, presolve: str = "on") -> Answer:
    import highspy

    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "time_limit": limit, "solver": method}
    options |= {"presolve": presolve, "run_crossover": "off"}
    if method != "simplex":
        options["kkt_tolerance"] = tolerance
    for name, value in options.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses {name} = {value}")
    solver.passModel(model)
    solver.run()
    solution = solver.getSolution()
    return np.array(solution.col_value), -np.array(solution.row_dual)


def prepare_pdlp(lp: LinearProgram) -> Any:
    from ortools.pdlp.python import pdlp

    model = pdlp.QuadraticProgram()
    model.constraint_matrix = lp.a
    model.objective_vector, model.objective_offset = lp.cost, lp.offset
    model.constraint_lower_bounds, model.constraint_upper_bounds = lp.row_lower, lp.row_upper
    model.variable_lower_bounds, model.variable_upper_bounds = lp.lower, lp.upper
    return model


def or_tools(model: Any, tolerance: float, limit: float) -> Answer:
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp

    settings = solvers_pb2.PrimalDualHybridGradientParams(num_threads=1)
    settings.termination_criteria.time_sec_limit = limit
    criteria = settings.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = tolerance
    settings.handle_some_primal_gradients_on_finite_bounds_as_residuals = False  # as the check does
    result = pdlp.primal_dual_hybrid_gradient(model, settings)
    return np.array(result.primal_solution), -np.array(result.dual_solution)
