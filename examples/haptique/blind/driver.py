"""A blind whose motor takes two-byte commands and never answers."""

import json
import os
import sys
import tty

COMMANDS = {"open": b"\x55\x01", "close": b"\x55\x02"}


def emit(event: str, data: dict[str, object]) -> None:
    print(json.dumps({"event": event, "device_id": "blind", "data": data}), flush=True)


def main() -> None:
    port = os.open(os.environ["BLIND_DEVICE"], os.O_RDWR | os.O_NOCTTY)
    tty.setraw(port)
    emit("DEVICE_DISCOVERED", {"name": "Blind", "deviceType": "switch"})
    for line in sys.stdin:
        request = json.loads(line)["data"]
        command = COMMANDS.get(request["action"])
        try:
            success = command is not None and os.write(port, command) == len(command)
        except OSError as error:
            print(f"blind: {error}", file=sys.stderr)
            success = False
        if success:
            emit("STATE_UPDATE", {"open": request["action"] == "open"})
        emit("ACTION_RESULT", {"success": success, "requestId": request["requestId"]})


if __name__ == "__main__":
    main()
