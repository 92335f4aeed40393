"""The science of flowatlas: arrays in, arrays out."""
