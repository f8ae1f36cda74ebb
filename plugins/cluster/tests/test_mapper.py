"""The mapper, against hand-worked cases and against trying everything."""

import itertools
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import spikeloom as sl
from benchmarks.clusters import SIZES, cluster
from spikeloom_cluster import (
    Configuration,
    Instance,
    Pipeline,
    Plan,
    Server,
    Stage,
    map_pipeline,
    profile,
    read_configurations,
    read_servers,
    write_configurations,
)

RESOURCES = ("threads", "bandwidth", "accelerators")


def tiny(seed):
    random = np.random.default_rng(seed)
    configurations = [
        Configuration(
            stage,
            random.uniform(1, 9),
            threads=int(random.integers(2, 5)),
            bandwidth=random.uniform(0, 5),
            accelerators=int(random.random() < 0.3),
        )
        for stage in "aabbcc"
    ]
    threads = random.integers(3, 8, 3).tolist()
    return configurations, [
        Server(f"s{n}", t, bandwidth=8, accelerators=n % 2) for n, t in enumerate(threads)
    ]


def fits(chosen, server):
    return all(sum(getattr(c, r) for c in chosen) <= getattr(server, r) + 1e-6 for r in RESOURCES)


def by_trying_everything(configurations, servers, most=3):
    totals = np.zeros((1, 3))
    for server in servers:
        loads = (
            itertools.combinations_with_replacement(configurations, n) for n in range(most + 1)
        )
        loads = [each for each in itertools.chain(*loads) if fits(each, server)]
        rates = [[sum(c.rate for c in each if c.stage == s) for s in "abc"] for each in loads]
        totals = (totals[:, None] + rates).reshape(-1, 3)
    return totals.min(axis=1).max()


def require_valid(plan, configurations, servers):
    named = {(each.stage, each.rate): each for each in configurations}
    for server in servers:
        here = [each for each in plan.instances if each.server == server.name]
        chosen = [named[each.stage, each.rate] for each in here]
        assert fits(chosen, server)
        assert all(each.kind in ("", server.kind) for each in chosen)
        cards = sorted(card for each in here for card in each.accelerators)
        assert cards == list(range(sum(each.accelerators for each in chosen)))
    given, taken = Counter(), Counter()
    for source, consumer, rate in plan.links:
        given[source] += rate
        taken[consumer] += rate
    for at, each in enumerate(plan.instances):
        assert max(given[at], taken[at]) <= each.rate * (1 + 1e-6)
    assert sum(given.values()) == pytest.approx(plan.throughput * (len(plan.stages) - 1))


@pytest.mark.parametrize("seed", range(10))
def test_each_method_against_trying_everything(seed):
    case = tiny(seed)
    best, baseline = by_trying_everything(*case), by_trying_everything(*case, most=1)
    for method, expected in {"optimal": best, "search": best, "elpc": baseline}.items():
        if not expected:
            with pytest.raises(sl.CapacityError):
                map_pipeline(*case, method=method)
            continue
        plan = map_pipeline(*case, method=method)
        require_valid(plan, *case)
        assert plan.throughput == pytest.approx(expected, rel=0.05 if method == "search" else 1e-5)
    for method in ("minimum", "slack") if best else ():
        require_valid(map_pipeline(*case, method=method), *case)


def test_a_cluster_of_table_1_is_mapped_where_elpc_finds_nothing():
    case = cluster(*SIZES[1], seed=1)
    with pytest.raises(sl.CapacityError, match="ELPC gives each stage a server"):
        map_pipeline(*case, method="elpc")
    plan = map_pipeline(*case)
    require_valid(plan, *case)
    assert plan.throughput > 0.88 * plan.bound  # Divisible instances would gain 9% here.


def test_algorithm_1_backtracks_from_the_fastest_configuration():
    stages = [
        Configuration("a", 2, threads=3),
        Configuration("a", 1),
        Configuration("b", 9, threads=2),
    ]
    plan = map_pipeline(stages, [Server("ash", 4)], method="minimum")
    assert [each.rate for each in plan.instances] == [1, 9]


def test_algorithm_2_gives_each_instance_to_the_one_with_most_slack():
    rates = {"a": [9], "b": [4, 3, 2], "c": [5, 3.5]}
    plan = Plan([Instance(s, rate=r) for s in rates for r in rates[s]], strict=True)
    assert [link[:2] for link in plan.links] == [(0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 4)]
    assert plan.throughput == pytest.approx(8)


