"""The kind `spreading_power`: the mean outbreak that each node starts."""

import numpy as np

from flowatlas_core.spreading.rates import epidemic_threshold
from flowatlas_worker.figures.spreading import SPREADING_POWER
from flowatlas_worker.kind import Kind, Result, Run
from flowatlas_worker.kinds.common.outbreaks import OutbreakParameters, weight_warnings


class SpreadingPowerParameters(OutbreakParameters):
    pass


def run_spreading_power(params: SpreadingPowerParameters, run: Run) -> Result:
    network, power = run.network.load(), params.spreading_power(run, run.progress)
    nodes = network.node_table(
        {"spreading_power": power.mean, "standard_error": power.standard_error}
    )
    summary = {
        "beta": params.beta_on(network),
        "epidemic_threshold": epidemic_threshold(network),
        "mean": float(power.mean.mean()),
    }
    strongest_first = nodes.take(np.argsort(-power.mean, kind="stable"))
    return Result(summary, {"nodes": strongest_first}, weight_warnings(run))


KIND = Kind(
    name="spreading_power",
    description="Estimate, for every node, the mean size of the SIR outbreak that it starts alone.",
    takes="network",
    parameters=SpreadingPowerParameters,
    example={"runs": 1000},
    check=lambda params, inputs: inputs.within_limit("runs", params.runs, "runs"),
    estimate=SpreadingPowerParameters.estimate_power,
    run=run_spreading_power,
    citations=SpreadingPowerParameters.cite_power,
    in_words=[
        "An outbreak from one node reaches {mean:node} on average, when a link infects with "
        "probability {beta:.3g}.",
        "The epidemic threshold is {epidemic_threshold:.3g}.",
    ],
    figures=SPREADING_POWER,
)
