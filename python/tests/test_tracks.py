"""Tracks from frames and files, and the same results as the command line's."""

import io
import json
import os
import pickle
import subprocess
from pathlib import Path

import games
import numpy as np
import pandas as pd
import pytest
from conftest import walkers

import gscioc

ROOT = Path(__file__).parents[2]
NUMBERS = ["ahead", "x", "y", "var_x", "cov_xy", "var_y"]


@pytest.fixture
def command():
    built = [Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), own, "gscioc") for own in ("debug", "release")]
    path = next((path for path in built if path.exists()), None)
    if path is None:
        pytest.skip("the command line is not built: run `cargo build`")
    return lambda *arguments: subprocess.check_output([path, *map(str, arguments)], text=True)


def test_a_frame_keeps_every_number_and_comes_back_as_it_went():
    frame = walkers(1)
    rows = gscioc.read(frame).to_frame()
    assert np.array_equal(rows[["frame", "x", "y"]], frame[["frame", "x", "y"]])
    assert rows["time"].tolist() == pytest.approx(frame["time"].tolist())
    both = pd.concat([rows.assign(file="a, b"), rows.assign(file="second", kind="cyclist")], ignore_index=True)
    pd.testing.assert_frame_equal(gscioc.read(both).to_frame(), both)


def test_a_frame_without_headings_is_read_by_position():
    frame = pd.DataFrame([[10, 1, 5.0, 5.0], [11, 1, 5.5, 5.0], [11, 1, 9.0, 5.0]])
    assert gscioc.read(frame[:2], fps=2.5).to_frame()[["frame", "x"]].to_numpy().tolist() == [[10, 5], [11, 5.5]]
    with pytest.raises(gscioc.ReadError, match=r"row 2: .* row 1"):
        gscioc.read(frame, fps=2.5)


def test_tracks_that_were_read_differently_are_joined(folder):
    slow, fast = (gscioc.read(walkers(1).drop(columns="time"), fps=fps) for fps in (2, 4))
    joined = pickle.loads(pickle.dumps(gscioc.read([slow, fast, folder / "hall 1.csv"])))
    ends = joined.to_frame().groupby("file", sort=False)["time"].max().to_dict()
    assert ends == pytest.approx({"data frame": 20, "data frame 2": 10, str(folder / "hall 1.csv"): 33 * 0.4})


def test_options_settle_what_a_frame_leaves_open():
    frame = pd.DataFrame({"who": "a", "step": [0, 5], "east": [100, 150], "north": [0, 20], "class": 3})
    options = {"columns": {"id": "who"}, "unit": "cm", "classes": {3: "cyclist"}}
    with pytest.raises(gscioc.ReadError, match=r"^data frame: .*`fps`"):
        gscioc.read(frame, **options)
    last = gscioc.read(frame.set_index("step"), fps=10, **options).to_frame().iloc[-1]
    assert last.tolist() == ["data frame", 5, 0.5, "a", "cyclist", 1.5, 0.2]


@pytest.mark.parametrize("origin", [pd.Timestamp("2024-05-01 12:00", tz="Europe/Berlin"), pd.Timedelta(0)])
def test_times_may_be_dates_or_durations(origin):
    frame = walkers(1).drop(columns="frame")
    rows = gscioc.read(frame.assign(time=origin + pd.to_timedelta(frame["time"].round(3), unit="s"))).to_frame()
    assert rows["time"].tolist() == pytest.approx(frame["time"].tolist(), abs=1e-5)


def test_faults_name_their_place(tmp_path, model):
    frame = walkers(1)
    frame.loc[7, "x"] = np.nan
    with pytest.raises(gscioc.ReadError, match=r"^data frame, row 7: .*`skip_missing`"):
        gscioc.read(frame)
    with pytest.warns(gscioc.ResultWarning, match="^data frame: "):
        assert len(gscioc.read(frame, skip_missing=True).to_frame()) == len(frame) - 1
    frame.to_csv(tmp_path / "hall.csv", index=False)
    with pytest.raises(gscioc.ReadError) as raised:
        gscioc.read(tmp_path / "hall.csv")
    assert (raised.value.path, raised.value.line) == (str(tmp_path / "hall.csv"), 9)
    with pytest.raises(gscioc.InvalidInput, match=r"hall\.csv: this is not a model file"):
        gscioc.TrackModel.load(tmp_path / "hall.csv")
    for load in (gscioc.read, gscioc.TrackModel.load):
        with pytest.raises(FileNotFoundError, match="absent"):
            load(tmp_path / "absent")
    with pytest.raises(gscioc.InvalidInput, match="the nearest frame with someone in it is 40"):
        model.predict(walkers(1), at=99)


def test_model_files_pass_unchanged(command, folder, tmp_path):
    command("fit", folder, "--out", tmp_path / "theirs.json")
    gscioc.fit(folder).save(tmp_path / "ours.json")
    gscioc.TrackModel.load(tmp_path / "theirs.json").save(tmp_path / "again.json")
    assert len({(tmp_path / f"{name}.json").read_bytes() for name in ("theirs", "ours", "again")}) == 1


def test_predictions_and_scores_are_the_command_lines(command, model, folder, tmp_path):
    model.save(path := tmp_path / "model.json")
    table = command("predict", path, folder, "--at", 20, "--samples", 3, "--seed", 5, "--horizon", 3, "--out", "-")
    expected = pd.read_csv(io.StringIO(table), dtype={"id": str}, converters=dict.fromkeys(NUMBERS, float))
    pd.testing.assert_frame_equal(model.predict(folder, 20.0, samples=3, seed=5, horizon=3), expected, check_exact=True)

    scores = json.loads(command("evaluate", path, folder, "--predicted", 6, "--json"))
    for method, row in model.evaluate(folder, predicted=6).loc["all"].iterrows():
        assert row.to_dict() == scores[method] | {key: scores[key] for key in ("windows", "true_collisions")}


@pytest.mark.filterwarnings("ignore::gscioc.ResultWarning")
def test_an_explanation_is_the_command_lines(command, tmp_path):
    game, scenario = games.errand()
    rows = [
        (20 * run + step, 0.4 * (20 * run + step), 2 * run + who, *own.seen[step, 2 * who : 2 * who + 2])
        for run, own in enumerate(game.simulate(scenario, count=30, seed=1)[1])
        for step in range(13)
        for who in range(2)
    ]
    pd.DataFrame(rows, columns=["frame", "time", "id", "x", "y"]).to_csv(path := tmp_path / "meetings.csv", index=False)
    found, expected = gscioc.explain(path), json.loads(command("explain", path, "--json"))
    assert found["value"][list(expected["weights"])].to_dict() == expected["weights"]
    assert found.loc["noise", "standard_error"] == expected["noise_standard_error"]
    assert all(value == expected[key] for key, value in found.attrs.items())


def test_tracks_of_a_file_that_has_changed_are_not_unpickled(tmp_path):
    walkers(1).to_csv(path := tmp_path / "hall.csv", index=False)
    tracks = gscioc.read(path)
    pickled = pickle.dumps(tracks)
    assert pickle.loads(pickled).to_frame().equals(tracks.to_frame())
    walkers(2).to_csv(path, index=False)
    with pytest.raises(gscioc.InvalidInput, match="have changed"):
        pickle.loads(pickled)
