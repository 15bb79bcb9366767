"""Signals for the engine tests, and a way to feed them."""

from array import array

import numpy as np


def rhythm(steps, steps_per_s=2.0, swing_mg=300, noise_mg=0, still_s=3, seed=0):
    """Stillness, a whole number of bounces along z, then stillness again."""
    phase = np.arange(round(steps / steps_per_s * 50)) * steps_per_s / 50
    still = np.zeros(still_s * 50)
    bounce = np.concatenate([still, swing_mg * np.sin(2 * np.pi * phase), still])
    mg = np.random.default_rng(seed).normal(0, noise_mg, (len(bounce), 3))
    mg[:, 2] += 1000 + bounce
    return np.rint(mg * 4).clip(-8192, 8191).astype(np.int16)


def rough_walks(seed):
    """Bouts of every length, pace and strength, so that runs begin and break."""
    rng = np.random.default_rng(seed)
    return np.concatenate(
        [
            rhythm(
                steps=rng.integers(2, 25),
                steps_per_s=rng.uniform(0.8, 3),
                swing_mg=rng.uniform(40, 700),
                noise_mg=rng.uniform(0, 80),
                still_s=rng.integers(0, 3),
                seed=seed,
            )
            for _ in range(8)
        ]
    )


def full_scale_noise(count, seed):
    """White noise, then the rails in random order, then the rails as a square wave."""
    rng = np.random.default_rng(seed)
    white = rng.integers(-8192, 8192, (count // 3, 3))
    rails = rng.choice([-8192, 0, 8191], (count // 3, 3))
    square = np.repeat(rng.choice([-8192, 0, 8191], (count // 36, 1)), 12, axis=0).repeat(3, axis=1)
    return np.concatenate([white, rails, square]).astype(np.int16)


def credits(engine, samples, bursts=(8,)):
    """Feed bursts of these sizes in turn. Return (steps, first, last) for each that credits."""
    found = []
    end = turn = 0
    while end < len(samples):
        burst = samples[end : end + bursts[turn % len(bursts)]]
        end += len(burst)
        turn += 1
        if steps := engine.feed(array("h", burst.tobytes()), len(burst)):
            last = end - 1
            found.append((steps, last - engine.first_step_age(), last - engine.last_step_age()))
    return found


def count(engine, samples, bursts=(171,)):
    return sum(steps for steps, _, _ in credits(engine, samples, bursts))
