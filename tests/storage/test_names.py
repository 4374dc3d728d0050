import pytest

from sparkcg.storage.names import is_url, path_in_file_url


@pytest.mark.parametrize(
    ("url", "on_posix", "on_windows"),
    [
        ("file:///C:/data/my%20ties.csv", "/C:/data/my ties.csv", "C:/data/my ties.csv"),
        ("file:/C:/ties.csv", "/C:/ties.csv", "C:/ties.csv"),
        ("file://C:/ties.csv", "/ties.csv", "C:/ties.csv"),
        ("file://server/share/ties.csv", "/share/ties.csv", "//server/share/ties.csv"),
        ("file://localhost/data/no#1?.csv", "/data/no#1?.csv", "/data/no#1?.csv"),
    ],
)
def test_the_path_in_a_file_url(url, on_posix, on_windows):
    assert path_in_file_url(url, windows=False) == on_posix
    assert path_in_file_url(url, windows=True) == on_windows


def test_a_drive_is_no_scheme():
    assert [is_url(name) for name in ("c:/ties.csv", "s3a://b/ties", "dbfs:/ties")] == [0, 1, 1]
