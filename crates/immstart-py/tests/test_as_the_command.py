"""Results and files are the command's."""

import datetime
import json
import pickle
from pathlib import Path

import immstart
import numpy as np
import pandas as pd
import pytest

BURSTS, SACCT, CLUSTER = (f"fixtures/generated/{name}" for name in ("bursts.ron", "sacct.txt", "cluster.txt"))
NODE = "fixtures/power/node.csv"

CASES = [
    (f"solve {BURSTS} -m 40 --max-energy 90% --first 200", dict(machines=40, max_energy="90%", first=200)),
    (
        f"solve {SACCT} -m 6 --power-table {NODE} --idle-power 95 --wake-energy 20kJ --reject-fee 1e5 --qos flow",
        dict(machines=6, power_table=Path(NODE), idle_power=95, wake_energy="20kJ", reject_fee=1e5, qos="flow"),
    ),
    (
        f"solve {CLUSTER} --site fixtures/site.ron -m peak --first 60",
        dict(site=Path("fixtures/site.ron"), machines="peak", first=np.int64(60), no_budget=False, alpha=None),
    ),
    (
        f"solve {SACCT} -m 9 --from 2h --column class=State --qos tardiness --due-after 90min",
        dict(
            machines=9, from_="2h", column={"class": "State"}, qos="tardiness", due_after=datetime.timedelta(hours=1.5)
        ),
    ),
    (
        f"solve {BURSTS} -m 30 --first 100 --target p90=2s --target p100=9x --max-speed none",
        dict(machines=30, first=100, target=["p90=2s", "p100=9x"], max_speed="none"),
    ),
    (f"pareto {BURSTS} --points 4 --first 200", dict(points=4, first=200)),
    (f"fleet {BURSTS} --sizes 2..8:3 --max-speed 9 --first 99", dict(sizes=range(2, 9, 3), max_speed=9, first=99)),
    (f"fleet {BURSTS} --machine-costs 1,2.5,70 --first 50", dict(machine_costs=[1, 2.5, 70], first=50)),
    (f"compare {BURSTS} --reject-fee 10 --first 100", dict(reject_fee=10, first=100)),
    (f"inspect {SACCT} --column release=Start --column work=Elapsed", dict(column=["release=Start", "work=Elapsed"])),
    (f"fit-power {NODE}", {}),
    (f"compare {CLUSTER} --power-table {NODE} --serial --first 30", dict(power_table=NODE, serial=True, first=30)),
]


def steady(document):
    return {name: value for name, value in document.items() if name != "solve_seconds"}


def ask(line, keywords):
    question, path = line.split()[:2]
    return getattr(immstart, question.replace("-", "_"))(path, **keywords)


@pytest.mark.parametrize(("line", "keywords"), CASES)
def test_the_json_and_the_attributes(command, line, keywords):
    expected, result = command(line), ask(line, keywords)
    assert steady(result.to_dict()) == steady(expected)
    for name, value in steady(expected).items():
        found = getattr(result, name)
        assert len(found) == len(value) if isinstance(found, pd.DataFrame) else found == value
    assert "object at" not in repr(result) and str(result).count("\n") > 2


@pytest.mark.parametrize(("line", "keywords"), CASES[:4])
def test_the_frame_of_jobs(command, line, keywords):
    command(f"{line} -o expected.csv")
    expected = pd.read_csv("expected.csv", converters={"holds": json.loads}).fillna({"width": 1})
    found = ask(line, keywords).jobs.astype({"machine": float})
    assert set(expected) <= set(found)
    pd.testing.assert_frame_equal(found[list(expected)], expected, check_dtype=False, rtol=1e-15)


@pytest.mark.parametrize(("line", "keywords"), [CASES[1], CASES[5], CASES[6], CASES[8]])
def test_a_pickle_can_do_all_that_its_result_can(line, keywords):
    result = ask(line, keywords)
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert (copy.to_dict(), str(copy), copy._repr_html_()) == (result.to_dict(), str(result), result._repr_html_())
    assert "&lt;svg" in copy._repr_html_()
    for method, ending in [("save", "ron"), ("save", "csv"), ("report", "svg"), ("report", "html")]:
        getattr(result, method)(f"a.{ending}")
        getattr(copy, method)(f"b.{ending}")
        assert Path(f"a.{ending}").read_text() == Path(f"b.{ending}").read_text() != ""


def test_a_saved_solution_verifies_until_it_is_changed(command):
    trace = immstart.read(SACCT, release="start")
    immstart.solve(trace, machines=9).save("best.json")
    assert immstart.verify("best.json", trace).to_dict() == command("verify best.json")
    with pytest.raises(immstart.NotVerified, match="other jobs"):
        immstart.verify("best.json", SACCT, first=10)
    Path("best.json").write_text(json.dumps(json.loads(Path("best.json").read_text()) | {"qos": 1.0}))
    with pytest.raises(immstart.NotVerified, match="qos"):
        immstart.verify("best.json")


def test_a_trace_keeps_its_keywords_and_needs_no_file(command):
    Path("log.txt").write_bytes(Path(SACCT).read_bytes())
    trace = pickle.loads(pickle.dumps(immstart.read("log.txt", release="start")))
    Path("log.txt").unlink()
    for keywords, flags in [({}, ""), ({"first": 30}, "--first 30")]:
        expected = command(f"solve {SACCT} -m 9 --release start {flags}")
        assert steady(immstart.solve(trace, machines=9, **keywords).to_dict()) == steady(expected)


def test_a_timeline_under_a_signal(command):
    Path("carbon.csv").write_text("time,gCO2/kWh\n2025-03-02 00:00,300\n2025-03-05 12:00,80\n2025-03-11 00:00,200\n")
    flags = f"-m 30 --power-table {NODE} --carbon carbon.csv --energy-in carbon --to 2025-03-07 --every day"
    expected = command(f"solve {SACCT} {flags} --timeline expected.csv")
    keywords = dict(machines=30, power_table=NODE, carbon="carbon.csv", energy_in="carbon", every="day")
    log = pd.read_csv(SACCT, sep="|", parse_dates=["Submit"])
    best = immstart.solve(log, to=datetime.date(2025, 3, 7), timeline="found.csv", **keywords)
    assert steady(best.to_dict()) == steady(expected)
    assert Path("found.csv").read_text() == Path("expected.csv").read_text()
    assert best.timeline["from"][1] == pd.Timestamp("2025-03-04", tz="UTC")
    assert best.timeline.carbon_kg.sum() == pytest.approx(best.carbon_kg)
    assert immstart.sweep(log, to="2025-03-07", progress=False, **keywords).carbon_kg[0] == best.carbon_kg


def test_a_generated_trace(command):
    immstart.generate(50, 3, load=0.7, shape="bursts", seed=5).save("trace.json")
    assert json.loads(Path("trace.json").read_text()) == command(
        "generate -n 50 -m 3 --load 0.7 --shape bursts --seed 5"
    )
