"""Stands in for Muxit's Python SDK, which source trees lack, and speaks its line protocol."""

import asyncio
import inspect
import json
import math
import sys
import threading
import traceback
from typing import Any

_pipe = sys.stdout
_lock = threading.Lock()


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return value


def _send(message: dict[str, Any]) -> None:
    line = json.dumps(_plain(message))
    with _lock:
        _pipe.write(line + "\n")
        _pipe.flush()


class Driver:
    META: dict[str, Any] = {}

    def log(self, message: object, level: str = "info") -> None:
        _send({"event": "log", "level": level, "message": str(message)})

    def emit(self, stream: str, data: Any) -> None:
        _send({"event": "stream", "name": stream, "data": data, "trace": "".join(traceback.format_stack(limit=3))})

    def emit_progress(self, stage: str, line: str = "") -> None:
        self.log(f"{stage}: {line}")


def _schema(meta: dict[str, Any]) -> dict[str, Any]:
    if not meta:
        raise TypeError("the driver's class has no META")
    for action, details in meta.get("actions", {}).items():
        for name, argument in (details.get("args") or {}).items():
            if not isinstance(argument, dict):
                raise TypeError(f"the argument {name!r} of {action!r} is {argument!r}, but Muxit needs a dict with its type")
    return meta


def _arguments(method: str, params: Any) -> tuple[Any, ...]:
    names = {"get": ["property"], "set": ["property", "value"], "execute": ["action", "args"]}
    return (params,) if method == "init" else tuple(params[name] for name in names.get(method, []))


def run(driver_class: type[Driver]) -> None:
    if "--scan" in sys.argv:
        _send({"meta": _schema(driver_class.META)})
        return
    sys.stdout = sys.stderr  # what the driver prints is its log

    # The loop keeps running between calls, for tasks that an async init starts.
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()

    def call(instance: Driver, method: str, *args: Any) -> Any:
        if method in ("init", "shutdown") and not hasattr(instance, method):
            return None
        result = getattr(instance, method)(*args)
        return asyncio.run_coroutine_threadsafe(result, loop).result() if inspect.iscoroutine(result) else result

    driver = driver_class()
    for line in sys.stdin:
        request = json.loads(line)
        method, context = request["method"], ""
        try:
            if method == "scan":
                result = _schema(driver_class.META)
                context = "shutdown must survive a missing init, but threw: "
                call(driver_class(), "shutdown")
            elif method == "schema":
                result = _schema(driver.META)
            else:
                result = call(driver, method, *_arguments(method, request["params"]))
            _send({"id": request["id"], "result": result})
        except Exception as error:
            _send({"id": request["id"], "error": f"{context}{type(error).__name__}: {error}", "trace": traceback.format_exc()})
