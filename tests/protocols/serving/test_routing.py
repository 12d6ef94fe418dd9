"""Finding the route for a path."""

import pytest

from custom_components.gateway_bridge.protocols.serving.routing import Route, Router

ROUTER = Router(
    [
        Route("PUT", "/devices/{id}", None),
        Route("DELETE", "/devices/{id}/", None),
        Route("POST", "/devices/discovery", None),
    ]
)


@pytest.mark.parametrize(
    ("path", "methods", "params"),
    [
        ("/devices/discovery", ["POST"], {}),
        ("/devices/discovery/", ["POST"], {}),
        ("/devices/7", ["PUT", "DELETE"], {"id": "7"}),
        ("/devices/a%2Fb%20c/", ["PUT", "DELETE"], {"id": "a/b c"}),
        ("/devices/", [], {}),
        ("/devices/7/8", [], {}),
    ],
)
def test_path_gives_its_methods_and_decoded_parameters(path, methods, params):
    routes, found = ROUTER.match(path)
    assert (list(routes), found) == (methods, params)
