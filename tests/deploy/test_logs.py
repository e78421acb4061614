from torus_swarm.deploy.logs import Logs, first_line


def test_a_robot_that_starts_late_does_not_hide_the_last_words_of_another(tmp_path):
    logs, late = Logs(tmp_path), b"".join(first_line(f"robot {n}", n, 0) for n in range(1, 200))
    logs.append("robots", first_line("robot 0", 7, 0) + b"Cannot run it.\n")
    logs.append("robots", late)
    assert logs.last_words("robots") == "Cannot run it."
    assert logs.path("robots").read_bytes().endswith(late)
