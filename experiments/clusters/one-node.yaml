# For one-node-slurm.sh. With no interface, everything stays on loopback.
scheduler: slurm
queue: debug
jobs: 2
cores: 1
memory: 1GB
walltime: 00:10:00
log_directory: ~/ttpbench-logs
