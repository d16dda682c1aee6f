# The racks of racks=FILE as they are, or else the random ones. The baseline for `optimized`.
_target_: rmfs.instances.storage_assignment.current
