"""Saves the program that main.cpp calls: shortest paths among the characters of Les Misérables.

Usage: python examples/cpp_paths/save_paths.py paths.loom
"""

import argparse

import networkx as nx

import spikeloom as sl
from spikeloom_algorithms import ShortestPaths

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("output", help="the .loom file to write")
    graph, program = nx.les_miserables_graph(), sl.Program()
    source = program.input("source", sl.OneHot(len(graph)))
    program.output("distances", ShortestPaths(graph)(source))
    sl.save(program.link(), parser.parse_args().output)
