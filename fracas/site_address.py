"""The address at which users reach RAMS."""

from urllib.parse import urlsplit


def is_loopback(url: str) -> bool:
    """Whether only the server's own machine can open it."""
    return urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")
