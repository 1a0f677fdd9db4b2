"""Record the command line of a release: `python tests/released/make_interface.py > FILE.json`."""

import argparse
import json

from smelterplan import cli


def arguments_of(parser, command):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from arguments_of(inner, f"{command} {name}")
        elif action.dest != "help":
            for name in action.option_strings or [f"<{action.dest}>"]:
                takes = {key: getattr(action, key) for key in ("nargs", "default", "required")}
                takes = json.loads(json.dumps(takes, default=str))
                yield f"{command} {name}", takes | {"choices": list(action.choices or [])}


def command_line():
    return {name: takes for chosen in cli.COMMANDS for name, takes in arguments_of(cli._parser(chosen), "smelterplan")}


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(t)}" for name, t in command_line().items()) + "\n}")
