"""The games of the paper and of the manual, written in Python. Each function returns a game and its scenario."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import gscioc
from gscioc import Game, Scenario, sigmoid


def group(weights: Sequence[float] = (0.2, 1, 3) * 2, *, is_shared: bool = True) -> tuple[Game, Scenario]:
    """Two agents head for the origin, and pay for moving together. If the reward is shared, each pays for both."""
    game = Game()
    theta = game.param("theta", np.reshape(weights, (2, 3)), positive=True)
    at, players = game.state("at", (2, 2)), [game.player("agent 1"), game.player("agent 2")]
    velocities = np.stack([player.action("velocity", 2) for player in players])
    game.move(at, at + velocities)
    for me, player in enumerate(players):
        own = slice(None) if is_shared else me
        features = [np.sum(at[own] ** 2), np.sum(velocities[own] ** 2), np.sum(velocities.sum(axis=0) ** 2)]
        player.reward(-theta[me] @ features)
    return game, Scenario([20, 20, 20, -20], 14)


def zebra(courtesy: float = 0.0) -> tuple[Game, Scenario]:
    """A car yields to a walker at a crossing."""
    game = Game()
    values = {"lane": 1, "car_speed": 2, "car_goal": 0.05, "walker_speed": 4, "walker_goal": 0.01, "caution": 12}
    lane, car_speed, car_goal, walker_speed, walker_goal, caution = (
        game.param(name, value, positive=True) for name, value in values.items()
    )
    share = game.param("courtesy", courtesy)
    car, walker = game.player("car"), game.player("walker")
    (car_x, car_y), (walker_x, walker_y) = at = game.state("car_at", 2), game.state("walker_at", 2)
    drive, walk = car.action("velocity", 2), walker.action("velocity", 2)
    game.move(at, np.stack(at) + np.stack([drive, walk]))

    progress = -car_goal * (car_x + 6) ** 2
    yielding = np.log(abs(car_x) + 0.1) * sigmoid(6 - car_x) * sigmoid(car_x) * sigmoid(-walker_y)
    car.reward(-lane * car_y**2 - car_speed * np.sum((drive - [-1, 0]) ** 2) + progress + caution * yielding)
    walker.reward(-lane * walker_x**2 - walker_speed * np.sum((walk - [0, 1]) ** 2))
    walker.reward(-walker_goal * (walker_y - 6) ** 2 + share * progress)
    return game, Scenario([6, 0, 0, -6], 12)


def junction(dt: float = 0.25) -> tuple[Game, Scenario]:
    """A walker crosses a road with a car on it, and then the rails of a tram."""
    game = Game()
    values = {"effort": 2, "lane": 0.5, "cruise": 1, "fear": 4, "reach": 1.5}
    effort, lane, cruise, fear, reach = (game.param(name, value, positive=True) for name, value in values.items())
    courtesy = game.param("courtesy", 0.3)
    car, walker, tram = game.player("car"), game.player("walker"), game.player("tram")
    car_at, heading, speed = game.state("car_at", 2), game.state("heading"), game.state("speed")
    walker_at, tram_x, tram_speed = game.state("walker_at", 2), game.state("tram_x"), game.state("tram_speed")
    turn, throttle = car.action("turn"), car.action("throttle")
    walk, traction = walker.action("velocity", 2), tram.action("traction")

    game.move(car_at, car_at + dt * speed * np.stack([np.cos(heading), np.sin(heading)]))
    game.move([heading, speed], [heading + dt * turn * speed / 2.5, speed + dt * throttle])
    game.move(walker_at, walker_at + dt * walk)
    game.move([tram_x, tram_speed], [tram_x + dt * tram_speed, tram_speed + dt * (traction - 0.02 * tram_speed**2)])

    def near(at: Any) -> Any:
        return fear * np.exp(-np.sum((at - walker_at) ** 2) / (2 * reach**2))

    near_car, near_tram, cruising = near(car_at), near([tram_x, 3]), -cruise * (speed - 3) ** 2
    car.reward(-effort * ((turn * speed) ** 2 + turn**2 + throttle**2))
    car.reward(-lane * (car_at[1] ** 2 + 1 - np.cos(heading)) + cruising - near_car)
    walker.reward(-4 * effort * np.sum((walk - [0, 1.2]) ** 2) + courtesy * (cruising + walk[1] * throttle))
    walker.reward(-0.5 * (near_car + near_tram))
    tram.reward(-2 * effort * traction**2 - cruise * np.sqrt(1 + (tram_speed + 2) ** 2) - near_tram)
    return game, Scenario([-6, 0.3, 0.1, 2.5, 0.5, -2.5, 8, -2], 20)


def tandem(dt: float = 0.2) -> tuple[Game, Scenario]:
    """Two share one bicycle: the captain steers it home, and the stoker sets its speed."""
    game = Game()
    values = {"steering": 2, "home": 0.3, "pedalling": 1, "cruise": 2}
    steering, home, pedalling, cruise = (game.param(name, value, positive=True) for name, value in values.items())
    x, y, heading, speed = bike = game.state("bike", 4)
    captain, stoker = game.player("captain"), game.player("stoker")
    steer, pedal = captain.action("steer"), stoker.action("pedal")
    game.move(bike, bike + dt * np.array([speed * np.cos(heading), speed * np.sin(heading), steer, pedal]))
    captain.reward(-steering * steer**2 - home * (x**2 + y**2))
    stoker.reward(-pedalling * pedal**2 - cruise * (speed - 1) ** 2)
    game.discount(0.9)
    return game, Scenario([2, 1, 1.5, 0.5], 30)


def merge(dt: float = 0.25) -> tuple[Game, Scenario]:
    """A car merges from a ramp between two others, within bounds, the road's edges and a safe distance."""
    game = Game()
    values = {"steering": 100, "effort": 2, "lane": 0.5, "cruise": 1}
    steering, effort, lane, cruise = (game.param(name, value, positive=True) for name, value in values.items())
    cars: list[tuple[gscioc.Player, Any]] = []
    for name, wanted in [("leader", 10), ("follower", 10), ("merger", 12)]:
        car, state = game.player(name), game.state(name, 4)
        (x, y, heading, speed), turn, throttle = state, car.action("turn"), car.action("throttle")
        course, pace = heading + dt * turn, speed + dt * throttle
        game.move(state, [x + dt * pace * np.cos(course), y + dt * pace * np.sin(course), course, pace])
        car.reward(-steering * (turn**2 + heading**2) - effort * throttle**2)
        car.reward(-lane * y**2 - cruise * (speed - wanted) ** 2)
        game.bound(turn, -0.3, 0.3, margin=0.01)
        game.bound(throttle, -3, 1.5)
        car.constrain([y < 1, y > -1 - 3.5 * sigmoid((25 - x) / 4)])
        for other, at in cars:
            apart = np.sqrt(np.sum(((state[:2] - at) / [3, 1]) ** 2) + 0.01)
            car.constrain(apart > 2, shared_with=other, name=f"{name} apart from {other.name}")
        cars.append((car, state[:2]))
    return game, Scenario([8, 0, 0, 10, -8, 0, 0, 6, 0, -3.5, 0, 11], 24)


