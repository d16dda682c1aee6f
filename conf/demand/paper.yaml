# Each SKU is in 20% to 80% of the orders.
_target_: rmfs.instances.generators.paper
