"""Runs commands in turn, many times over, and prints the total seconds of each as JSON.

Usage: timed.py ROUNDS COMMAND...
"""
import json
import os
import shlex
import sys
import time

rounds, commands = int(sys.argv[1]), [shlex.split(text) for text in sys.argv[2:]]
totals = [0.0] * len(commands)
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
for _ in range(rounds):
    for index, command in enumerate(commands):
        start = time.perf_counter()
        if os.waitpid(os.posix_spawnp(command[0], command, os.environ, file_actions=quiet), 0)[1]:
            sys.exit(f"{command} failed")
        totals[index] += time.perf_counter() - start
print(json.dumps(totals))
