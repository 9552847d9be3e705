"""Policies as Python functions."""

import immstart
import pandas as pd
import polars as pl
import pytest
from gymnasium.utils.env_checker import check_env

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


@pytest.mark.parametrize("ids", [None, [7, 2**60 + 1, 0], ["7", "8", "9"], ["007", "8", "9"], ["7", "b", "9"]])
def test_an_arrivals_id_is_that_in_the_table_of_jobs(ids):
    trace = immstart.read({"release": [0, 1, 2], "work": [1, 1, 1]} | ({"id": ids} if ids else {}))
    speeds = dict(zip(trace.jobs.id, [1, 2, 4], strict=True))
    assert immstart.simulate(trace, lambda arrival: speeds[arrival.id], machines=3).qos == 1.75


@pytest.mark.parametrize("table", [dict, pd.DataFrame, pl.DataFrame, lambda it: pd.DataFrame(it).set_index("id")])
def test_a_schedule_may_be_a_table(table):
    mine = table({"id": list("cab"), "speed": [2.0, None, 0.125], "rejected": [False, True, False]})
    rows = immstart.compare(JOBS, "none", schedule={"mine": mine}, machines=2, reject_fee=50).policies
    assert rows[["name", "qos", "rejected_jobs"]].values.tolist() == [["mine", 1 + 32, 1]]


def test_a_schedule_from_a_solution_beside_a_file_and_a_fault_in_one():
    best = immstart.solve(JOBS, machines=2)
    best.save("best.csv")
    spans = best.jobs[["id"]].assign(duration=pd.to_timedelta(best.jobs.duration * 0.999, unit="s"))
    schedule = {"frame": best.jobs, "spans": spans, "file": "best.csv"}
    ratios = immstart.compare(JOBS, "none", schedule=schedule, machines=2).policies.set_index("name").ratio
    assert ratios.to_dict() == pytest.approx(dict.fromkeys(schedule, 1), rel=1e-3)
    with pytest.raises(immstart.InputError, match='no job "z"') as raised:
        immstart.compare(JOBS, schedule=best.jobs.assign(id=list("azc")), machines=2)
    assert (raised.value.row, raised.value.column) == (1, "id")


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
    score = immstart.simulate(jobs, policy, machines=1, static_power=1, idle_power=1, wake_energy=10, boot_time=0)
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


def test_a_policy_sees_other_columns_and_its_wait_and_gives_its_jobs():
    jobs = {"release": [0, 1, 2, 3], "work": [4, 0, 2, 2], "tokens": [2, 9, 1, 4], "user": list("wxyz")}
    seen = []

    def policy(arrival):
        seen.append((arrival.columns["user"], arrival.wait))
        return arrival.columns["tokens"]

    score = immstart.simulate(jobs, policy, machines=1, queue=True, optimum=False)
    assert seen == [("w", 0), ("y", 0), ("z", 1)] and (score.optimum, score.ratio) == (None, None)
    assert score.jobs[["wait", "speed", "latency"]].values.tolist() == [[0, 2, 2], [0, 1, 2], [1, 4, 1.5]]


def test_a_policys_parameters_are_keys_of_a_sweep():
    def steady(arrival, speed=1):
        return speed

    table = immstart.sweep({"few": JOBS}, {"speed": [2, 4]}, policy=steady, machines=3, workers=1, progress=False)
    assert table[["speed", "qos"]].values.tolist() == [[2, 4], [4, 2]]


@pytest.mark.parametrize(
    ("power", "action"), [({"max_speed": 2}, [0.5]), ({"power_table": "fixtures/power/gpu.csv"}, 6)]
)
def test_an_environment_passes_the_checker_and_pays_the_total(power, action):
    keywords = dict(machines=2, reject_fee=50, energy_weight=0.5, horizon=9, **power)
    env = immstart.Env(JOBS, **keywords)
    check_env(env, skip_render_check=True)
    env.reset()
    steps = [env.step(action) for _ in range(3)]
    assert [step[2] for step in steps] == [False, False, True]
    total = immstart.simulate(JOBS, lambda arrival: 1, **keywords).total
    assert sum(step[1] for step in steps) == pytest.approx(-total)
