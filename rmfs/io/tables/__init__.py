"""Any file as a table of text cells. This package knows nothing of orders or racks.

``File(source, noun).table(request)`` is the one way in, for delimited text, workbooks, Parquet,
data frames and archives of these. ``cells``, ``numbers`` and ``dates`` say what the text of a cell
means, and ``advice`` has the error for a file that can be read in several ways.
"""

from rmfs.io.tables.decoding import Text
from rmfs.io.tables.file import File, Source
from rmfs.io.tables.table import Batch, Range, Request, Row, Table

__all__ = ["Batch", "File", "Range", "Request", "Row", "Source", "Table", "Text"]
