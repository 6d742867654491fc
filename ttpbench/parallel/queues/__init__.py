"""Job queues: the file that describes the jobs, their scripts, and the commands that run them."""
