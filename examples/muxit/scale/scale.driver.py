"""A scale that answers each line with one line. A real driver would use pyserial."""

import os
import select
import tty
from typing import Any

from muxit_driver import Driver, run


class Scale(Driver):
    META = {
        "name": "Scale",
        "version": "1.0.0",
        "group": "instruments",
        "properties": {"weight": {"type": "double", "access": "R", "unit": "g", "description": "Net weight"}},
        "actions": {"tare": {"description": "Take the present weight as zero"}},
    }

    port: int | None = None

    def init(self, config: dict[str, Any]) -> None:
        self.port = os.open(config["port"], os.O_RDWR | os.O_NOCTTY)
        tty.setraw(self.port)

    def get(self, name: str) -> float:
        if name != "weight":
            raise KeyError(name)
        return float(self.ask("W"))

    def execute(self, action: str, args: dict[str, Any] | None) -> str:
        if action != "tare":
            raise KeyError(action)
        return self.ask("T")

    def shutdown(self) -> None:
        if self.port is not None:
            os.close(self.port)

    def ask(self, command: str) -> str:
        assert self.port is not None
        os.write(self.port, command.encode() + b"\n")
        reply = b""
        while not reply.endswith(b"\n"):
            if not select.select([self.port], [], [], 1)[0]:
                raise TimeoutError(f"the scale did not answer {command}")
            if not (chunk := os.read(self.port, 64)):
                raise ConnectionError("the scale was unplugged")
            reply += chunk
        return reply.decode().strip()


if __name__ == "__main__":
    run(Scale)