def test_algorithm_3_widens_the_bottleneck_and_the_stages_that_feed_it():
    stages = [Configuration("a", 9), Configuration("b", 9), Configuration("c", 1)]
    slack = map_pipeline(stages, [Server("ash", 8)], method="slack")
    assert (list(map(len, slack._layers)), slack.throughput) == ([1, 3, 3], pytest.approx(3))
    assert map_pipeline(stages, [Server("ash", 8)]).throughput == 6


@pytest.mark.parametrize("method", ["search", "optimal", "slack", "shared"])
def test_a_limit_holds(method):
    stages = [Configuration("a", 9), Configuration("b", 1), Configuration("b", 1.5, threads=3)]
    plan = map_pipeline(stages, [Server("ash", 20)], method=method, limits={"b": 2})
    assert (len(plan._layers[1]), plan.throughput) == (2, pytest.approx(3))


def test_stages_that_share_threads_add_up_their_times():
    stages = [Configuration(name, rate) for name, rate in zip("abc", (10, 2, 5), strict=True)]
    plan = map_pipeline(stages, [Server("ash", 2)], method="shared")
    assert plan.throughput == pytest.approx(2 / (0.1 + 0.5 + 0.2))
    assert list(map(len, plan._layers)) == [1, 2, 1]


@pytest.mark.parametrize(
    ("needs", "message"),
    [
        ({"threads": 5}, r"'b' fits no server.* short of threads \(5 needed, 4 there\)"),
        ({"accelerators": 2}, r"'b' fits no server.* short of accelerators \(2 needed, 1 there\)"),
        ({"kind": "phi"}, "'b' needs a server of the kind 'phi'"),
        ({"threads": 4}, "'b' does not fit beside.* short of threads[.]"),
        ({"bandwidth": 6}, "'b' does not fit beside.* short of memory bandwidth[.]"),
        ({"accelerators": 1}, "'b' does not fit beside.* short of accelerators[.]"),
    ],
)
def test_an_infeasible_mapping_names_the_stage_and_the_resource(needs, message):
    stages = [
        Configuration("a", 1, bandwidth=5, accelerators=1),
        Configuration("b", 1, **needs),
        Configuration("c", 1),
    ]
    with pytest.raises(sl.CapacityError, match=message):
        map_pipeline(stages, [Server("ash", 4, bandwidth=10, accelerators=1)])


@pytest.mark.parametrize("method", ["search", "optimal", "slack"])
def test_rates_far_apart_are_mapped(method):
    stages = [Configuration("a", 1e12), Configuration("b", 1e-6)]
    plan = map_pipeline(stages, [Server("ash", 4)], method=method)
    assert plan.throughput == pytest.approx(3e-6)


def test_a_hopeless_case_does_not_backtrack_for_ever():
    stages = [Configuration(f"s{at}", 1) for at in range(30)]
    with pytest.raises(sl.CapacityError, match="'s20' does not fit"):
        map_pipeline(stages, [Server(f"n{at}", 2) for at in range(10)])


def test_the_profiler_counts_items_and_not_their_parts(tmp_path, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])

    def taking(seconds):
        def stage(value):
            clock[0] += seconds
            return value

        return stage

    pipeline = Pipeline(
        Stage(taking(1), name="cut", fork=True),
        Stage(taking(2), name="match", variants={"fast": taking(0.5)}),
        Stage(lambda parts: taking(4)(parts.clear() or np.ones(10**6).sum()), converge=True),
    )
    found = profile(pipeline, [[1, 2, 3, 4], []], kind="pc")
    assert [(each.variant, each.rate) for each in found] == [
        ("", 1),
        ("", 0.25),
        ("fast", 1),
        ("", 0.25),
    ]
    assert found[-1].bandwidth == pytest.approx(0.008 / 4, rel=0.1)
    write_configurations(found, tmp_path / "stages.csv")
    assert read_configurations(tmp_path / "stages.csv") == found


