# Threads of this process. They start faster, but only compiled code runs in parallel.
name: threads