def errand(dt: float = 0.4) -> tuple[Game, Scenario]:
    """Two walkers meet head on. Only their noisy positions are seen, and not the velocities that they want."""
    game = Game()
    values = {"effort": 6, "pace": 8, "fear": 10, "reach": 0.6}
    effort, pace, fear, reach = (game.param(name, value, positive=True) for name, value in values.items())
    walkers, wanted = game.state("walkers", (2, 4)), game.constant_state("wanted", (2, 2))
    at, velocity = walkers[:, :2], walkers[:, 2:]
    for me in range(2):
        walker = game.player(f"walker {me + 1}")
        push = walker.action("push", 2)
        after = velocity[me] + dt * push
        game.move(walkers[me], np.concatenate([at[me] + dt * after, after]))
        walker.reward(-effort * (push @ push) - pace * np.sum((velocity[me] - wanted[me]) ** 2))
        walker.reward(-fear * np.exp(-np.sum((at[0] - at[1]) ** 2) / (2 * reach**2)))

    start = np.array([-3, 0.5, 1.2, 0, 3, -0.5, -1.2, 0, 1.2, 0, -1.2, 0])
    noise = gscioc.Fitted("noise", 0.05)
    sensor = gscioc.Sensor().sees(at[0], noise).sees(at[1], noise)
    prior = gscioc.Prior().normal(walkers, start[:8].reshape(2, 4), [0.5, 0.15, 0.2, 0.1])
    prior = prior.normal(wanted, start[8:].reshape(2, 2), [0.25, 0.08])
    return game.observed(sensor, prior), Scenario(start, 12)


