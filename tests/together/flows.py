"""A nodal power flow of plain lines, and how far a state is beyond its limits."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import gridreconf

KV = 11.0
BASE_KVA = 1000.0
BASE_A = BASE_KVA / (math.sqrt(3) * KV)


class Case(NamedTuple):
    """A period of the profiles, a factor on all loads, and the buses whose generation has tripped."""

    period: int | None = None
    scale: float = 1.0
    tripped: frozenset[str] = frozenset()


class Flow(NamedTuple):
    """Magnitudes, with NaN at dead buses; and the output of each unit that is the source of an island."""

    voltage_pu: np.ndarray
    current_a: np.ndarray
    island_kva: dict[int, complex]
    loss_kw: float


class Flows:
    """Solves the states of one `Wiring`.

    A state is the open branches and the running island units. Those that are not the source of an island
    run in parallel, and give what `setpoints` says.
    """

    def __init__(self, wiring):
        self.wiring, self.scenario = wiring, wiring.scenario
        self.row = {bus: at for at, bus in enumerate(wiring.buses)}
        self.column = {key: at for at, key in enumerate(wiring.branches)}
        lines = wiring.branches.values()
        self.z = np.array([complex(each.r_ohm, each.x_ohm) for each in lines]) / KV**2
        self.rating_a = np.array([each.rating_a or np.nan for each in lines])
        self.incidence = np.zeros((len(lines), len(self.row)))
        for at, each in enumerate(lines):
            self.incidence[at, [self.row[each.from_bus], self.row[each.to_bus]]] = 1, -1

    def factor(self, profile, period):
        profiles = self.scenario.profiles
        return (
            1.0 if period is None or not profile else profiles.factors[profiles.names.index(profile)][period]
        )

    def available_kw(self, at, period):
        unit = self.wiring.units[at]
        return unit.rating_kw * self.factor(unit.profile, period)

    def with_power(self, period, among=None):
        """The island units that have any."""
        units = [at for at, unit in enumerate(self.wiring.units) if unit.mode == "island"]
        return frozenset(at for at in (units if among is None else among) if self.available_kw(at, period))

    def unserved_kw(self, live, period):
        """The critical load and all the load that is dead. Negative loads count as 0."""
        dead = [bus for bus in self.wiring.buses.values() if bus.id not in live and bus.p_kw > 0]
        factor = self.factor("load", period)
        return factor * sum(bus.p_kw for bus in dead if bus.critical), factor * sum(bus.p_kw for bus in dead)

    def connected_kw(self, case):
        return {
            at: self.available_kw(at, case.period)
            for at, unit in enumerate(self.wiring.units)
            if unit.mode == "connected" and unit.bus not in case.tripped
        }

    def solver(self, opened, running, case, setpoints=None):
        """A function from the connected units' outputs to the flow: V = V0 + Z conj(S / V), repeated."""
        wiring, row = self.wiring, self.row
        leaders, live = wiring.leaders(opened, running), wiring.supplied(opened, running)
        held = {row[bus]: wiring.buses[bus].source_pu for bus in wiring.sources}
        held |= {row[wiring.units[at].bus]: 1.0 for at in leaders}
        free = [row[bus] for bus in wiring.buses if bus in live and row[bus] not in held]
        y = np.array([key not in opened for key in wiring.branches]) / self.z
        nodal = (self.incidence.T * y) @ self.incidence
        impedance = np.linalg.inv(nodal[np.ix_(free, free)])
        start = np.zeros(len(row), complex)
        start[list(held)] = list(held.values())
        start[free] = -impedance @ (nodal @ start)[free]
        given = np.zeros(len(row), complex)
        for bus in wiring.buses.values():
            if not (bus.p_kw < 0 and bus.id in case.tripped):
                given[row[bus.id]] -= (
                    complex(bus.p_kw, bus.q_kvar) * case.scale * self.factor("load", case.period)
                )
        for at in set(running) - leaders:
            given[row[wiring.units[at].bus]] += setpoints[at]

        def solve(outputs_kw):
            power, voltage = given.copy(), start.copy()
            for at, kw in outputs_kw.items():
                power[row[wiring.units[at].bus]] += kw
            unloaded = now = start[free]
            injected = power[free] / BASE_KVA
            for _ in range(200):
                last, now = now, unloaded + impedance @ np.conj(injected / now)
                if abs(now - last).max(initial=0) < 1e-12:
                    break
            else:
                raise AssertionError("The reference flow does not converge.")
            voltage[free] = now
            current = abs(y * (self.incidence @ voltage))
            output = voltage * np.conj(nodal @ voltage) * BASE_KVA - power
            return Flow(
                np.where(voltage == 0, np.nan, abs(voltage)),
                current * BASE_A,
                {at: output[row[wiring.units[at].bus]] for at in leaders},
                float(current**2 @ self.z.real) * BASE_KVA,
            )

        return solve

    def excess(self, flow, period):
        """How far each limit is passed: in pu, as a share of a rating, or in MW. NaN where there is none."""
        kw = np.full(len(self.wiring.units), np.nan)
        kw[list(flow.island_kva)] = [each.real for each in flow.island_kva.values()]
        available = [self.available_kw(at, period) for at in range(len(kw))]
        return np.concatenate(
            (
                self.scenario.v_min_pu - flow.voltage_pu,
                flow.voltage_pu - self.scenario.v_max_pu,
                flow.current_a / self.rating_a - 1,
                (kw - available) / BASE_KVA,
                -kw / BASE_KVA,
            )
        )

    def curtailable(self, case):
        return [at for at, kw in self.connected_kw(case).items() if kw and self.wiring.units[at].curtailable]

    def beyond(self, opened, running, case, allowed=0.0, setpoints=None):
        """The worst excess over what is `allowed`, with the curtailable units at whatever makes it least."""
        solve, outputs = self.solver(opened, running, case, setpoints), self.connected_kw(case)
        cut = self.curtailable(case)

        def excess(shares):
            flow = solve(outputs | {at: share * outputs[at] for at, share in zip(cut, shares, strict=True)})
            found = self.excess(flow, case.period) - allowed
            return found[~np.isnan(found)]

        full = excess([1.0] * len(cut))
        if not cut or full.max() < 1e-9:
            return full.max()
        none = excess([0.0] * len(cut))
        if none.max() < 1e-9:
            return none.max()
        best = minimize(
            lambda x: x[-1],
            [0.5] * len(cut) + [1.0],
            method="SLSQP",
            bounds=[(0, 1)] * len(cut) + [(0, None)],
            constraints={"type": "ineq", "fun": lambda x: x[-1] - excess(x[:-1])},
            options={"ftol": 1e-10},
        )
        return min(full.max(), none.max(), excess(best.x[:-1]).max())


