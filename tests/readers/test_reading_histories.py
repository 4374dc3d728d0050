import logging
from datetime import date, timedelta

import networkx as nx
import pandas as pd
import pytest

import sparkcg
from sparkcg.readers.history import read_history
from sparkcg.readers.people.roles import Naming

PATH = sparkcg.read_graph(nx.path_graph(range(1, 6)))


def times_in(history, until=None, period=None, column=None):
    launches, *_ = read_history(history, PATH, None, until, period, Naming.of(column, None))
    return [[t if t < 99 else None for t in each.times.tolist()] for each in launches]


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        ([1961, 1962, 1964, ""], {}),
        ([1961, 1962, 1964, 9999], {"until": 1964}),
        (["10.0", 17, 37, "NA"], {"period": 7}),
        (["2024-02-26", "2024-03-10 23:59:59", "2024-03-18T00:00:00Z", ""], {"period": "7d"}),
        (["20240226", "20240304", "20240318", "20240319"], {"period": "1w", "until": "2024-03-18"}),
        (["26/02/2024", "04/03/2024", "18/03/2024", ""], {"period": "7d"}),
        (["2/26/2024", "3/4/2024", "3/18/2024", ""], {"period": "7d"}),
        (["2023-12-31", "2024-01-01", "2024-03", ""], {"period": "1mo"}),
        ([0.1, 0.2, 0.4, "Inf"], {"period": 0.1}),
        ([20240130, 20240131, 20240202, 0], {}),
        ([202311, 202312, 202402, 999999], {}),
        ([202311, 202312, 202402, "never"], {"period": "1mo"}),
        ([2019, 2020, 2022, ""], {"period": "1y"}),
        ([45321, 45322.9, 45324, ""], {"period": "1d"}),
        ([1706659199, 1706659200, 1706832000.5, ""], {"period": "1d"}),
        ([1706659199999, 1706659200000, 1706832000000, ""], {"period": "1d"}),
        ([20240131230000, 20240201000000, 20240201025959, ""], {"period": "1h"}),
        (["31.01.2024 14.30", "31.01.2024 15.00", "31.01.2024 17.59.59", ""], {"period": "1h"}),
        (["2024-01-31 14:30", "2024-01-31 14:45", "2024-01-31 15:29", ""], {"period": "15min"}),
        (["30 Jan 2024", "January 31st, 2024", "Fri, 02-Feb-24", ""], {"period": "1d"}),
        (
            ["2024-01-01T09:00+09:00", "2024-01-01 1:00 UTC", "2023-12-31 22:00 EST", ""],
            {"period": "1h"},
        ),
        (["2024-01-01T23:00+09:00", "2024-01-02T01:00+09:00", "2024-01-04", ""], {"period": "1d"}),
        (["1/13/2024 12:10 AM", "1/13/2024 6:00 AM", "1/13/2024 6:30 PM", ""], {"period": "6h"}),
    ],
)
def test_spellings_of_a_history(write, cells, options):
    text = "node;Date\n" + "".join(f"{node};{cell}\n" for node, cell in enumerate(cells, 1))
    assert times_in(write(text), **options) == [[0, 1, 3, None, None]]


def test_typed_dates_products_and_seeds():
    days = [date(2024, 1, 1) + timedelta(day) for day in (0, 9, 70, 77)]
    history = pd.DataFrame({"id": [1, 2, 1, 3, 4], "date": [*days, None], "product": list("aabbb")})
    history["seed"] = [False] * 4 + [True]
    expected = [[0, 1, None, None, None], [0, None, 1, 0, None]]
    zoned = history.assign(date=pd.to_datetime(history.date).dt.tz_localize("Asia/Tokyo"))
    assert times_in(history, period="7d") == times_in(zoned, period="7d") == expected


