"""The examples in the manual run as written."""

import json

from tests.manual import examples, run_actions, run_shell
from tests.serve.entities import Light

SUCCESS = '{"success":true}'


async def test_action_examples_run(hass, gem, entry):
    await run_actions(hass, "GEM", entry)
    assert gem.macros_run == ["good_night"]
    assert gem.commands == [{"action": "on", "zone": 11, "level": 10}]


async def test_curl_examples_give_the_documented_output(hass, serve_gem, movie):
    api = await serve_gem(Light("Desk lamp"), also=["script.movie_time"])
    [lines] = examples("gem.md", "Serving the API", "sh")
    [rows] = examples("gem.md", "Serving the API", "json")

    output = await run_shell(lines, api.session)

    listed = output.removeprefix(SUCCESS).removesuffix(SUCCESS * 2)
    assert output == SUCCESS + listed + SUCCESS * 2
    assert json.loads(listed) == json.loads(rows)
    await hass.async_block_till_done()
    assert len(movie) == 1
