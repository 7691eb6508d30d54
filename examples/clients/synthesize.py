#!/usr/bin/env python3
"""Asks a defactor service for the smallest design within a latency, and writes its files.

    python3 synthesize.py GRAPH LATENCY FOLDER

DEFACTOR_URL names the service (http://localhost:3000). Only the standard library is used.
"""
import json
import os
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

graph, latency, folder = Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3])
service = os.environ.get("DEFACTOR_URL", "http://localhost:3000")
request = Request(f"{service}/v1/synthesize?{urlencode({'latencyNs': latency})}", data=graph.read_bytes())
try:
    answer = json.load(urlopen(request))
except HTTPError as error:
    for diagnostic in json.load(error)["diagnostics"]:
        print(f"{graph}:{diagnostic.get('line', 1)}: {diagnostic['message']}", file=sys.stderr)
    sys.exit(1)

folder.mkdir(parents=True, exist_ok=True)
for file in answer["files"]:
    (folder / file["name"]).write_text(file["content"], encoding="utf-8")
estimate = answer["estimate"]
print(f"{answer['plan']['factors']}: {estimate['area']['total']} {estimate['area']['unit']}, {estimate['latencyNs']} ns")
