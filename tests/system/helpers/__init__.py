"""What the system tests share. The benchmark uses servers.py and peers.py too."""
