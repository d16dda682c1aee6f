# SKUs that are ordered together share racks.
_target_: rmfs.instances.storage_assignment.correlated
