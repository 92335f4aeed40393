"""What a user should know of how a coding scheme meets a network, whatever modules it gives."""

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.network import Network


def scheme_warnings(network: Network, scheme: CodingScheme) -> list[str]:
    warnings = []
    if scheme.prior_labels and (unlabelled := scheme.prior_labels.on(network).null_count):
        warnings.append(
            f"{unlabelled:,} of {network.node_count:,} nodes have no value under 'prior_attribute',"
            " and get the uniform prior alone."
        )
    if scheme.flow == "undirected" and network.directed:
        warnings.append("Flow 'undirected' ignores the direction of this network's links.")
    return warnings
