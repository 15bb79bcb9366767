"""Messages as lines for people to read."""

from footfall.units import distance_text, speed_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FORMS = {
    "error": "error: %(error)s",
    "help": "%(command)-10s %(text)s",
    "setting": "%(name)s = %(value)s  (%(allowed)s)",
}


def _amount(amount: dict[str, Any], imperial: bool, when: str) -> str:
    distance = distance_text(amount["distance_m"], imperial)
    figures = (amount["steps"], when, distance, amount["kcal"], amount["active_min"])
    return "%d steps%s, %s, %d kcal, %d min" % figures


def _report(report: dict[str, Any], imperial: bool) -> str:
    totals, now = report["totals"], report["now"]
    state = "paused" if report["paused"] else now["gait"]
    if now["cadence_spm"]:
        speed = speed_text(round(now["speed_m_s"] * 1000), imperial)
        state += ", %d steps/min, %s" % (now["cadence_spm"], speed)
    return "%s | %s | trip %d steps, %s | lifetime %d steps" % (
        _amount(totals["today"], imperial, " today"),
        state,
        totals["trip"]["steps"],
        distance_text(totals["trip"]["distance_m"], imperial),
        totals["lifetime"]["steps"],
    )


def _value(value: Any) -> Any:
    if isinstance(value, dict):
        value = ", ".join("%s %s" % item for item in value.items()) or None
    return "none" if value is None else value


def message_text(message: dict[str, Any], imperial: bool) -> str:
    kind = message["type"]
    if kind in _FORMS:
        return _FORMS[kind] % message
    if kind == "ok":
        return kind
    if kind == "report":
        return _report(message, imperial)
    if kind == "day":
        date = "today" if message["today"] else message["date"] or "earlier"
        return "%-10s%s %s" % (date, " ?"[message["estimated"]], _amount(message, imperial, ""))
    if kind == "fault":
        label = "FAULT " + message["name"] if message["name"] else "recovered"
        return "%s: %s" % (label, message["message"])
    return "\n".join(
        "%s: %s" % (key, _value(message[key])) for key in sorted(message) if key != "type"
    ).replace("\n", "\r\n")
