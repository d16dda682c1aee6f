# A SKU's number of racks follows its demand.
_target_: rmfs.instances.storage_assignment.popular
