"""The manifest, texts and icons agree with the code, and follow the rules of HACS."""

import pytest

pytest.register_assert_rewrite(f"{__name__}.common")
