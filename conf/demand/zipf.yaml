# As sparse, with popularity 1 / rank ** demand.exponent.
_target_: rmfs.instances.generators.zipf
