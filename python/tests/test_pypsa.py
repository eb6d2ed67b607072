import numpy as np
import pandas as pd
import pypsa
import pypsa_uc
import pytest

import slblr
import slblr.pypsa


def two_plants():
    """The town takes 35 MW for two hours. The cheap plant gives 50 or nothing, so the costly one has to run."""
    network = pypsa.Network()
    network.snapshot_weightings.loc[:] = 2.0
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=35)
    network.add("Generator", "costly", bus="town", p_nom=50, p_min_pu=0.2, marginal_cost=50)
    network.add("Generator", "cheap", bus="town", p_nom=50, p_min_pu=1, marginal_cost=10, committable=True)
    return network


def test_convex_hull_prices_and_uplift_are_those_worked_out_by_hand():
    network = two_plants()
    found = slblr.pypsa.optimize(network, convex_hull_prices=True)
    assert found == ("ok", "optimal") and found.bound == network.objective == 2 * 35 * 50
    assert network.buses_t.marginal_price.values.tolist() == [[50]] and network.generators_t.p["costly"].item() == 35
    # Half of the cheap plant would serve the 25 MW above the other's minimum. At its price those lose 40 each an hour.
    assert found.convex_hull_prices["town"].item() == pytest.approx(10, abs=1e-3)
    assert found.uplift.to_dict() == pytest.approx({"costly": 2 * 25 * 40, "cheap": 0}, abs=0.1)
    assert found.pricing.prices_converged and slblr.pypsa.optimize(network).uplift is None


def test_the_results_are_those_of_pypsas_own_route():
    def cap_coal(network, snapshots):
        assert list(snapshots) == list(network.snapshots[:8])
        output = network.model["Generator-p"]
        network.model.add_constraints(output.sel({output.dims[-1]: ["coal0", "coal1"]}).sum() <= 2500, name="coal")

    ours, theirs = (pypsa_uc.network(1, 10, 12, storage=1, buses=3) for _ in range(2))
    hours = ours.snapshots[:8]
    found = slblr.pypsa.optimize(ours, hours, extra_functionality=cap_coal, solver_options={"mip_rel_gap": 0})
    theirs.optimize(hours, extra_functionality=cap_coal, mip_rel_gap=0, output_flag=False)
    assert found == ("ok", "optimal") and ours.objective == pytest.approx(theirs.objective)
    assert ours.generators_t.p.loc[hours, ["coal0", "coal1"]].sum().sum() == pytest.approx(2500)
    pd.testing.assert_series_equal(ours.generators_t.p.sum(), theirs.generators_t.p.sum(), atol=1e-3)
    # Three balances and two loops in each hour, and the cap.
    assert (
        found.coupling_rows
        == 8 * 5 + 1
        == slblr.inspect(ours, snapshots=hours, extra_functionality=cap_coal).coupling_rows
    )

    def cap_and_fix(network, snapshots):
        cap_coal(network, snapshots)
        status = network.model["Generator-status"]
        network.model.add_constraints(
            status
            == status.labels.copy(
                data=ours.generators_t.status.loc[hours, status.labels[status.dims[-1]].values].values
            )
        )

    theirs.generators["shut_down_cost"] = 1e-9
    theirs.optimize(hours, extra_functionality=cap_and_fix, linearized_unit_commitment=True, output_flag=False)
    assert ours.buses_t.marginal_price.loc[hours].min().min() > 0
    np.testing.assert_allclose(
        ours.buses_t.marginal_price.loc[hours], theirs.buses_t.marginal_price.loc[hours], atol=1e-3
    )


def test_an_infeasible_network_is_told_as_pypsa_tells_it():
    network = two_plants()
    network.loads["p_set"] = 200.0
    found = slblr.pypsa.optimize(network, convex_hull_prices=True)
    status, condition = found
    assert (status, condition, found.uplift) == ("warning", "infeasible", None) and "nodal_balance" in str(
        found.conflict
    )


def test_a_solve_replaces_the_prices_of_its_own_snapshots_and_no_others():
    network = pypsa.Network()
    network.set_snapshots(range(2))
    network.add("Bus", "town")
    network.add("Carrier", "gas", co2_emissions=1)
    network.add("Generator", "gas", bus="town", p_nom=10, marginal_cost=1, carrier="gas")
    network.add("Generator", "clean", bus="town", p_nom=10, marginal_cost=5)
    network.add("Load", "homes", bus="town", p_set=8)
    network.add("GlobalConstraint", "co2", sense="<=", constant=12)
    slblr.pypsa.optimize(network, start={"Generator-p": pd.DataFrame({"gas": [6, 6], "clean": [2, 2]})})
    assert network.global_constraints.mu["co2"] == pytest.approx(-4)
    found = slblr.pypsa.optimize(network, [1], duals=False, convex_hull_prices=True)
    assert found.convex_hull_prices["town"].to_dict() == pytest.approx({1: 1}, abs=1e-3)
    assert network.buses_t.marginal_price["town"].tolist() == pytest.approx([5, np.nan], nan_ok=True)
    assert np.isnan(network.global_constraints.mu["co2"])
    with pytest.raises(slblr.InputError, match="Generator-p"):
        slblr.pypsa.optimize(network, start={"Generator-p": [1, 2, 3]})
