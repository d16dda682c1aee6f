"""What compiled code is built from. Nothing here knows a warehouse.

To write a kernel, you need ``compiled`` (the decorators) and the data structures ``sets``,
``compiled_sets``, ``records``, ``heap`` and ``random``. The other modules extend Numba. Each
extension states what it saves, in CPU time on instances of 60 to 200 orders, and one that saves
less than 5% does not belong here.
"""
