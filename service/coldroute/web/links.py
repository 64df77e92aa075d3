"""A driver's link. The fleet keeps only a digest, so neither its journal nor its state opens a page."""

import hashlib
import secrets


def new_secret() -> str:
    return secrets.token_urlsafe(18)


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
