"""The files beside the code agree with it, and follow hassfest's and HACS's rules."""

import pytest

pytest.register_assert_rewrite(f"{__name__}.common")
