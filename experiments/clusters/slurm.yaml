# ttpbench bound GAL10 --target 4536 --checkpoint gal10.npz --submit --cluster experiments/clusters/slurm.yaml
scheduler: slurm
queue: compute
jobs: 15  # kept in the queue: one that ends is replaced
cores: 8  # of each job
memory: 8GB
walltime: 12:00:00
interface: ib0  # the network of the compute nodes; add login_interface if the login node differs
log_directory: ~/ttpbench-logs
prologue:  # shell lines that each job runs first
  - export OMP_NUM_THREADS=1
