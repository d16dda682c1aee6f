# The current racks, with SKUs exchanged in at most the share storage.change of the places.
_target_: rmfs.instances.storage_assignment.optimized
