# Orders of 1 + Poisson(demand.extra_lines) SKUs.
_target_: rmfs.instances.generators.sparse
