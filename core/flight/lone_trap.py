"""The chance that one trap in an open plane catches an insect, by distance of release.

A walk read backwards is the same walk. So flights that end in the trap are flights that leave its
rim and never come back, and the chance of capture from distance r is the trap's diameter times
the length of such paths per unit area at r. Unlike a count of encounters, this is right beside
the trap too, and for insects that cross the same ground again and again.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..chunks import random_stream
from .leaper import Leaper
from .walk import Walk

_WALKERS = 32_768
_RINGS = 160
_LEAP_SHARE_OF_DISTANCE = 0.5


@dataclass(frozen=True, eq=False)
class CaptureCurve:
    distance_m: Floats
    """Rising from the trap's rim to where the chance has fallen to nothing."""
    chance: Floats

    @property
    def reach_m(self) -> float:
        return float(self.distance_m[-1])

    @property
    def area_m2(self) -> float:
        """The chance summed over the plane: one trap's catch at one insect per m²."""
        rings = np.pi * np.diff(self.distance_m**2) * np.sqrt(self.chance[1:] * self.chance[:-1])
        return float(rings.sum() + np.pi * self.distance_m[0] ** 2)

    def at(self, distance_m: Floats) -> Floats:
        chance = np.exp(np.interp(distance_m, self.distance_m, np.log(self.chance)))
        chance[distance_m >= self.reach_m] = 0
        chance[distance_m <= self.distance_m[0]] = 1
        return chance


@lru_cache(maxsize=8)
def lone_trap_curve(walk: Walk, trap_radius_m: float) -> CaptureCurve:
    radius = trap_radius_m / walk.step_m
    spread = walk.rms_displacement_m / walk.step_m
    # Rings are narrow by the rim, where the curve is steep, and of even width far out.
    fine = np.geomspace(1e-6, min(walk.steps, 5 * spread), 4096)
    warped = np.log(1 + fine / min(radius, spread) * 10) + 4 * fine / spread
    rims = radius + np.interp(np.linspace(0, warped[-1], _RINGS + 1), warped, fine)

    per_area = _steps_in_rings(walk, radius, rims) / (math.pi * np.diff(rims**2))
    chance = np.minimum(2 * radius * per_area, 1)
    chance = np.minimum.accumulate(_smoothed(chance))
    reached = max(int(np.count_nonzero(chance)), 1)
    middles = (rims[:reached] + rims[1 : reached + 1]) / 2
    distance = np.concatenate([[radius], middles, [rims[reached]]])
    chance = np.maximum(chance[:reached], 1e-300)
    return CaptureCurve(distance * walk.step_m, np.concatenate([chance[:1], chance, chance[-1:]]))


def _smoothed(chance: Floats) -> Floats:
    smooth = chance.copy()
    smooth[1:-1] = np.sqrt(chance[1:-1] * np.sqrt(chance[:-2] * chance[2:]))
    return np.where(smooth > 0, smooth, chance)


def _steps_in_rings(walk: Walk, radius: float, rims: Floats) -> Floats:
    """Steps spent in each ring by a walker that leaves the rim. Lengths are in steps."""
    leaper, stream = Leaper(walk), random_stream(0)

    # Paths cross a rim by the cosine law, part of the way through a step.
    heading = np.exp(1j * np.arcsin((np.arange(_WALKERS) + 0.5) / _WALKERS))
    place = radius + heading * stream.random(_WALKERS)
    heading *= leaper.turns(_WALKERS, stream)
    left = np.full(_WALKERS, walk.steps)
    weight, not_returned = 1 / _WALKERS, _WALKERS
    in_rings = np.zeros(len(rims) - 1)

    while len(place):
        distance = np.abs(place)
        room = np.minimum(distance - radius, _LEAP_SHARE_OF_DISTANCE * distance)
        steps, move, turn, visited = leaper.leap(heading, room, left, stream)
        ring = np.searchsorted(rims, np.abs(place + visited)) - 1
        in_rings += weight * np.bincount(np.clip(ring, 0, len(in_rings) - 1), steps, len(in_rings))

        closest = place + heading * np.clip(-(place * heading.conj()).real, 0, 1)
        returned = (steps == 1) & (np.abs(closest) <= radius)
        not_returned -= int(returned.sum())
        going = np.flatnonzero(~returned & (left > steps))
        if not_returned < _WALKERS // 4:  # few get away from the rim: follow each of them twice
            going, weight, not_returned = np.tile(going, 2), weight / 2, not_returned * 2
        place, heading, left = (place + move)[going], (heading * turn)[going], (left - steps)[going]
    return in_rings
