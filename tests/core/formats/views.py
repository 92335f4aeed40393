"""Networks as plain Python values."""


def links_of(source):
    network = getattr(source, "network", source)
    ids = network.ids.to_pylist()
    links = zip(network.sources, network.targets, network.weights, strict=True)
    return {(ids[first], ids[second]): weight for first, second, weight in links}


def pairs_of(source):
    """Return the links as words like `a-b b-c`."""
    return " ".join("-".join(pair) for pair in links_of(source))


def values_of(source):
    attributes = getattr(source, "network", source).attributes
    return {name: values.to_pylist() for name, values in attributes.items()}


def warned(reading, words):
    return any(words in warning for warning in reading.warnings)
