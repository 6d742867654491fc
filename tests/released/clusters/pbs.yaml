# ttpbench reproduce --profile thesis --cluster experiments/clusters/pbs.yaml
scheduler: pbs
queue: workq
account: my-project
jobs: 30
cores: 4
memory: 8GB
walltime: 72:00:00
interface: eth0
tls:  # your own files, which the compute nodes must be able to read
  ca_file: ~/tls/ca.pem
  cert: ~/tls/cert.pem
  key: ~/tls/key.pem
directives:
  - -m n
