from types import SimpleNamespace

import numpy as np

from floatline.rcpsp.bounds import highs
from floatline.rcpsp.bounds.linear import Model
from floatline.runtime.search import Search


def two_shares(needed):
    model = Model()
    one, other = model.variables("share", 0, 1, np.arange(2), whole=False)
    model.each(needed, (10**17, one), (10**17, other))
    return model


def test_a_shortfall_is_proved():
    assert highs.is_refuted(two_shares(3 * 10**17), Search())
    assert not highs.is_refuted(two_shares(2 * 10**17), Search())


def test_a_solver_that_wrongly_finds_no_solution_is_not_believed(monkeypatch):
    duals = SimpleNamespace(status=0, ineqlin=SimpleNamespace(marginals=-np.ones(1)))
    answers = [SimpleNamespace(status=2), duals, duals]
    monkeypatch.setattr(highs.optimize, "linprog", lambda *_, **__: answers.pop(0))
    assert not highs.is_refuted(two_shares(2 * 10**17), Search())
    assert not answers
