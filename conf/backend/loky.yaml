# Worker processes on this machine.
name: loky
