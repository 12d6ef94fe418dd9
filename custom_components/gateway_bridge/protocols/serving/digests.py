"""Hashing the random tokens and keys that the integration generates."""

from hashlib import sha256


def digest(secret: str) -> str:
    """Return the hash that is stored and looked up in place of a token or key.

    Comparing hashes means that the duration of a look-up reveals nothing about the
    secret. Do not use this for passwords: they can be guessed, and need a slow hash.
    """
    return sha256(secret.encode(errors="surrogatepass")).hexdigest()
