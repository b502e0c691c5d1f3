"""Storm, through stormpy, on our exported models. It is GPL software, used here only as a peer.

`python -m benchmarks.storm` checks that Storm gets our values from what `reliability export` writes.
"""

import re
import sys
import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import stormpy
import stormpy.pars

import reliability
from reliability.report import prism

stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)  # it warns of PRISM's own syntax for rates
PROPERTIES = {"availability": 'R{"success"}=? [LRA]', "mttf": 'R{"time"}=? [F !"up"]'}


def exported(study: reliability.Study, model: str | None = None, symbols: Collection[str] = ()) -> str:
    _, chain, settings = study._chain(model, {})
    source = prism.source(chain, settings)
    return re.sub(r"const double (\w+) = .*;", lambda m: f"const double {m[1]};" if m[1] in symbols else m[0], source)


def build(source: str, formula: str, parametric: bool = False) -> tuple[Any, Any]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.sm").write_text(source)
        program = stormpy.parse_prism_program(str(Path(folder, "model.sm")), prism_compatibility=True)
    properties = stormpy.parse_properties(formula, program)
    return stormpy.build_model[stormpy.RationalFunction if parametric else float](program, properties), properties[0]


def from_matrix(rates: Any, up: Any, initial: int) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        entries, files = rates.tocoo(), [str(Path(folder, name)) for name in ("model.tra", "model.lab")]
        np.savetxt(
            files[0],
            np.column_stack([entries.row, entries.col, entries.data]),
            "%d %d %.17g",
            header="ctmc",
            comments="",
        )
        labels = "".join(f"{state}{' init' * (state == initial)} up\n" for state in np.flatnonzero(up).tolist())
        Path(files[1]).write_text(f"#DECLARATION\ninit up\n#END\n{labels}")
        return stormpy.build_model_from_explicit(*files)


def environment(solver: str | None) -> Any:
    chosen = stormpy.Environment()
    if solver:
        chosen.solver().set_linear_equation_solver_type(getattr(stormpy.environments.EquationSolverType, solver))
    return chosen


def check(model: Any, formula: Any, **options: Any) -> Any:
    return stormpy.model_checking(model, formula, only_initial_states=True, **options).get_value(
        model.initial_states[0]
    )


def main() -> int:
    outcomes = []
    for name in ("heterogeneous-repair", "imperfect-coverage", "dual-warm-standby", "biscuit-plant"):
        study = reliability.load(name)
        for model in study.models:
            for measure, formula in (PROPERTIES | {"reliability": 'P=? [F<=3 !"up"]'}).items():
                ours = study.solve(measure, model=model, time=3 if measure == "reliability" else None)
                theirs = check(*build(exported(study, model), formula))
                theirs = 1 - theirs if measure == "reliability" else theirs
                outcomes.append(abs(ours - theirs) <= 1e-5 * max(1, ours))
                print(f"{'FAILED ' * (not outcomes[-1])}{name} {model} {measure}: {ours:.9g}, Storm {theirs:.9g}")
    print(f"{sum(outcomes)} passed, {len(outcomes) - sum(outcomes)} failed")
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
