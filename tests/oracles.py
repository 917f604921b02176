"""Independent answers: pandapower's Newton solver, and the enumeration of every configuration."""

import functools
import itertools
import math
import pickle

import networkx as nx

from gridreconf.powerflow import power_flow

GROUND = ("ground",)


@functools.cache
def _empty_net():
    """Pickled, since making one takes longer than solving it."""
    import pandapower as pp

    return pickle.dumps(pp.create_empty_network(sn_mva=1, add_stdtypes=False))


def to_pandapower(scenario):
    """The scenario as a pandapower network, with each island unit as an external grid."""
    import pandapower as pp

    net, network = pickle.loads(_empty_net()), scenario.network
    at = network.bus_index
    loads = [scenario.load_kva(bus.id) / 1000 for bus in network.buses]
    pp.create_buses(net, len(at), [bus.kv for bus in network.buses])
    pp.create_loads(net, list(at.values()), [load.real for load in loads], [load.imag for load in loads])
    for bus in network.buses:
        if bus.is_source:
            pp.create_ext_grid(net, at[bus.id], bus.source_pu, bus.source_deg)
        if bus.shunt_kw or bus.shunt_kvar:
            pp.create_shunt(net, at[bus.id], bus.shunt_kvar / 1000, bus.shunt_kw / 1000)
    for unit in scenario.generators:
        if unit.mode == "island":
            pp.create_ext_grid(net, at[unit.bus], 1.0)
        else:
            p_mw = unit.available_kw / 1000
            q_mvar = math.copysign(p_mw * math.tan(math.acos(abs(unit.power_factor))), unit.power_factor)
            pp.create_sgen(net, at[unit.bus], p_mw, q_mvar)
    lines = [line for line in network.branches if line.kind == "line"]
    pp.create_lines_from_parameters(
        net,
        [at[line.from_bus] for line in lines],
        [at[line.to_bus] for line in lines],
        length_km=1.0,
        r_ohm_per_km=[line.r_ohm for line in lines],
        x_ohm_per_km=[line.x_ohm for line in lines],
        c_nf_per_km=[line.b_us * 1000 / (2 * math.pi * net.f_hz) for line in lines],
        g_us_per_km=[line.g_us for line in lines],
        max_i_ka=1.0,
        in_service=[line.id not in scenario.all_open or line.opens_at != "both" for line in lines],
    )
    for number, line in enumerate(lines):
        if line.id in scenario.all_open and line.opens_at != "both":
            pp.create_switch(net, at[getattr(line, f"{line.opens_at}_bus")], number, "l", closed=False)
    for each in (branch for branch in network.branches if branch.kind == "transformer"):
        kv = network.bus(each.to_bus).kv
        pp.create_transformer_from_parameters(
            net,
            at[each.from_bus],
            at[each.to_bus],
            sn_mva=1,
            vn_hv_kv=network.bus(each.from_bus).kv * each.tap,
            vn_lv_kv=kv,
            vkr_percent=100 * each.r_ohm / kv**2,
            vk_percent=100 * math.hypot(each.r_ohm, each.x_ohm) / kv**2,
            pfe_kw=each.g_us * kv**2 / 1000,
            i0_percent=math.hypot(each.g_us, each.b_us) * kv**2 / 1e4,
            shift_degree=each.shift_deg,
            in_service=each.id not in scenario.all_open,
        )
    return net


def newton(scenario):
    import pandapower as pp

    net = to_pandapower(scenario)
    pp.runpp(net, numba=False, trafo_model="pi", tolerance_mva=1e-9, init="dc", calculate_voltage_angles=True)
    return net


def newton_loss_kw(net):
    return 1000 * (net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum())


def source_graph(scenario, opened):
    """The closed branches, with every substation and island unit joined to one node."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(bus.id for bus in scenario.network.buses)
    graph.add_edges_from((b.from_bus, b.to_bus) for b in scenario.network.branches if b.id not in opened)
    graph.add_edges_from((GROUND, bus.id) for bus in scenario.network.buses if bus.is_source)
    graph.add_edges_from((GROUND, unit.bus) for unit in scenario.generators if unit.mode == "island")
    return graph


def every_configuration(scenario, shedding=False):
    """The flow of each radial state that locks and the cap allow; with `shedding`, dead buses too."""
    free = [branch.id for branch in scenario.network.branches if scenario.can_operate(branch.id)]
    held_open = scenario.all_open.difference(free)
    graph = source_graph(scenario, held_open)
    loops = graph.number_of_edges() - graph.number_of_nodes() + 1
    for count in range(len(free) + 1) if shedding else [loops]:
        for chosen in itertools.combinations(free, count):
            opened = held_open.union(chosen)
            if (
                scenario.max_operations is not None
                and len(opened ^ scenario.all_open) > scenario.max_operations
            ):
                continue
            graph = source_graph(scenario, opened)
            live = graph.subgraph(nx.node_connected_component(graph, GROUND))
            if nx.is_tree(live) and (shedding or len(live) == len(graph)):
                yield power_flow(scenario.replace(open=opened))
