"""Values such as ``${N}`` and ``${eval:2*${N}}``, which follow other keys."""
