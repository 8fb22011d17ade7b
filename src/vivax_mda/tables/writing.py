"""Write an experiment's table as NetCDF, and its single values as CSV."""

import errno
from pathlib import Path

from vivax_mda.files import replacing, write_csv
from vivax_mda.pipeline.archive import Order
from vivax_mda.tables.assembly import assemble
from vivax_mda.tables.reading import rows_of


def write_table(order: Order, netcdf: Path, csv: Path) -> None:
    table = assemble(order)
    encoding = {name: {"_FillValue": None} for name in table.coords}  # as CF asks
    with replacing(netcdf) as partial:
        try:
            table.to_netcdf(partial, engine="netcdf4", encoding=encoding)
        except RuntimeError as error:  # how the NetCDF library reports a full disk
            raise OSError(errno.EIO, f"{error} (is the disk full?)") from error
    rows = rows_of(table)
    write_csv(csv, list(rows[0]), (row.values() for row in rows))
