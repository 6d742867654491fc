# ttpbench bound GAL10 --target 4536 --checkpoint gal10.npz --cluster experiments/clusters/slurm.yaml
scheduler: slurm
queue: compute
jobs: 15  # kept in the queue: one that ends is replaced
cores: 8  # of each job
memory: 8GB
walltime: 12:00:00
interface: ib0  # a network that the login node shares with the compute nodes
tls: true  # keys made for this run; without them anyone on that network can run code as you
log_directory: ~/ttpbench-logs
prologue:
  - export NUMBA_CACHE_DIR="${TMPDIR:-/tmp}/ttpbench-$USER"
