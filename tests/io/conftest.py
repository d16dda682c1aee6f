import pytest

from rmfs.io.readers import ReadOptions, read_files
from rmfs.model.errors import InputError
from tests.small_plan import plan, problem  # noqa: F401


class Reader:
    """Writes text or bytes to files and reads them."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, orders, racks=None, with_times=False, **options):
        paths = self._write("orders.csv", orders), self._write("racks.csv", racks)
        return read_files(*paths, ReadOptions(**options), times=with_times)

    def times(self, *files, **options):
        return self(*files, with_times=True, **options).times

    def orders(self, *files, **options):
        reading = self(*files, **options)
        return self._by_id(reading.order_ids, reading.orders, reading.sku_ids)

    def racks(self, *files, **options):
        reading = self(*files, **options)
        return self._by_id(reading.rack_ids, reading.racks, reading.sku_ids)

    def units(self, *files, **options):
        """The quantities of the racks if there are any, and else those of the orders."""
        reading = self(*files, **options)
        ids, sets, amounts = reading.order_ids, reading.orders, reading.order_quantities
        if reading.racks is not None:
            ids, sets, amounts = reading.rack_ids, reading.racks, reading.rack_quantities
        assert amounts.ambiguity is None
        lines = zip(sets.owners(), sets.items, amounts.to_list(), strict=True)
        return {(ids[owner], reading.sku_ids[sku]): amount for owner, sku, amount in lines}

    def error(self, *files, **options):
        with pytest.raises(InputError) as caught:
            self(*files, **options)
        return str(caught.value)

    def _write(self, name, content):
        if content is None:
            return None
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    @staticmethod
    def _by_id(ids, sets, sku_ids):
        rows = zip(ids, sets.to_lists(), strict=True)
        return {name: {sku_ids[sku] for sku in row} for name, row in rows}


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)
