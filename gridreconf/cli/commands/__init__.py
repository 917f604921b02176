"""The commands. Each is a module of its own name, imported when it is called, with two functions.

`add_arguments(parser)` adds its own flags to those of the scenario and of reading, which all take.
`run(args)` does the work, and gives the exit status.
"""

COMMANDS = {
    "flow": "one power flow",
    "solve": "search for the best open switches",
    "restore": "isolate a fault, and restore supply",
    "isolate": "planned work: move the load away, and make branches dead for a crew",
    "contingency": "the restoration after a fault on each closed branch",
    "day": "the best switching schedule for a day of profiles",
    "tradeoff": "losses against unused generation",
    "diagram": "the one-line diagram as SVG, PNG or PDF, or its geometry",
    "site": "the best buses for a connected generator",
    "names": "the name and the id of every bus and branch",
    "convert": "write the network in another format",
}
