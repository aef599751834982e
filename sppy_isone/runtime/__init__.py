"""What a job runs on: MPI ranks, their launcher, time limits and signals."""
