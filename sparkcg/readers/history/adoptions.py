"""What each row of a history says: who, which product, and whether they adopted it."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from sparkcg.errors import counted, logger_for
from sparkcg.graph import Graph, csr_of
from sparkcg.kernels.data import Array
from sparkcg.readers.doubts.ids import warn_of_lookalikes
from sparkcg.readers.people.matching import nodes_of, warn_of_strays
from sparkcg.readers.people.table import NO, YES, Table
from sparkcg.support.arrow import as_numpy

log = logger_for(__name__)


@dataclass(frozen=True)
class Adoptions:
    """Its arrays are by row."""

    product_names: list[str]
    people: int  # the graph's nodes, and after them any people without ties who count
    products: Array  # a number among the names, or -1
    persons: Array  # from `people` on, they are left out
    ticks: Array  # NaN for a seed is the start, and for one who dropped out, before the start
    has_adopted: Array
    is_seed: Array
    has_dropped_out: Array  # they were followed up to their tick, and had not adopted
    distinct: int  # adoptions, with a person once for each product

    @property
    def repeats(self) -> int:
        return int(np.count_nonzero(self.has_adopted)) - self.distinct


def adoptions_in(table: Table, ticks: Array, end: float | None, graph: Graph) -> Adoptions:
    has_time = ~np.isnan(ticks)
    is_seed = table.says("seed", YES)
    says_yes = table.says("adopted", YES)
    # Beside a yes, a blank is a no.
    says_no = ~says_yes if says_yes.any() else table.says("adopted", NO)
    says_no |= table.says("censored", YES)
    is_in_time = has_time if end is None else ticks <= end
    has_adopted = ~says_no & np.where(has_time, is_in_time, is_seed)
    # Taking them for people who never adopted would hide just the ones who did.
    is_undated = says_yes & ~has_time & ~is_seed
    if is_undated.any():
        log.warning(
            "Left out %s in which someone adopted at no known time. The first is %s.",
            counted(int(is_undated.sum()), "row"),
            table.place(int(is_undated.argmax())),
        )

    names, products = _products(table)
    table.refuse(
        has_adopted & (products < 0),
        "the product is missing. Mend the row, or for one launch give --column product=none.",
    )
    persons, everyone = _persons(table, graph)
    pairs = products * everyone + persons
    return Adoptions(
        product_names=names,
        people=_people_who_count(table, graph, persons, pairs[products >= 0], len(names)),
        products=products,
        persons=persons,
        ticks=ticks,
        has_adopted=has_adopted,
        is_seed=is_seed,
        has_dropped_out=(says_no & has_time) | is_undated,
        distinct=_count_distinct(pairs[has_adopted]),
    )


def _products(table: Table) -> tuple[list[str], Array]:
    """Their names in order, and each row's number among them, or -1."""
    if "product" not in table.cells:
        return [""], np.zeros(len(table), np.int64)
    encoded = table.cells["product"].dictionary_encode()
    found = encoded.dictionary.cast(pa.string()).to_pylist()
    warn_of_lookalikes("products", found)
    numbers = {name: number for number, name in enumerate(sorted(found))}
    number_of_code = np.array([*map(numbers.get, found), -1], np.int64)
    return list(numbers), number_of_code[as_numpy(encoded.indices.fill_null(-1))]


def _persons(table: Table, graph: Graph) -> tuple[Array, int]:
    """Each row's number, and how many there are. People who are not in the graph come last."""
    persons = nodes_of(table, csr_of(graph).ids).astype(np.int64)
    is_stray = persons < 0
    strays = table.cells["id"].filter(pa.array(is_stray)).dictionary_encode()
    persons[is_stray] = graph.info.nodes + as_numpy(strays.indices).astype(np.int64)
    return persons, graph.info.nodes + len(strays.dictionary)


def _people_who_count(
    table: Table, graph: Graph, persons: Array, pairs: Array, products: int
) -> int:
    """Those without ties show the outside rate, but only if their non-adopters are listed too."""
    nodes = graph.info.nodes
    is_stray = persons >= nodes
    if not is_stray.any():
        return nodes
    everyone = int(persons.max()) + 1
    listed = pairs[pairs % everyone < nodes]
    if len(listed) >= products * nodes and _count_distinct(listed) == products * nodes:
        warn_of_strays(
            table, is_stray, "They count as people who can only adopt for outside reasons."
        )
        return everyone
    warn_of_strays(table, is_stray, "They are left out, as the history does not list everyone.")
    return nodes


def _count_distinct(numbers: Array) -> int:
    """Sorting is many times quicker than the hashing of `np.unique`."""
    return int(np.count_nonzero(np.diff(np.sort(numbers), prepend=-1)))
