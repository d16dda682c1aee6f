# Each rack holds 1 to K random SKUs.
_target_: rmfs.instances.storage_assignment.random