class Limits:
    """The limits after a fault: one that was broken before it, at the same load, is the value that it had."""

    def __init__(self, flows, period):
        self.flows, self._allowed = flows, {}
        wiring, margin = flows.wiring, flows.scenario.margin_pct / 100
        self.scales = sorted({1.0, 1 - margin, 1 + margin})
        self.running = wiring.leaders(flows.scenario.open, flows.with_power(period))

    def _before(self, case):
        """The excess before the fault. Where no cut mends it, the product says which cut is made."""
        flows, scenario = self.flows, self.flows.scenario
        running, outputs = flows.with_power(case.period, self.running), flows.connected_kw(case)
        if curtailable := flows.curtailable(case):
            instant = scenario if case.period is None else scenario.at(case.period)
            off = {
                unit.bus
                for at, unit in enumerate(scenario.generators)
                if unit.mode == "island" and at not in running
            }
            units = gridreconf.flow(instant.replace(load_scale=case.scale, units_off=off)).generators
            outputs |= {at: units[at].output_kw for at in curtailable}
        flow = flows.solver(scenario.open, running, case)(outputs)
        return np.fmax(flows.excess(flow, case.period), 0)

    def allowed(self, case):
        case = Case(case.period, case.scale)
        if case not in self._allowed:
            self._allowed[case] = self._before(case)
        return self._allowed[case]

    def beyond(self, opened, running, case, setpoints=None):
        return self.flows.beyond(opened, running, case, self.allowed(case), setpoints)
