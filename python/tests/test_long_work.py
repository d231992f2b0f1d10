"""Long work leaves the interpreter free, says how it goes, and can be stopped."""

import os
import signal
import threading
import time

import games
import pytest
from conftest import walkers

import gscioc

pytestmark = pytest.mark.skipif(os.name != "posix", reason="signals are sent in the way of POSIX")


def endless_solve():
    game, scenario = games.junction()
    return lambda: game.solve(scenario, plain_rate=1e-9, max_iterations=10**12)


def endless_fit():
    game, scenario = games.junction()
    rollouts = game.solve(scenario).sample(64)
    return lambda: game.with_weights(effort=9).fit(rollouts, ascent_rate=1e-6, max_iterations=10**12)


def endless_batch():
    game, scenario = games.junction()
    return lambda: game.solve_batch([scenario] * 16, plain_rate=1e-9, max_iterations=10**12)


@pytest.fixture
def ctrl_c():
    """A process that a shell starts in the background ignores the signal, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("prepare", [endless_solve, endless_fit, endless_batch])
def test_ctrl_c_stops_work_that_would_never_end(prepare):
    work = prepare()
    # Another thread sends the signal, which it can only if the work has released the interpreter's lock.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        work()

    def is_busy():
        before = time.process_time()
        time.sleep(0.2)
        return time.process_time() - before > 0.05

    assert not all(is_busy() for _ in range(100)), "the work goes on in the background"
    game, scenario = games.zebra()
    assert len(game.solve(scenario).sample(100)) == 100


def test_progress_is_told_in_the_callers_thread(slide):
    game, calls = slide[0], []
    fit = game.fit(game.solve([0], 5).sample(50), progress=lambda *now: calls.append((threading.get_ident(), *now)))
    assert [call[2] for call in calls] == list(range(fit.iterations + 1))
    assert calls[-1] == (threading.get_ident(), f"log-likelihood {fit.log_likelihood:.4f}", fit.iterations, None)


def test_an_exception_of_the_observer_stops_the_work():
    def refuse(stage, done, total):
        raise LookupError(f"{stage}, {done} of {total}")

    with pytest.raises(LookupError, match="cutting windows, 0 of 6"):
        gscioc.fit(walkers(1), progress=refuse)


def test_a_bar_is_drawn_only_where_it_is_wanted(model, capsys):
    model.predict(walkers(1))
    assert capsys.readouterr().err == ""
    model.predict(walkers(1), progress=True)
    assert "predicting" in capsys.readouterr().err
