"""The doctor's checks of notices. An address is a secret, so it is named by its number and its service."""

import os
from collections.abc import Iterator
from pathlib import Path

from smelterplan.cli.doctor.finding import Finding
from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.notices.addresses import NOTIFY_SETTING, Address, addresses_of
from smelterplan.pipeline.notices.language import notice_language
from smelterplan.system.settings import SETTINGS_FILE


def _addresses(workspace: Path, send_test: bool) -> Iterator[Finding]:
    addresses = addresses_of(workspace)
    if not addresses:
        advice = Text("To be told of unattended work, put an address under notify in the workspace's settings.toml.")
        yield Finding(Text("They are not set up, so none is sent"), advice, is_fault=send_test)
        return
    source = NOTIFY_SETTING if os.environ.get(NOTIFY_SETTING, "").strip() else SETTINGS_FILE
    yield Finding(Text("Addresses in {source}: {n}")(source=source, n=len(addresses)))
    for number, address in enumerate(addresses, 1):
        if not (service := address.service()):
            advice = Text("Write it as docs/notices.md shows. In a password, write @ as %40 and / as %2F.")
            yield Finding(Text("Address {n} is not understood")(n=number), advice, is_fault=send_test)
        elif not send_test:
            yield Finding(Text("Address {n} ({service}) is understood")(n=number, service=service))
        elif _send_test(workspace, address):
            yield Finding(Text("Address {n} ({service}) took the test notice")(n=number, service=service))
        else:
            state = Text("Address {n} ({service}) did not take the test notice")(n=number, service=service)
            yield Finding(state, Text("Check its server, port and password, and the network."), is_fault=True)


def _send_test(workspace: Path, address: Address) -> bool:
    lang = notice_language(workspace)
    body = Text("Notices of the workspace {path} will arrive here.")(path=workspace)
    return address.send(Text("A test notice").render(lang), [body.render(lang)])


def _waiting(workspace: Path, send_test: bool) -> Iterator[Finding]:
    count = len(outbox.waiting(workspace))
    advice = Text("Unattended work tries them again. `smelterplan doctor --send-test` shows which address fails.")
    yield Finding(Text("Waiting to be sent: {n}")(n=count), advice if count else "")


CHECKS = (_addresses, _waiting)
