"""The history: who adopted an earlier product, and when."""

from importlib.resources import files

import numpy as np
import pyarrow as pa
import pyarrow.csv

from sparkcg.errors import InputError, counted, logger_for, unknown
from sparkcg.graph import Graph, csr_of
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array
from sparkcg.readers.matching import nodes_of, refuse_repeats, warn_of_strays
from sparkcg.readers.people import YES, Kind, Table, load
from sparkcg.readers.periods import Period, period_of
from sparkcg.readers.sources import SparkSource
from sparkcg.support.arrow import as_numpy
from sparkcg.support.memory import require

log = logger_for(__name__)

MOST_PERIODS = 5000
_EXAMPLE = "example:lesmis"
_TIMES = ("time", "toa", "date")
_KIND = Kind("The history", "history", (*_TIMES, "product", "seed"))


def read_history(
    source: object, graph: Graph, spark: SparkSource, until: object, period: object
) -> list[Launch]:
    cut, table = period_of(period), load(_unless_example(source), _KIND, spark)
    columns = [name for name in _TIMES if name in table.cells]
    if len(columns) != 1:
        has = " and ".join(columns) or "none"
        raise InputError(f"The history needs one column time, toa or date, but has {has}.")
    ticks, end = cut.ticks(table.cells[columns[0]], table.place), None
    if until is not None:
        end = int(cut.ticks(pa.array([str(until)]), lambda _: "--until")[0])
    is_seed = np.zeros(len(ticks), bool)
    is_seed[table.rows_that_say("seed", YES)] = True
    # A seed without a time had it from the start.
    adopted = np.where(np.isnan(ticks), is_seed, end is None or ticks <= end)
    names, products = _products(table, adopted)
    nodes, people = _people(table, graph, len(names))
    keys = np.where((nodes < 0) | (products < 0), -1, products * people + nodes)
    refuse_repeats(table, keys, "Keep one row for each person and product: their first adoption.")
    require(50 * len(names) * people, "This history", "Use fewer products.")

    launches = []
    for number, name in enumerate(names):
        rows = np.flatnonzero(adopted & (products == number) & (nodes >= 0))
        launch = _launch(people, nodes[rows], ticks[rows], is_seed[rows], cut, end)
        if launch and (launch.times[~launch.given] != NEVER).any():
            launches.append(launch)
        elif len(names) > 1:
            log.warning("The product %r is left out: nobody adopted after its first period.", name)
    if not launches:
        raise InputError(
            "In this history nobody adopts after the first period, so there is nothing to learn "
            "from. Check its times, --until and --period."
        )
    if until is None and all((launch.times != NEVER).all() for launch in launches):
        last = launches[0].labels[-1]
        log.warning("Everyone has adopted. If the time %s stands for never, give --until.", last)
    adoptions = counted(sum(int((each.times != NEVER).sum()) for each in launches), "adoption")
    periods = counted(sum(len(each.labels) for each in launches), "period")
    log.info("Read %s of %s in %s.", adoptions, counted(len(launches), "product"), periods)
    return launches


def _unless_example(source: object) -> object:
    if not (isinstance(source, str) and source.startswith("example:")):
        return source
    if source != _EXAMPLE:
        raise unknown("example history", source, [_EXAMPLE])
    log.info("The history %s is simulated; see docs/choosing.md.", source)
    with files("sparkcg.readers").joinpath("lesmis_history.csv").open("rb") as file:
        return pyarrow.csv.read_csv(file)


def _people(table: Table, graph: Graph, products: int) -> tuple[Array, int]:
    """Each row's number, or -1, and how many there are. Those without ties follow the nodes.

    They show the outside rate, but only if those of them who never adopted are listed too.
    """
    nodes, count = nodes_of(table, csr_of(graph).ids), graph.info.nodes
    lists_everyone = np.count_nonzero(nodes >= 0) == products * count
    if not lists_everyone:
        warn_of_strays(table, nodes, "They are left out, as the history does not list everyone.")
    elif (nodes < 0).any():
        warn_of_strays(table, nodes, "They count as people who can only adopt for outside reasons.")
        others = table.cells["id"].filter(pa.array(nodes < 0)).dictionary_encode()
        nodes[nodes < 0] = count + as_numpy(others.indices)
        count += len(others.dictionary)
    return nodes, count


def _products(table: Table, adopted: Array) -> tuple[list[str], Array]:
    """Their names in order, and each row's number among them, or -1."""
    if "product" not in table.cells:
        return [""], np.zeros(len(adopted), np.int64)
    encoded = table.cells["product"].cast(pa.string()).dictionary_encode()
    codes, found = as_numpy(encoded.indices.fill_null(-1)), encoded.dictionary.to_pylist()
    for row in np.flatnonzero(adopted & (codes < 0))[:1].tolist():
        raise InputError(f"{table.place(row)}: the product is missing. Mend or remove the row.")
    numbers = {name: number for number, name in enumerate(sorted(found))}
    return list(numbers), np.array([*map(numbers.get, found), -1], np.int64)[codes]


def _launch(
    size: int, nodes: Array, ticks: Array, is_seed: Array, cut: Period, end: int | None
) -> Launch | None:
    if np.isnan(ticks).all():
        return None
    start = int(np.nanmin(ticks))
    last = ((int(np.nanmax(ticks)) if end is None else end) - start) // cut.length
    if last >= MOST_PERIODS:
        raise InputError(
            f"The history spans {last + 1:,} periods from {cut.label(start)}, and the limit is "
            f"{MOST_PERIODS:,}. Give a longer --period, or an --until before any code for never."
        )
    times = np.full(size, NEVER, np.int32)
    times[nodes] = np.nan_to_num(ticks - start) // cut.length
    given = times == 0
    given[nodes[is_seed]] = True
    return Launch(times, given, [cut.label(start + cut.length * t) for t in range(last + 1)])
