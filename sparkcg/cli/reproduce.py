"""The paper's experiments: Figures 2, 3 and 4."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import sparkcg
from sparkcg.cli.console import reporting
from sparkcg.cli.flags import QUIET, RUNNING, given, with_flags
from sparkcg.cli.output import standard_output
from sparkcg.comparison import Curve
from sparkcg.errors import logger_for
from sparkcg.report.figures import Timing, as_png, spread_panels, time_figure
from sparkcg.report.wording import Unit
from sparkcg.results import Guarantee, Spread
from sparkcg.storage import LocalPlace
from sparkcg.storage.names import is_url
from sparkcg.support.files import as_json

log = logger_for(__name__)
app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

FILES = {"NetHEPT": "NetHEPT.txt", "NetPHY": "NetPHY.txt", "Epinions": "soc-Epinions1.txt.gz"}
MODELS = ("linear", "concave", "convex", "majority")
CASES = [*(("NetHEPT", model) for model in MODELS), ("NetPHY", "linear"), ("Epinions", "linear")]
ALGORITHMS = ("greedy", "greedy++", "pagerank", "degree", "random")
GREEDY_IN_FULL = {("NetHEPT", "linear"), ("NetHEPT", "convex"), ("NetHEPT", "majority")}

Case = tuple[str, str]


@app.command()
@with_flags(*RUNNING, QUIET)
def reproduce(
    data_dir: Annotated[Path, typer.Argument(help=f"Holds {', '.join(FILES.values())}.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR")] = Path("reproduction"),
    k: Annotated[int, typer.Option("-k", help="How many seeds.")] = 20,
    simulations: Annotated[int, typer.Option(help="For Greedy, and to judge all.")] = 10_000,
    full_greedy: Annotated[
        bool, typer.Option("--full-greedy", help="Never estimate Greedy's time from one round.")
    ] = False,
    **flags: Any,
) -> None:
    """Repeat the paper's experiments. Runs that are finished already are skipped."""
    with reporting(quiet=flags.pop("quiet")):
        if is_url(output.as_posix()):
            raise sparkcg.InputError("The experiments are written to a folder on this machine.")
        running = given(flags)
        folder = data_dir / "paper" if (data_dir / "paper").is_dir() else data_dir
        graphs = {name: sparkcg.read_graph(folder / file) for name, file in FILES.items()}
        LocalPlace.named(output / "runs").check_folder_writable()
        curves: dict[Case, list[Curve]] = {case: [] for case in CASES}
        for name, model in CASES:
            for algorithm in ALGORITHMS:
                in_full = algorithm != "greedy" or full_greedy or (name, model) in GREEDY_IN_FULL
                settings = {
                    "k": k if in_full else 1,
                    "simulations": simulations,
                    "rng": running.get("rng", 0),
                    "model": model,
                    "algorithm": algorithm,
                    "snapshots": simulations if algorithm == "greedy" else 100,
                }
                path = output / "runs" / f"{name}-{'-'.join(map(str, settings.values()))}.json"
                if not path.exists():
                    log.info("Running %s on %s, %s.", algorithm, name, model)
                    comparison = sparkcg.compare(graphs[name], **(running | settings))
                    LocalPlace.named(path).write(as_json(comparison.to_dict()).encode())
                curves[name, model].append(_load_curve(path))
        table = _write_results(curves, k, output)
    standard_output().write(table)


def _load_curve(path: Path) -> Curve:
    stored = json.loads(path.read_bytes())["curves"][0]
    stored["spreads"] = [Spread(**spread) for spread in stored["spreads"]]
    return Curve(**stored | {"guarantee": Guarantee(**stored["guarantee"])})


def _write_results(curves: dict[Case, list[Curve]], k: int, output: Path) -> str:
    def complete(case: Case) -> list[Curve]:
        return [curve for curve in curves[case] if len(curve.seeds) == k]

    def timing(group: str, curve: Curve) -> Timing:
        rounds = len(curve.seeds)
        return Timing(group, curve.algorithm, curve.seconds * k / rounds, estimated=rounds < k)

    by_graph = [timing(name, curve) for name in FILES for curve in curves[name, "linear"]]
    by_model = [timing(model, curve) for model in MODELS for curve in curves["NetHEPT", model]]
    figures = {
        "figure2.png": spread_panels(
            {", ".join(case): complete(case) for case in CASES[:4]}, Unit()
        ),
        "figure3.png": time_figure({"linear, by graph": by_graph, "NetHEPT, by model": by_model}),
        "figure4.png": spread_panels(
            {", ".join(case): complete(case) for case in CASES[4:]}, Unit()
        ),
    }
    for name, figure in figures.items():
        LocalPlace.named(output / name).write(as_png(figure, dpi=100))

    lines = [f"| graph, model | {' | '.join(ALGORITHMS)} |", "|---" * (len(ALGORITHMS) + 1) + "|"]
    for case, group in curves.items():
        cells = []
        for curve in group:
            spread, time = curve.spreads[-1], timing("", curve)
            measured = f"{spread.mean:,.1f} ± {spread.stderr:.1f} in {time.seconds:.3g} s"
            cells.append(f"estimate: {time.seconds:,.0f} s" if time.estimated else measured)
        lines.append(f"| {', '.join(case)} | {' | '.join(cells)} |")
    LocalPlace.named(output / "results.md").write("\n".join([*lines, ""]).encode())
    return "\n".join(lines)
