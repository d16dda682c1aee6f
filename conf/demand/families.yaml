# SKUs form families of demand.family_size, and an order's SKUs mostly come from one family.
_target_: rmfs.instances.generators.families
