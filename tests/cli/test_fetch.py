from dataclasses import replace

import catalogfill_widgets as cf
from catalogfill_widgets.cli import main
from catalogfill_widgets.examples import real
from tests.io.fdsn_server import serving


def test_what_was_fetched_serves_a_class_and_a_failure_stops_no_other(
    tmp_path, monkeypatch, capsys
):
    with serving() as service:
        service.events = cf.example().observed
        service.most = len(service.events)
        service.script = [(403, b"")]

        def local(name, start):
            query = {"start": start, "end": "2001-01-01", "cache": tmp_path}
            return replace(real.REAL_SEQUENCES[name], provider=service.url, query=query)

        examples = {"landers": local("landers", "2000-02-01")}
        examples["ridgecrest"] = local("ridgecrest", "2000-01-01")
        monkeypatch.setattr(real, "REAL_SEQUENCES", examples)
        assert main(["fetch"]) == 1
        printed = capsys.readouterr()
        assert printed.out == f"ridgecrest: {len(service.events):,} events\n"
        assert "Not fetched: landers." in printed.err

        service.requests.clear()
        tasks = [cf.exercise("curve", number, catalog="ridgecrest") for number in (1, 2)]
        assert len(tasks[0].catalog) != len(tasks[1].catalog)
        assert service.requests == []
        assert main(["fetch", "landers"]) == 0
        assert main(["fetch", "atlantis"]) == 1
