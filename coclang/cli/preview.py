"""Show a filing in the browser, and follow each save.

A click on a figure shows how it was reached, and an input can be typed over to try another value. Ctrl-C ends it.
"""

from __future__ import annotations

import argparse
from contextlib import suppress
from threading import Thread

from coclang.cli.common import add_filing, as_wrong_call, existing, loader_for

EXAMPLES = """\
  coclang preview nc2020.coc
  coclang preview nc2020.coc --no-browser --port 8020"""

_LAST_PORT = 65_535


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument("--public", action="store_true", help="open the public version")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--port", type=_port, default=0, metavar="N", help="the port (default: any that is free)"
    )


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > _LAST_PORT:
        raise argparse.ArgumentTypeError(f"it takes a whole number up to {_LAST_PORT}, as in `--port 8020`")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    import webbrowser

    from coclang.preview.server import PreviewServer, listen
    from coclang.preview.session import Session

    path = existing(arguments.file)
    session = Session(loader_for(arguments, path).root, path, arguments.set, arguments.strict)
    with as_wrong_call():
        listener = listen(arguments.port)
    with listener, suppress(KeyboardInterrupt):
        server = PreviewServer(session, listener)
        address = server.address + ("public" if arguments.public else "")
        print(f"Showing {arguments.file} at {address}\nCtrl-C ends it.", flush=True)
        if not arguments.no_browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()  # some do not return
        server.serve_until_stopped()
    return 0
