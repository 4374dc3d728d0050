"""Tables, figures and the HTML page of a comparison."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from sparkcg.support.files import as_json, make_folder, write_atomically

if TYPE_CHECKING:
    from sparkcg.comparison import Comparison


def save_comparison(comparison: Comparison, folder: Path) -> Path:
    from sparkcg.report.adoption import network_figure, steps_figure
    from sparkcg.report.figures import as_png, spread_figure, time_figure, timings_of
    from sparkcg.report.page import render_page
    from sparkcg.report.tables import spreadsheet_csv

    # Everything is made before anything is written, so a failure leaves an old report whole.
    figures = {
        "spread.png": as_png(spread_figure(comparison.curves)),
        "steps.png": as_png(steps_figure(comparison.curves)),
    }
    if comparison._drawing:
        figures["network.png"] = as_png(network_figure(comparison.curves, comparison._drawing))
    figures["time.png"] = as_png(time_figure(timings_of(comparison.curves)))
    files = figures | {
        "comparison.json": as_json(comparison.to_dict()).encode(),
        "comparison.csv": spreadsheet_csv(comparison.curves),
        "report.html": render_page(comparison, figures).encode(),
    }
    make_folder(folder)
    for name, content in files.items():
        write_atomically(folder / name, content)
    return folder / "report.html"