def test_names_like_formulas_are_guarded_in_the_file_and_come_back_whole(tmp_path):
    rows = [Configuration("=1+1", 1e-7, kind="@x", variant="-O3"), Configuration("'tis", 2)]
    with pytest.warns(sl.SpikeloomWarning, match="leading apostrophe"):
        write_configurations(rows, path := tmp_path / "stages.csv")
    assert path.read_text().split()[1] == "'=1+1,1e-07,1.0,0.0,0,'@x,'-O3,1"
    assert read_configurations(path) == rows


def test_the_commands_profile_and_map(command, monkeypatch):
    monkeypatch.syspath_prepend(".")
    Path("p.py").write_text("from spikeloom_cluster import *\np = Pipeline(print, repr)\n")
    Path("stages.csv").write_text(command("profile", "p.py:p", "one", "two")[1])
    assert [each.stage for each in read_configurations("stages.csv")] == ["print", "repr"]

    Path("stages.csv").write_text("Stage;Rate;GPUs\n$cut^;9;\nmatch;1,5;\nmatch;4;1\n", "utf-16")
    Path("servers.csv").write_text("Our lab\nHost,Cores,GPUs\nash,2,0\nelm,2,1\n")
    files = ["--output", "plan.json", "--hostfile", "hosts", "--plot", "plan.png"]
    status, output, errors = command("map", "stages.csv", "servers.csv", *files)
    assert (status, output.split("\n")[0]) == (
        0,
        "4 instances of 2 stages on 2 servers, 7 items a second",
    )
    assert "mpiexec -n 5" in errors
    plan, hosts = Plan.load("plan.json"), Path("hosts").read_text().split()
    assert [hosts[rank] for rank in plan._instance_ranks] == [e.server for e in plan.instances]
    assert len(hosts) == 5
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    assert (
        "would be overwritten"
        in command("map", "stages.csv", "servers.csv", "--output", "stages.csv")[2]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,threads\nash,0\n", "line 2: The threads of the server 'ash' must be"),
        ("name,threads\nash,1e400\n", "line 2: .* finite"),
        ("ash,2\nASH,4\n", "line 2: The server 'ASH' is listed twice"),
        ("name,threads\n", "there are no rows"),
    ],
)
def test_a_bad_table_is_refused_by_line(tmp_path, text, message):
    (tmp_path / "servers.csv").write_text(text)
    with pytest.raises(sl.FileError, match=message):
        read_servers(tmp_path / "servers.csv")


def test_a_row_of_totals_is_no_server(tmp_path):
    (tmp_path / "servers.csv").write_text("name,threads\nash,2\nelm,4\nTotal,6\n")
    with pytest.warns(sl.SpikeloomWarning, match="line 4: this row was taken for a total"):
        assert read_servers(tmp_path / "servers.csv") == [Server("ash", 2), Server("elm", 4)]


def test_a_host_file_takes_only_host_names(tmp_path):
    with pytest.raises(sl.InputError, match="cannot stand in a host file"):
        Plan([Instance("a", server="my server")]).write_hostfile(tmp_path / "hosts")
    assert not list(tmp_path.iterdir())


def test_a_plan_of_version_1_is_read_and_others_are_refused(tmp_path):
    path = Path(__file__).parent / "data/plan-v1.json"
    plan = Plan.load(path)
    assert (plan.throughput, plan.instances[1].accelerators) == (4, (0,))
    for old, new, message in [
        ('"version": 1', '"version": 2', "Upgrade"),
        ('"workers": 1', '"workers": 0', "workers must be at least 1"),
        ("]", "", "damaged"),
    ]:
        (tmp_path / "plan.json").write_text(path.read_text().replace(old, new))
        with pytest.raises(sl.FileError, match=message):
            Plan.load(tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("titles", "warned"),
    [
        ("rate,Bandwidth (MB/s)", "GB/s"),
        ("rate,bandwidth_Gbps", "GB/s"),
        ("Rate (pages per minute),bandwidth", "items a second"),
        ("Rate (pages/s),Memory bandwidth [GB/s]", None),
    ],
)
def test_a_header_with_another_unit_gets_a_warning(tmp_path, recwarn, titles, warned):
    rate, bandwidth = titles.split(",")
    (path := tmp_path / "stages.csv").write_text(f"stage,{rate},threads,{bandwidth}\nscan,3,1,8\n")
    assert read_configurations(path)[0].bandwidth == 8
    assert [warned in str(each.message) for each in recwarn] == [True] * bool(warned)
