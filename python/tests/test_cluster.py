"""Work that is sent to other processes gives the numbers of one process."""

import multiprocessing

import cluster
import games
import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client

import gscioc


@pytest.fixture(scope="module")
def client():
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        yield client


def test_a_folder_on_a_cluster(client, model, folder):
    scores, predictions = cluster.on_cluster(client, model, folder)
    pd.testing.assert_frame_equal(predictions, model.predict(folder, samples=5), check_exact=True)
    pd.testing.assert_frame_equal(scores, model.evaluate(folder), rtol=1e-12)


def test_a_game_on_a_cluster(client):
    game, scenario = games.junction()
    here = game.solve(scenario)
    there = client.submit(gscioc.Game.solve, game, scenario).result()
    assert np.array_equal(there.gains, here.gains)
    assert np.array_equal(there.sample(9, seed=1).states, here.sample(9, seed=1).states)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_does_not_wait_for_its_parents_threads(slide):
    solution = slide[0].solve([0], 3)
    here = solution.sample(100)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(solution.sample, (100,)).get(timeout=60).states, here.states)