def test_people_without_ties_count_only_if_everyone_is_listed():
    history = pd.DataFrame({"id": range(1, 8), "toa": [0, 1, 2, None, None, 2, None]})
    assert times_in(history) == [[0, 1, 2, None, None, 2, None]]
    assert times_in(history.dropna()) == [[0, 1, 2, None, None]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,time\n1,0\n2,1.5\n", {}, "line 3.*no whole number"),
        ("id,date\n1,2024-01-01\n", {}, "line 2.*period="),
        ("id,date\n1,01/02/2024\n", {"period": "1d"}, "day or its month"),
        ("id,date\n1,2024-02-30\n", {"period": "1d"}, "line 2.*not a date"),
        ("id,time\n1,0\n2,1\n", {"period": "7x"}, "period= is a length"),
        ("id,time\n1,0\n2,1\n", {"until": "soon"}, "until=.*no number"),
        (
            "id,time\n1,20240228\n2,20240230\n3,20240301\n4,20240302\n5,20240303\n",
            {},
            "line 3.*date",
        ),
        ("id,time\n1,1\n2,9\n", {"period": "7d"}, "period= is a number too"),
        ("id,time\n1,2024-01-01 9:00 IST\n2,2024-01-01 9:00 UTC\n", {"period": "1h"}, "zone IST"),
        ("who,when\n1,1\n", {}, 'It has: who, when.*column=."id"'),
        ("customer_id,member_no,time\n1,1,1\n", {}, 'customer_id and member_no fit.*column=."id"'),
        ("id,signup_date,order_date\n1,1,2\n2,1,\n", {}, 'column=."time"'),
        ("id,a,b\n1,1,\n2,2,5\n3,soon,6\n4,,7\n", {}, "line 4, column a: the time 'soon'"),
        ("id,week\n1,202401\n2,202405\n", {"period": "1w"}, "look like months"),
        ("id,age,income\n1,30,5000\n2,40,7000\n", {}, "needs a column time"),
        ("1,7,5,100\n2,7,3,200\n", {}, "needs a header"),
        ("id,time\n1,1\n", {"column": {"when": "time"}}, "Unknown role"),
        ("id,time\n1,1\n", {"column": ["time"]}, "ROLE=NAME"),
        ("id,time\n1,1\n", {"column": {"time": "day"}}, "no single column 'day'"),
        ("id,time\n1,0\n2,0\n", {}, "nothing to learn"),
        ("id,time\n", {}, "nothing to learn"),
        ("id,time\n1,0\n2,1700000000\n", {}, "longer period="),
        ("id,time,date\n1,0,0\n", {}, "one column"),
        ("id,time,product\n1,0,a\n2,1,\n", {}, "line 3.*product"),
        ("id,time,seed\n1,0,perhaps\n", {}, "yes or no"),
        ("id,time\nann,0\n", {}, "not a node"),
    ],
)
def test_a_bad_history_names_the_row_or_the_cause(write, content, options, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.fit(PATH, write(content), **options)


TWO_PRODUCTS = [[0, 1, 3, None, None], [None, 2, None, 0, None]]


@pytest.mark.parametrize(
    "content",
    [
        "1 10,2 11,3 13,\n4 20,2 22,\n",
        "# tags\r\n1,10 2,11 3,13\r\n\r\n4,20 2,22",
        "1:10\t2:11\t3:13\n4:20\t2:22\n",
        "1 10 2 11 3 13 1 30\n4 20 2 22\n",
        "1,Ann Lee\n2,Bo\n3,Cy\n4,Di\n\n5;1,10,2,11,3,13\n3;2,22,4,20\n",
        "sep=;\nid;a;b\n1.0;10;\n2.0;11;22\n3.0;13;\n4.0;;20\n",
        "id,age,a,b\n1,34,2010,\n2,51,2011,2022\n3,29,2013,\n4,40,,2020\n",
        "tag,user,time\n#a,1,10\n#a,2,11\n# a note\n#a,3,13\n#b,4,20\n#b,2,22\n",
        "tea 1 10 2 11 3 13\nthyme 4 20 2 22\n",
        "id,a,b\n1,10,\n2,11,22\n3,13,NA\n4,Inf,20\n",
        "Launches\nperson;town;a_year;b_year\n1;X;10;\n2;Y;11;22\n3;X;13;\n4;Z;;20\n",
        "order_id,customer_id,sku,week\n9,1,a,12\n8,1,a,10\n7,2,a,11\n6,3,a,13\n5,4,b,20\n4,2,b,22\n",
        "".join(
            f'{{"user": {{"id": {node}}}, "item": "{item}", "ts": {time}}}\n'
            for node, item, time in [
                (1, "a", 0),
                (2, "a", 1),
                (3, "a", 3),
                (4, "b", 0),
                (2, "b", 2),
            ]
        ),
    ],
)
def test_layouts(write, content):
    assert times_in(write(content)) == TWO_PRODUCTS


def test_a_wide_data_frame_with_its_ids_in_the_index():
    wide = pd.DataFrame({"a": [10, 11, 13, None], "b": [None, 22, None, 20]}, index=[1, 2, 3, 4])
    assert times_in(wide.rename_axis("respondent")) == TWO_PRODUCTS


def test_a_user_who_opens_a_cascade_shares_its_first_time(write):
    assert times_in(write("5 1 10,2 11\n4 20,2 22\n"))[0] == [0, 1, None, None, 0]


def test_a_survival_table(write):
    assert times_in(write("id,duration,event\n1,1,1\n2,2,1\n3,5,0\n")) == [[0, 1, None, None, None]]


def test_a_usual_name_can_be_ruled_out(write):
    path = write("id,toa,campaign,seeded\n1,1,mail,wave1\n2,2,,\n")
    assert times_in(path, column={"product": "none"}) == [[0, 1, None, None, None]]


def test_periods_and_durations_of_pandas():
    months = pd.DataFrame({"id": [1, 2], "time": pd.PeriodIndex(["2023-12", "2024-02"], freq="M")})
    days = months.assign(time=pd.to_timedelta([1, 3], "D"))
    assert times_in(months) == times_in(days, period="1d") == [[0, 2, None, None, None]]


def test_columns_by_number(write):
    path = write("7,1,a,10\n7,2,a,11\n")
    assert times_in(path, column=["id=2", "time=4"]) == [[0, 1, None, None, None]]


@pytest.mark.parametrize(
    ("name", "yes", "no"),
    [("adopted", "yes", "no"), ("converted", 1, 0), ("is_censored", 0, 1), ("event", 1, None)],
)
def test_those_who_did_not_adopt_are_followed_until_their_time(name, yes, no):
    rows = [(1, 0, yes), (2, 1, no), (2, 2, yes), (3, 1, no), (3, 3, no), (4, 5, no)]
    history = pd.DataFrame(rows, columns=["id", "time", name])
    (launch,), _, info = read_history(history, PATH, None, None, None)
    assert times_in(history) == [[0, 2, None, None, None]]
    assert launch.followed.tolist() == [5, 5, 3, 5, 5]
    assert (info.products, info.adoptions, info.periods) == (1, 2, 6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,time,bought\n1,0,yes\n2,1,yes\n3,1,no\n", "--column adopted=bought"),
        ("id,time,status\n1,0,2\n2,1,2\n3,1,1\n", "--column adopted=status"),
        ("id,toa\n1,2001\n2,2002\n3,0\n", "time 0 lies far before"),
        ("id,toa\n1,1\n2,2\n3,99\n", "time 99 lies far after.*--until"),
        ("id,toa\n1,1\n2,2\n#3,2\n", "1 line.s. that start with #"),
        ("id,time,product\n1,0,tea\n2,1,tea\n3,0,Tea\n4,1,Tea\n", "'tea' and 'Tea' look alike"),
        ("id,user_id,time\n1,3,0\n2,4,1\n", "--column id=user_id"),
        ("id,time,adopted\n1,0,y\n2,1,y\n3,,y\n", "1 row in which someone adopted at no known"),
        ("id,time,product\n1,0,a\n2,1,a\n1,0,b\n1,0,c\n", "Left out 2 of 3 products"),
    ],
)
def test_doubt_gets_one_warning(write, caplog, content, message):
    caplog.set_level(logging.WARNING)
    times_in(write(content))
    assert pd.Series(caplog.messages).str.contains(message).tolist() == [True]


@pytest.mark.parametrize(
    ("edges", "history", "period", "expected"),
    [
        ("christianity_edges.txt", "christianity_cascades.txt", "30d", (589, 15_327)),
        ("policies_edges.csv", "policies_adoption.csv.gz", None, (728, 17_835)),
    ],
)
def test_real_histories_as_published(data, edges, history, period, expected):
    graph = sparkcg.read_graph(data / "histories" / edges)
    *_, info = read_history(data / "histories" / history, graph, None, None, period)
    assert (info.products, info.adoptions) == expected
