"""The gains of feedback controllers. Any unstable loop costs more than any stable one."""

import numpy as np

from benchmarks.suites.real.task import KINKED, SMOOTH, written

_UNSTABLE = 1000

_S = 1j * np.geomspace(1e-3, 30, 200)
_PROCESS = np.exp(-_S) / (_S + 1) ** 3


def pid(x: np.ndarray) -> float:
    """The integrated error after a load step, with the sensitivity and the gain for noise held down.

    The criterion is that of Panagopoulos, Åström and Hägglund (2002), on a process with lag and dead time.
    """
    proportional, integral, derivative, lag = x.tolist()
    gain = (proportional + integral / _S + derivative * _S) / (1 + lag * _S) ** 2
    distances = 1 + gain * _PROCESS
    excess = max(1 / np.abs(distances).min() - 1.4, 0) + max(np.abs(gain[100:]).max() / 10 - 1, 0)
    # By Nyquist's criterion, a stable loop with an integrator turns a quarter circle to the left.
    is_stable = np.angle(distances[1:] / distances[:-1]).sum() > 0
    return min(1 / integral + 20 * excess, _UNSTABLE) if is_stable else _UNSTABLE + proportional + integral


# Three masses in a chain of springs. The state is their places and then their speeds.
_STIFFNESS = np.array([[2.5, -1.5, 0], [-1.5, 2.2, -0.7], [0, -0.7, 0.7]]) / [[1], [2], [0.6]]
_CHAIN = np.block([[np.zeros((3, 3)), np.eye(3)], [-_STIFFNESS, -0.02 * _STIFFNESS]])
_IDENTITY = np.eye(6)
_FORCES = _IDENTITY[:, [3, 4]]


def decay_rate(x: np.ndarray) -> float:
    """The spectral abscissa under static output feedback (Burke, Lewis and Overton, 2002)."""
    return np.linalg.eigvals(_CHAIN - _FORCES @ x.reshape(2, 3) @ _IDENTITY[[0, 2, 3]]).real.max()


def quadratic_cost(x: np.ndarray) -> float:
    """The cost of state and effort under static output feedback (Levine and Athans, 1970)."""
    gains = x.reshape(2, 4) @ _IDENTITY[[0, 2, 3, 4]]
    poles, modes = np.linalg.eig(_CHAIN - _FORCES @ gains)
    if (growth := poles.real.max()) > -1e-9:
        return _UNSTABLE * (1 + growth)
    # Lyapunov's equation is solved entry by entry in the basis of the modes.
    inverse = np.linalg.inv(modes)
    weights = modes.conj().T @ (_IDENTITY + 0.1 * gains.T @ gains) @ modes
    energy = -weights / (poles.conj()[:, None] + poles)
    return min(np.vdot(inverse, energy @ inverse).real, _UNSTABLE)


TASKS = {
    "pid": written(KINKED, pid, [(0, 5), (0.01, 2), (0, 5), (0.01, 1)]),
    "decay-rate": written(KINKED, decay_rate, [(-5, 10)] * 6),
    "quadratic-cost": written(SMOOTH, quadratic_cost, [(-3, 10)] * 8),
}
