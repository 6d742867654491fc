# ttpbench reproduce --profile thesis --cluster experiments/clusters/pbs.yaml
scheduler: pbs
queue: workq
account: my-project
jobs: 30
cores: 4
memory: 8GB
walltime: 72:00:00
interface: eth0
directives:
  - -m n
