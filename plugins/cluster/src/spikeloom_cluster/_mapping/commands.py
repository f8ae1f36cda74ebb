"""The commands `profile` and `map`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from pathlib import Path

import spikeloom as sl
from spikeloom import cli
from spikeloom.files import require_writable
from spikeloom.plots import picture_format
from spikeloom_cluster import _users_code
from spikeloom_cluster._mapping.mapper import METHODS, map_pipeline
from spikeloom_cluster._mapping.profiler import profile
from spikeloom_cluster._mapping.resources import as_csv, read_configurations, read_servers


def _profile_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("pipeline", metavar="FILE.py:PIPELINE", help="or MODULE:PIPELINE")
    add("items", nargs="*", metavar="ITEM", help="typical items that are text, such as paths")
    add("--samples", metavar="NAME", help="or a list of typical items in the same file")
    add("--workers", type=int, nargs="+", default=[1], metavar="N", help="threads; default: 1")
    add("--repeats", type=int, default=3, metavar="N", help="timed passes; default: 3")
    add("--kind", default="", help="the kind of server that this computer is; default: any")


def _profile(arguments: Namespace) -> None:
    if bool(arguments.items) == bool(arguments.samples):
        raise sl.InputError("Give some typical items, or else --samples NAME.")
    with redirect_stdout(sys.stderr):  # What the stages print is no part of the table.
        pipeline, names = _users_code.find(arguments.pipeline)
        samples = arguments.items or _users_code.named(arguments.samples, names)
        options = {name: getattr(arguments, name) for name in ("workers", "repeats", "kind")}
        configurations = profile(pipeline, samples, **options)
    sys.stdout.write(as_csv(configurations))


def _map_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("stages", metavar="STAGES.csv", help="stage,rate,threads,bandwidth,accelerators,kind")
    add("servers", metavar="SERVERS.csv", help="name,threads,bandwidth,accelerators,kind")
    add("--method", choices=METHODS, default="search", help="default: search")
    add("--limit", action="append", default=[], metavar="STAGE=N", help="at most N instances")
    add("--seconds", type=float, default=60.0, help="for the exact solver; default: 60")
    add("--seed", type=int, default=0, help="for the search; default: 0")
    add("--output", metavar="PLAN.json", help="save the plan")
    add("--hostfile", metavar="FILE", help="write the host file for mpiexec")
    add("--plot", metavar="PICTURE.png", help="draw the topology")
    cli.add_header_arguments(parser)


def _map(arguments: Namespace) -> None:
    outputs = list(filter(None, (arguments.output, arguments.hostfile, arguments.plot)))
    for path in outputs:
        require_writable(path)
    places = [Path(path).resolve() for path in (*outputs, arguments.stages, arguments.servers)]
    for path, place in zip(outputs, places, strict=False):
        if places.count(place) > 1:
            raise sl.InputError(f"{path} is named twice, and would be overwritten. Name another.")
    if arguments.plot:
        picture_format(arguments.plot)
    configurations = read_configurations(arguments.stages, header=arguments.header)
    servers = read_servers(arguments.servers, header=arguments.header)
    for server in servers:
        if not any(each._suits(server) for each in configurations):
            sl.warn(
                f"No stage runs on {server.name!r}, of the kind {server.kind!r}. Check that word."
            )
    plan = map_pipeline(
        configurations,
        servers,
        method=arguments.method,
        limits=dict(map(_limit, arguments.limit)),
        seconds=arguments.seconds,
        seed=arguments.seed,
    )
    unused = {e.kind: None for e in configurations if not any(map(e._suits, servers))}
    if unused:
        kinds = ", ".join(map(repr, unused))
        sl.warn(f"No server is of the kind {kinds:.200}, so those rows of the stages are not used.")
    if arguments.hostfile:
        plan.write_hostfile(arguments.hostfile)
    if arguments.output:
        plan.save(arguments.output)
    if arguments.plot:
        plan.plot(arguments.plot)
    print(plan)
    if plan.bound and plan.throughput:
        best = plan.bound <= plan.throughput * (1 + 1e-4)
        verdict = "No plan is faster." if best else f"No plan passes {plan.bound:.4g} a second."
        print(verdict, file=sys.stderr)
    print(f"Run it with mpiexec -n {plan.ranks}.", file=sys.stderr)


def _limit(option: str) -> tuple[str, int]:
    stage, _, count = option.rpartition("=")
    if not stage or not count.strip().isdecimal() or len(count) > 20:
        raise sl.InputError(f"Write --limit {option:.60} as STAGE=N, with a whole number.")
    return stage.strip(), int(count)


COMMANDS = [
    sl.Command(
        "profile",
        "measure each stage of a pipeline, and print the table that 'map' reads",
        "spikeloom profile pages.py:pipeline a.png b.png --workers 1 2 > stages.csv",
        _profile_arguments,
        _profile,
    ),
    sl.Command(
        "map",
        "place a pipeline's stages on servers, for the greatest throughput",
        "spikeloom map stages.csv servers.csv --output plan.json --hostfile hosts --plot plan.png",
        _map_arguments,
        _map,
    ),
]
