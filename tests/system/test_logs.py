from smelterplan.system import logs


def test_a_log_is_rotated_whether_it_is_open_or_not_and_one_old_file_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "LOG_LIMIT_BYTES", 5)
    log = tmp_path / "server.log"
    with log.open("wb", buffering=0) as file:
        for line in (b"one\n", b"two\n", b"3\n"):
            file.write(line)
            logs.rotate_open(log, file.fileno())
    assert (log.read_bytes(), log.with_suffix(".old").read_bytes()) == (b"3\n", b"one\ntwo\n")
    log.write_bytes(b"longer\n")
    assert not logs.rotated(log).exists()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"longer\n"]