def swap(count: int, dt: float = 0.4) -> tuple[Game, Scenario]:
    """Walkers on a circle cross to the opposite point. It is written for the whole crowd at once."""
    game = Game()
    values = {"effort": 1, "goal": 0.05, "fear": 4, "reach": 0.6}
    effort, goal, fear, reach = (game.param(name, value, positive=True) for name, value in values.items())
    angles = 2 * np.pi * np.arange(count) / count
    ring = 4 * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    state, walkers = game.state("walkers", (count, 4)), [game.player(f"walker {me}") for me in range(count)]
    at, push = state[:, :2], np.stack([walker.action("push", 2) for walker in walkers])
    velocity = state[:, 2:] + dt * push
    game.move(state, np.hstack([at + dt * velocity, velocity]))
    gaps = np.sum((at[:, np.newaxis] - at) ** 2, axis=-1)
    crowding = np.sum((1 - np.eye(count)) * np.exp(-gaps / (2 * reach**2)), axis=1)
    rewards = -effort * np.sum(push**2, axis=1) - goal * np.sum((at + ring) ** 2, axis=1) - fear * crowding
    for walker, reward in zip(walkers, rewards, strict=True):
        walker.reward(reward)
    return game, Scenario(np.hstack([ring, 0 * ring]).ravel(), 20)


def intersection(dt: float = 0.1) -> tuple[Game, Scenario]:
    """Two cars and a walker, with the numbers of the example of ilqgames (Fridovich-Keil et al., 2020)."""
    game = Game()
    penalty = game.param("penalty", 50.0, positive=True)
    far = np.linspace(-1000, 1000, 7)
    left_turn = [[-10, 1000], [-10, 18], [-9.5, 15], [-9, 14], [-7, 12.5], [-4, 12], [1000, 12]]
    lanes = np.array([[[-2, y] for y in far], left_turn, [[x, 16] for x in far]])
    states = {"north": game.state("north", 6), "turning": game.state("turning", 6), "walker": game.state("walker", 4)}

    for (name, state), lane, usual, limit in zip(states.items(), lanes, [8, 5, 1.5], [12, 12, 2], strict=True):
        player = game.player(name)
        controls, at, speed = player.action("controls", 2), state[:2], state[3]
        game.move(state, (_walk if name == "walker" else _drive)(state, controls, dt))
        for other in (other for other in states.values() if other is not state):
            player.reward(-5 * gscioc.hinge_squared(6 - np.hypot(*(at - other[:2]))))

        along, offsets = np.diff(lane, axis=0), at - lane[:-1]
        shares = np.clip(np.sum(offsets * along, axis=1) / np.sum(along**2, axis=1), 0, 1)
        squared = np.min(np.sum((offsets - shares[:, np.newaxis] * along) ** 2, axis=1))
        player.reward(-12.5 * squared - penalty * (np.sqrt(np.maximum(squared, 6.25)) - 2.5) ** 2)
        excess = speed - np.clip(speed, 1, limit)
        player.reward(-50 * (speed - usual) ** 2 - penalty * excess**2 - 0.05 * (controls @ controls))
    return game, Scenario([-2, -30, np.pi / 2, 4, 0, 0, -10, 45, -np.pi / 2, 3, 0, 0, -11, 16, 0, 1.25], 100)


def _drive(state: Any, controls: Any, dt: float) -> Any:
    def rate(s: Any) -> Any:
        return [s[3] * np.cos(s[2]), s[3] * np.sin(s[2]), 0.25 * s[3] * np.tan(s[4]), s[5], *controls]

    return gscioc.rk4(rate, state, dt)


def _walk(state: Any, controls: Any, dt: float) -> Any:
    def rate(s: Any) -> Any:
        return np.array([s[3] * np.cos(s[2]), s[3] * np.sin(s[2]), *controls])

    middle = rate(state + 0.5 * dt * rate(state))
    return state + dt / 6 * (rate(state) + 4 * middle + rate(state + dt * middle))
