"""Solve the smelter model at given acid prices: find plans that are exactly feasible, and prove bounds on the best one.

The model is a nonconvex MINLP. Its only nonlinear rows are products of a blend's grade and a stream's tonnes. It is
always maximised, so a bound is an upper bound. Values are in million US$. docs/method.md describes the method, and the
modules are best read in this order:

- The model as arrays: `linear`, `problem`, `compiling`, `patterns`, `stored_plan`.
- Relaxing the products: `relaxation` (McCormick), then `pieces`, `year_rows` and `cutting` (piecewise).
- Bounds: `decomposition` (Dantzig-Wolfe), `branch_and_bound` (its pricing problems), `gap`.
- Plans: `linearisation`, `operations` (successive linear programming), `ipopt`, `local_search`.
- Both together: `tree`, `refinement`, `branch_and_price`.
- The solvers underneath: `highs`, `interior`, `other_solvers`, `presolve`, `scaling`, `clock`.

These words have one meaning throughout:

- A *level* is a blend's grade of one element, rescaled so that its possible range is 0 to 1. A stream's *excess* is
  `level × tonnes`: its content of that element above the least possible, on the same scale.
- A *pattern* is one smelter's integer decisions over the whole horizon. A *combination* is a pattern for each smelter.
- A *plan* is a solution of the exact model, and not only of a relaxation. The *incumbent* is the best plan so far.
- The *shared rows* are the linking constraints between smelters. Most are the supply of concentrate, so their duals
  are also called *concentrate prices*.
- A *cut* is a breakpoint at which a level's range is divided into *pieces*. It is not a cutting plane.
"""
