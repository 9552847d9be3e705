"""Errors, notes and interruptions."""

import inspect
import pickle
import signal
import threading
import time
import warnings

import immstart
import pytest

JOBS = {"release": [0, 1, 2], "work": [4, 2, 2]}


@pytest.mark.parametrize(
    ("jobs", "keywords", "kind", "words", "attributes"),
    [
        (JOBS, {"machines": -3}, immstart.InputError, 'machines is "-3"', {"keyword": "machines"}),
        (JOBS, {"alpha": 0.5}, immstart.InputError, "alpha is 0.5", {"keyword": "alpha"}),
        (JOBS, {"alpha": object()}, immstart.InputError, "alpha is a", {"keyword": "alpha"}),
        (JOBS, {"site": "absent.ron"}, immstart.InputError, "cannot read", {"file": "absent.ron"}),
        (JOBS, {"dynamic_power": 2}, immstart.Infeasible, 'max_speed="none"', {}),
        (JOBS, {"max_sped": 2}, TypeError, "did you mean max_speed", {"keyword": "max_sped"}),
        (JOBS, {"points": 2}, immstart.InputError, "belongs to pareto", {}),
        (JOBS, {"max_speed": 1}, immstart.Infeasible, "machines=3", {"least_machines": 3}),
        (JOBS, {"energy_weight": 0}, immstart.Unbounded, "max_speed", {}),
        (JOBS | {"work": [1, 1, -2]}, {}, ValueError, "row 2.*-2", {"row": 2, "column": "work"}),
        (JOBS | {"work": [1, "soon", 2]}, {}, immstart.InputError, "row 1.*soon", {"row": 1}),
        (JOBS | {"work": [1, None, 2]}, {}, immstart.InputError, "row 1.*missing", {"row": 1}),
        (JOBS | {"work": [1]}, {}, immstart.InputError, "equally long", {"column": "work"}),
        ({"a": [1], "b": [2], "c": [3]}, {}, immstart.InputError, "column=", {}),
        ({}, {}, immstart.InputError, "no jobs", {}),
        (7, {}, immstart.InputError, "give a path", {}),
        ("absent.csv", {}, immstart.InputError, "cannot read", {"file": "absent.csv"}),
    ],
)
def test_an_error_says_what_and_where(jobs, keywords, kind, words, attributes):
    with pytest.raises(kind, match=words) as raised:
        immstart.solve(jobs, **{"machines": 2} | keywords)
    error = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(error, immstart.Error) and "--" not in str(error)
    assert {name: getattr(error, name) for name in attributes} == attributes


def test_a_file_that_cannot_be_written():
    best = immstart.solve(JOBS, machines=2)
    with pytest.raises(OSError, match="absent/best.json"):
        best.save("absent/best.json")
    with pytest.raises(immstart.InputError, match=".html or .svg"):
        best.report("best.pdf")


def test_notes_are_warnings_at_the_callers_line_and_said_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        trace = immstart.read(JOBS | {"colour": list("rgb")})
        best = immstart.solve(trace, machines=2, horizon=9)
    kinds = [note["kind"] for note in best.notes]
    assert [it.message.kind for it in caught] == kinds == ["columns-not-used", "horizon-unused"]
    assert {it.filename for it in caught} == {__file__}
    assert "give idle_power" in str(caught[1].message)


def test_help_lists_the_keywords():
    assert {"energy_weight", "from_"} <= inspect.signature(immstart.solve).parameters.keys()
    assert "machine_cost: What each machine costs" in immstart.fleet.__doc__


@pytest.fixture
def terminal_ctrl_c():
    """A process started in the background inherits an ignored SIGINT, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_ends_a_solve_from_another_thread(terminal_ctrl_c):
    """That thread can only run if the solve has left the interpreter free. The whole front would take far longer."""
    trace = immstart.read(immstart.generate(50_000, machines=64, load=1.3))
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        immstart.pareto(trace, points=1000)
    # The work itself ends too.
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.3)
        if time.process_time() - before < 0.003:
            return
    pytest.fail("the solve went on")
