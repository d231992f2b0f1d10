"""Scores a model on a folder of recordings, and predicts from the last frame of each, on a Dask cluster.

    python cluster.py MODEL FOLDER

Each worker reads its own files, so the data set need not fit in any one machine. For a cluster of several machines,
give `Client` its address, and a folder that all of them see.
"""

import sys
from pathlib import Path

import pandas as pd
from dask.distributed import Client

import gscioc


def score_and_predict(path: Path, model: gscioc.TrackModel) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores and the predictions of one file."""
    tracks = gscioc.read(path)
    return model.evaluate(tracks), model.predict(tracks, samples=5)


def combined(scores: list[pd.DataFrame]) -> pd.DataFrame:
    """The scores of all files together: counts are added, and means are weighted by their windows."""
    rows, counts = pd.concat(scores), ["windows", "unconverged"]
    means = rows.drop(columns=counts).mul(rows["windows"], axis=0)
    totals = rows[counts].groupby(level=["kind", "method"], sort=False).sum()
    means = means.groupby(level=["kind", "method"], sort=False).sum().div(totals["windows"], axis=0)
    return totals.join(means)[rows.columns]


def on_cluster(client: Client, model: gscioc.TrackModel, folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores and the predictions of a folder. The model reaches the workers as a pickle."""
    paths = sorted(path for path in folder.resolve().iterdir() if path.suffix in (".csv", ".txt"))
    scores, predictions = zip(*client.gather(client.map(score_and_predict, paths, model=model)), strict=True)
    return combined(list(scores)), pd.concat(predictions, ignore_index=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    # gscioc uses all of a machine's cores by itself, so each worker takes one file at a time.
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as local:
        for frame in on_cluster(local, gscioc.TrackModel.load(sys.argv[1]), Path(sys.argv[2])):
            print(frame)
