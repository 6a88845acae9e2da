import re
import warnings

import numpy as np
import pytest
from cases import random_problem
from files import (
    LINKS_CSV,
    NET_TNTP,
    NODES_CSV,
    SCENARIO,
    SQUARE_CSV,
    TRIPS_CSV,
    TRIPS_TNTP,
    lines,
    write,
)

import cordon

PLAIN = SCENARIO.format(network="links.csv", trips="trips.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            PLAIN + "max_wiat = 3",
            "line 10: cordon.max_wiat is not a known key. Did you mean 'max_wait'",
        ),
        (PLAIN + "max_wait = -3", "line 10: cordon.max_wait is -3, but must be greater than 0"),
        (PLAIN + "cost = nan", "line 10: cordon.cost is nan, but must be a finite number"),
        (PLAIN + "min_checkpoints = 1.5", "must be a valid integer"),
        (PLAIN + "min_checkpoints = 13", "above its max_checkpoints"),
        (PLAIN + "links = [4]", "either inside or links"),
        (PLAIN + "[cordon.link.3]\ncost = 2", "line 10: cordon.link.3: 3 is not an entry link"),
        (PLAIN + "[cordon.link.4]\ncosts = 2", "Did you mean 'cost'"),
        (PLAIN + "[demand.choice]\ntime_coefficient = 0.1", "must be less than 0"),
        (PLAIN + "[[constraint]]\ncoefficients = { 1 = 1 }\nat_most = 2", "1 is not an entry link"),
        (PLAIN + "[gaa]", "Did you mean 'ga'"),
        (PLAIN + "cost = ", "not valid TOML"),
        (PLAIN.replace("[5]", "[55]"), "line 8: cordon.inside: The network has no node 55"),
        (PLAIN.replace("[5]", "[1, 2, 3, 4, 5]"), "no entry link"),
        (PLAIN.replace("links.csv", "link.csv"), "does not exist. Did you mean 'links.csv'"),
        (PLAIN.replace("links.csv", "$CORDON_UNSET/a"), "$CORDON_UNSET, which is not set"),
        (PLAIN.replace('file = "trips.csv"', ""), "needs either file, or productions"),
        (PLAIN[PLAIN.index("[demand]") :], "network is missing"),
    ],
)
def test_a_bad_scenario_names_its_key(tmp_path, text, message):
    with pytest.raises(cordon.InputError, match=re.escape(message)) as error:
        cordon.load(write(tmp_path, {"scenario.toml": text}))
    assert "scenario.toml" in str(error.value)


def test_values_for_one_link_side_constraints_and_variables_in_paths(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADS", str(tmp_path))
    text = PLAIN.replace("links.csv", "$ROADS/links.csv") + (
        "min_checkpoints = 10\n[cordon.link.5]\ncost = 1.5\nmax_checkpoints = 20\n"
        "[[constraint]]\ncoefficients = { 5 = 1 }\nat_least = 15\n"
    )
    result = cordon.solve(write(tmp_path, {"scenario.toml": text}))
    assert (result.design, result.cost) == ((10, 15), 32.5)


def test_observed_preferences_keep_the_flows_of_the_trip_table(tmp_path):
    scenario, choice = write(tmp_path, {}), {"demand.choice.time_coefficient": -0.1}
    observed = cordon.load(scenario, choice | {"demand.choice.preference": "observed"})
    fixed = cordon.assign(scenario).flow
    assert cordon.assign(observed).flow == pytest.approx(fixed, abs=1e-5)
    assert cordon.assign(cordon.load(scenario, choice)).flow != pytest.approx(fixed, abs=10)


@pytest.mark.parametrize("seed", range(15))
def test_row_order_names_and_hours_do_not_change_the_cost(tmp_path, seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    scenario = cordon.save_scenario(problem, tmp_path)
    cost = cordon.solve(problem).cost
    assert cordon.solve(scenario).cost == cost

    nodes = problem.network.nodes
    names = dict(zip(nodes, rng.permutation(10**6)[: len(nodes)] * 7001, strict=True))
    for path in tmp_path.glob("*.csv"):
        header, *rows = (line.split(",") for line in path.read_text().splitlines())
        rows = [[names.get(cell, cell) for cell in rows[i]] for i in rng.permutation(len(rows))]
        if path.name == "links.csv":
            rows = [[*row[:3], float(row[3]) / 60, *row[4:]] for row in rows]
        path.write_text(lines([header, *rows]))
    text = re.sub(r'"(\d-\d)"', lambda found: str(names[found[1]]), scenario.read_text())
    scenario.write_text(text)
    assert cordon.solve(cordon.load(scenario, {"network.time_unit": "h"})).cost == cost


def mangled(data, rng):
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(len(data) + 1)
        junk = [
            b"",
            b'"',
            b"\n",
            b";",
            b",",
            b"\t",
            b"-",
            b"1e999",
            b"\xff",
            b"\x00",
            b"9" * 40,
            b"<",
            b"[",
        ]
        junk.append(data[rng.integers(len(data) + 1) :][:30])
        data = (
            data[:start]
            + junk[rng.integers(len(junk))]
            + data[start + rng.choice([0, 1, 5, 999]) :]
        )
    return data


@pytest.mark.parametrize(
    ("key", "name", "text"),
    [
        ("network.file", "a.csv", LINKS_CSV),
        ("network.file", "a.tntp", NET_TNTP),
        ("network.file", "a.xlsx", LINKS_CSV),
        ("network.nodes", "a.csv", NODES_CSV),
        ("network.nodes", "a.tntp", NODES_CSV.replace(",", " ")),
        (
            "network.nodes",
            "a.geojson",
            '{"features":[{"id":1,"geometry":{"type":"Point","coordinates":[1,2]}}]}',
        ),
        ("demand.file", "a.csv", TRIPS_CSV),
        ("demand.file", "a.csv", SQUARE_CSV),
        ("demand.file", "a.tntp", TRIPS_TNTP),
        ("demand.file", "a.omx", TRIPS_CSV),
        (None, "scenario.toml", PLAIN),
    ],
    ids=lambda value: str(value)[:14],
)
def test_a_mangled_file_is_read_or_refused_and_never_crashes(tmp_path, key, name, text):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(150):
        scenario = write(tmp_path, {name: mangled(text.encode(), rng)})
        try:
            with warnings.catch_warnings(action="ignore", category=cordon.InputWarning):
                cordon.load(scenario, {key: name} if key else {})
        except cordon.InputError:
            refused += 1
    assert refused > 30


@pytest.mark.parametrize(
    ("key", "value", "wish"),
    [
        ("period.am.name", "", "text with at least one character"),
        ("network.car_uses", [], "a list with at least one item"),
        ("cordon.inside", [True], "made of ids, which are numbers or names"),
        ("cordon.link", 3, "a table"),
        ("cordon.cost", 10**400, "a valid number"),
    ],
)
def test_each_kind_of_bad_value_is_told_in_a_sentence(tmp_path, key, value, wish):
    scenario = write(tmp_path, {})
    scenario.write_text(scenario.read_text() + '[[period]]\nname = "am"\n')
    with pytest.raises(cordon.InputError) as error:
        cordon.load(scenario, {key: value})
    assert str(error.value).endswith(f", but must be {wish}.")
