"""What the manual uses of dask-jobqueue, with no Slurm behind it."""

import distributed


class SLURMCluster(distributed.LocalCluster):
    def __init__(self, *, cores, processes, memory, queue, walltime):
        super().__init__(n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)

    def scale(self, n=None, *, jobs=None):
        return super().scale(1 if jobs else n)
