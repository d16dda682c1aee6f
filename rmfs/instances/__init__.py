"""Where instances come from: generators and files."""
