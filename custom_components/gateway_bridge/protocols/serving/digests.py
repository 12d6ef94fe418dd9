"""Keeping secrets that we made up ourselves."""

from hashlib import sha256


def digest(secret: str) -> str:
    """Return what is stored, and looked up, in place of a random token or key.

    The time that a look-up by digest takes says nothing about any secret. Passwords
    can be guessed, and need a slow hash instead.
    """
    return sha256(secret.encode(errors="surrogatepass")).hexdigest()
