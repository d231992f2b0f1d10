import matplotlib
import numpy as np
import pandas as pd
import pytest

import gscioc

matplotlib.use("agg")


@pytest.fixture
def slide():
    """One step takes Ann from x to (x + pull * goal) / (1 + pull), with a precision of 2 + 2 pull."""
    game = gscioc.Game()
    pull, goal, at = game.param("pull", 3.0, positive=True), game.context("goal", 8.0), game.state("at")
    ann = game.player("ann")
    push = ann.action("push")
    game.move(at, at + push)
    ann.reward(-pull * (at - goal) ** 2 - push**2)
    return game, ann, at, push


def walkers(seed, people=12, frames=30):
    """People on gentle curves, at 2.5 frames a second."""
    random, rows = np.random.default_rng(seed), []
    for person in range(people):
        headings = random.uniform(0, 2 * np.pi) + np.cumsum(random.normal(0, 0.06, frames))
        path = random.uniform(-6, 6, 2) + np.cumsum(0.5 * np.stack([np.cos(headings), np.sin(headings)], 1), 0)
        rows += [(frame, 0.4 * frame, person, x, y) for frame, (x, y) in enumerate(path, start=person)]
    return pd.DataFrame(rows, columns=["frame", "time", "id", "x", "y"])


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    for seed in range(1, 4):
        walkers(seed, people=4 + seed).to_csv(folder / f"hall {seed}.csv", index=False)
    return folder


@pytest.fixture(scope="session")
def model():
    return gscioc.fit(walkers(0))
