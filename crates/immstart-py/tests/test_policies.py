"""Policies as Python functions."""

import immstart
import pytest

JOBS = {"id": list("abc"), "release": [2, 0, 1], "work": [2, 4, 2], "class": ["x", None, "y"]}


def test_what_a_policy_sees_and_what_it_costs():
    seen = []

    def policy(arrival):
        seen.append((arrival.id, arrival.class_, arrival.release, arrival.work, arrival.busy, arrival.reject_fee))
        return None if arrival.busy == 2 else 2 if arrival.busy == 0 and arrival.work < 4 else 1

    score = immstart.simulate(JOBS, policy, machines=2, reject_fee=50)
    assert seen == [("b", None, 0, 4, 0, 50), ("c", "y", 1, 2, 1, 50), ("a", "x", 2, 2, 2, 50)]
    # Six seconds at one watt, and one fee.
    assert (score.qos, score.energy, score.total, score.rejected_jobs) == (6, 6, 62, 1)
    assert score.ratio == pytest.approx(62 / immstart.solve(JOBS, machines=2, reject_fee=50).total)


def test_a_function_scores_as_the_same_schedule_does_in_the_command(command):
    trace = immstart.generate(100)
    trace.save("trace.csv")
    trace.jobs.assign(speed=1 + trace.jobs.work)[["id", "speed"]].to_csv("speeds.csv", index=False)
    expected = command("compare trace.csv -m 12 --schedule mine=speeds.csv")["policies"]
    found = immstart.compare("trace.csv", {"mine": lambda arrival: 1 + arrival.work}, machines=12).policies
    assert found.name.tolist() == [row["name"] for row in expected]
    assert found.total.iloc[-1] == pytest.approx(expected[-1]["total"], rel=1e-12)


def test_the_checker_refuses_a_speed_that_the_machines_lack():
    keywords = dict(machines=3, power_table="fixtures/power/gpu.csv")
    score = immstart.simulate(JOBS, lambda arrival: 0.777, **keywords)
    assert (score.status, score.ratio) == ("infeasible", None) and "speed" in score.reason
    assert immstart.simulate(JOBS, lambda arrival: arrival.at_least(0.777), **keywords).status == "feasible"
    assert immstart.simulate(JOBS, lambda arrival: arrival.own_best(), **keywords).ratio == pytest.approx(1)


@pytest.mark.parametrize("timeout", [3, lambda time, busy: 3])
def test_a_timeout_switches_machines_off(timeout):
    def policy(arrival):
        return 1

    policy.timeout = timeout
    jobs = {"release": [0, 100], "work": [1, 1]}
    score = immstart.simulate(jobs, policy, machines=1, static_power=1, idle_power=1, wake_energy=10)
    # Two seconds at 2 W, three at idle, and one wake-up.
    assert score.energy == 4 + 3 + 10


def test_an_exception_comes_back_as_it_was_raised():
    calls, mine = [], LookupError("mine")

    def policy(arrival):
        calls.append(arrival.id)
        raise mine

    with pytest.raises(LookupError) as raised:
        immstart.simulate(JOBS, policy, machines=2)
    assert raised.value is mine and raised.traceback[-1].name == "policy" and calls == ["b"]


@pytest.mark.parametrize("answer", ["fast", 0, -1.0, float("nan"), True])
def test_an_answer_that_is_no_speed(answer):
    with pytest.raises(immstart.InputError, match=f"returned {answer!r} for job b"):
        immstart.simulate(JOBS, lambda arrival: answer, machines=2)
