"""What lets a long job resume: a file of finished work, and a fingerprint of its inputs."""
