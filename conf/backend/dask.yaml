# A Dask cluster: a local one, or the scheduler at this address.
name: dask
address: null
