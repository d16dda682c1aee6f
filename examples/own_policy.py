"""A policy for a running shift: the earliest due time first, and full racks where there is time."""


class EarliestDue:
    """Waits for ``gather`` orders, but no longer than until ``margin_s`` before a due time."""

    def __init__(self, gather=1, margin_s=900):
        self.gather = gather
        self.margin_s = margin_s

    def assign(self, state, station):
        """A slot is free: which order takes it?"""
        order = min(state.waiting, key=state.due_s)
        latest_start_s = state.due_s(order) - self.margin_s
        is_idle = not state.open_orders(station)
        if is_idle and len(state.waiting) < self.gather and state.time < latest_start_s:
            state.ask_again(latest_start_s)
            return None
        return order

    def call(self, state, station):
        """A robot is free: which rack comes?"""
        missing = state.missing(station)
        racks = [rack for sku in missing for rack in state.racks_with(sku)]
        # A rack stands in the list once for each missing SKU that it holds.
        return max(racks, key=racks.count, default=None)
